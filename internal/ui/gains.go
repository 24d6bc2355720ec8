package ui

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"alphapi/block"
	"alphapi/bode"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
	"alphapi/multiloop"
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
	// A design chooses the period of a block that has it as a setting, and the gains that run need not have that one.
	if own := r.Block(); own != nil && present.Controller != nil {
		if k, stated := block.Find(own.Kind), r.Problem.Shaping.Settings.Block; k.Usual > 0 && stated != nil && stated.Period == 0 {
			const format = ". That is at a period of %s, which was chosen for the new gains. The block's default is %s; " +
				"give block.period to judge them at yours."
			j.Text += fmt.Sprintf(format, phrase.Duration(present.Controller.Period), phrase.Duration(k.Usual))
		}
	}
	for _, c := range present.Checks {
		if !c.Passed {
			j.Failures = append(j.Failures, c.Detail)
		}
	}
	return j
}

// signals returns those of a problem's loops.
func signals(p *problem.File) multiloop.Signals {
	own := p.Shaping.Problem
	return multiloop.Signals{Outputs: own.Outputs, Controls: own.Controls, Cascade: own.Cascade}
}

// signs returns that which each loop's gains must have on a result's plant, by its output. It lacks a loop whose control is open.
func signs(r *result.File) map[string]float64 {
	m, loops, all := r.Shaping.Model, signals(r.Problem), map[string]float64{}
	for i := 0; m != nil && i < len(loops.Outputs); i++ {
		if j := slices.Index(loops.Controls, r.Problem.Shaping.Settings.Layout.Moves(loops, i)); loops.Cascade {
			all[loops.Outputs[i]] = m.Parts[i].Direction()
		} else if j >= 0 {
			all[loops.Outputs[i]] = m.Paths[i*len(loops.Controls)+j].Direction()
		}
	}
	return all
}

func rowStep(r *result.File) float64 {
	if r.Data == nil {
		return 0
	}
	return r.Data.Step
}

// recommended returns each PID of an accepted result as it is printed, by its output.
func recommended(r *result.File) map[string]map[string]numbers {
	all := map[string]map[string]numbers{}
	if best := r.Shaping.BestPID(); best != nil {
		for _, l := range best.Gains {
			all[l.Output] = printed(l, cmp.Or(l.Block, best.Block))
		}
	}
	return all
}

// printed returns a loop's numbers under the name of its block, or of each form if it has none.
func printed(l loopshape.PIDLoop, settings *block.Settings) map[string]numbers {
	if settings == nil {
		g := pid.Weighted(l.Tuning, &l.B)
		return map[string]numbers{"kp": parallel(g, 4), "kc": standard(g, 4)}
	}
	n := maps.Clone(settings.Numbers)
	if k := block.Find(settings.Kind); k.WeightName == "" && l.B != k.Weights[0] {
		n["b"] = l.B
	}
	return map[string]numbers{settings.Kind: n}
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
		n[name] = phrase.Rounded(v, digits)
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

// convert returns the carried gains for a loop that has none, which is named by its output. They are in the rig's units on the way.
func (s *Server) convert(ctx context.Context, q request) (*converted, error) {
	// A loop cannot be kept while it has no gains.
	q = q.with(setting{Key: []string{"loops", q.Name, "keep"}})
	p, err := q.parse()
	if err != nil {
		return nil, err
	}
	way, step := q.Carried.Sign, q.Carried.Step
	// The table of a loop has no model without these gains. Its fit takes them with this sign.
	if way == 0 && p.Response != nil && p.Response.Of != bode.Plant {
		way = float64(cmp.Or(p.Shaping.Settings.Known.Sign, 1))
	}
	if way == 0 {
		r, _, err := s.result(ctx, q)
		if err != nil {
			return nil, err
		}
		way, step = cmp.Or(signs(r)[q.Name], 1), rowStep(r)
	}
	to, err := setup(p, q.Name, step)
	if err != nil {
		return nil, p.Locate(err)
	}
	g, err := typed(request{Problem: q.Carried.Problem, Name: q.Name}, step, way)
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

// typed returns the present tuning of a request's loop, for a log's step and a plant's sign.
func typed(q request, step, sign float64) (block.Gains, error) {
	p, err := q.ofWholeLog("limits", "loop", "loops", "block", "current").parse()
	if err != nil {
		return block.Gains{}, err
	}
	s := p.Shaping.Settings
	own := s.Layout.Loops[q.Name]
	if t := s.Current; t != nil {
		return pid.Weighted(*t, s.CurrentB), nil
	} else if own.Current != nil {
		return *own.Current, nil
	}
	from, err := setup(p, q.Name, step)
	named := cmp.Or(own.Block, s.Block)
	if err != nil || named == nil {
		return block.Gains{}, cmp.Or(err, errors.New("there are no gains"))
	}
	return from.Read(named.Present, sign)
}

// setup returns the block of the loop with an output, at the period that it has unless a design chooses another.
func setup(p *problem.File, output string, step float64) (*block.Setup, error) {
	loops, s := signals(p), p.Shaping.Settings
	all, err := s.Layout.Setups(loops, s.Block, p.Shaping.Problem.Limits, s.Layout.Period(loops, s.Block, s.Period, step))
	if err != nil {
		return nil, err
	}
	return all[max(0, slices.Index(loops.Outputs, output))], nil
}
