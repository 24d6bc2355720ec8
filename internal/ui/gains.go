package ui

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"alphapi/block"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
)

// numbers are the keys of [current].
type numbers = map[string]float64

// judged is the verdict on the present tuning.
type judged struct {
	Text   string `json:"text"`
	Passed bool   `json:"passed"`
	// Failures has the checks that it fails.
	Failures []string `json:"failures"`
}

// judge returns nil if there is no present tuning, or no model to judge it on.
func judge(r *result.File, b *result.Brief) *judged {
	present := cmp.Or(r.Shaping.Controller(loopshape.PresentKind), r.Shaping.Standing)
	if present == nil {
		return nil
	}
	j := &judged{Text: "it is UNSTABLE on a model that the log allows", Passed: present.Passed}
	switch {
	case present.Steps == nil:
		j.Text = "it is UNSTABLE on the model"
	case present.Peak != nil:
		j.Text = fmt.Sprintf("it is stable and peaks at %.3g", *present.Peak)
		if present.Failings != nil {
			j.Text += ", but " + strings.Join(present.Failings, "; and ")
		}
	}
	for _, fact := range b.Parts.Present {
		j.Text = fact.Text
	}
	for _, c := range present.Checks {
		if !c.Passed {
			j.Failures = append(j.Failures, c.Detail)
		}
	}
	return j
}

// sign returns that which the gains for a result's plant must have, or zero if it has no single one.
func sign(r *result.File) float64 {
	m := r.Shaping.Model
	if m == nil || len(m.Paths) != 1 {
		return 0
	}
	sign := math.Copysign(1, m.Paths[0].Gain)
	// A growing mode reverses it at rest.
	for _, lag := range m.Paths[0].TimeConstants {
		sign *= math.Copysign(1, lag)
	}
	return sign
}

func rowStep(r *result.File) float64 {
	if r.Data == nil {
		return 0
	}
	return r.Data.Step
}

// recommended returns an accepted single PID as it is printed, under the name of its block or of each form. It may be nil.
func recommended(r *result.File) map[string]numbers {
	best := r.Shaping.BestPID()
	if best == nil || len(best.Gains) != 1 {
		return nil
	}
	l := best.Gains[0]
	if best.Block == nil {
		g := block.Gains{Kp: l.Kp, Ki: l.Ki, Kd: l.Kd, Filter: l.Filter, B: l.B}
		return map[string]numbers{"kp": parallel(g, 4), "kc": standard(g, 4)}
	}
	n := numbers{}
	for name, v := range best.Block.Numbers {
		n[name] = v
	}
	if k := block.Find(best.Block.Kind); k.WeightName == "" && l.B != k.Weights[0] {
		n["b"] = l.B
	}
	return map[string]numbers{best.Block.Kind: n}
}

func parallel(g block.Gains, digits int) numbers {
	return bare(numbers{"kp": g.Kp, "ki": g.Ki, "kd": g.Kd}, g, digits)
}

// standard returns nil for gains with no proportional term.
func standard(g block.Gains, digits int) numbers {
	if g.Kp == 0 {
		return nil
	}
	return bare(numbers{"kc": g.Kp, "ti": g.Kp / g.Ki, "td": g.Kd / g.Kp}, g, digits)
}

// bare completes the numbers for no block. It rounds them, and leaves out the terms that are absent.
func bare(n numbers, g block.Gains, digits int) numbers {
	for name, v := range n {
		if v == 0 || math.IsInf(v, 0) {
			delete(n, name)
		}
	}
	if g.Kd != 0 {
		n["filter"] = g.Filter
	}
	if g.B != 1 {
		n["b"] = g.B
	}
	for name, v := range n {
		n[name], _ = strconv.ParseFloat(fmt.Sprintf("%.*g", digits, v), 64)
	}
	return n
}

// carried is a present tuning that was typed for another block or form.
type carried struct {
	// Problem is the one that it was typed into, and Form is "kc" or "kp" for a problem with no block.
	Problem json.RawMessage `json:"problem"`
	Form    string          `json:"form"`
	// Sign and Step are those of the last view, or zero if there is none for these logs.
	Sign float64 `json:"sign"`
	Step float64 `json:"step"`
}

// converted has the same gains as some that were carried, or is empty if none can be typed.
type converted struct {
	Current numbers `json:"current"`
}

// convert returns the carried gains for a problem that has none. They are in the rig's units on the way.
func (s *Server) convert(ctx context.Context, q request) (*converted, error) {
	p, err := q.parse()
	if err != nil {
		return nil, err
	}
	way, step := q.Carried.Sign, q.Carried.Step
	if way == 0 {
		r, _, err := s.result(ctx, q)
		if err != nil {
			return nil, err
		}
		way, step = cmp.Or(sign(r), 1), rowStep(r)
	}
	to, err := setup(p, step)
	if err != nil {
		return nil, p.Locate(err)
	}
	g, err := typed(request{Problem: q.Carried.Problem}, step, way)
	switch {
	case err != nil:
		return &converted{}, nil
	case !to.Named() && q.Carried.Form == "kp":
		return &converted{parallel(g, 5)}, nil
	case !to.Named():
		return &converted{standard(g, 5)}, nil
	}
	// A block with no signs would take gains that act the wrong way for the right ones.
	if n, possible := to.Express(g); possible && (to.Kind.Signed || (g.Kp+g.Ki)*way > 0) {
		return &converted{n}, nil
	}
	return &converted{}, nil
}

// typed returns the present tuning of a request, for a log's step and a plant's sign.
func typed(q request, step, sign float64) (block.Gains, error) {
	p, err := q.ofWholeLog("limits", "loop", "block", "current").parse()
	if err != nil {
		return block.Gains{}, err
	}
	s := p.Shaping.Settings
	if t := s.Current; t != nil {
		return block.Gains{Kp: t.Kp, Ki: t.Ki, Kd: t.Kd, Filter: t.Filter, B: *cmp.Or(s.CurrentB, new(1.0))}, nil
	}
	from, err := setup(p, step)
	if err != nil || s.Block == nil {
		return block.Gains{}, cmp.Or(err, errors.New("there are no gains"))
	}
	return from.Read(s.Block.Present, sign)
}

// setup returns a problem's block, at the period that it has unless a design chooses another.
func setup(p *problem.File, step float64) (*block.Setup, error) {
	own, s := p.Shaping.Problem, p.Shaping.Settings
	period := append(s.Block.Periods(s.Period, step), 0)[0]
	return s.Block.On(block.Loop{Output: own.Outputs[0], Control: own.Controls[0], Limits: own.Limits, Period: period})
}
