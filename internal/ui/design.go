package ui

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"alphapi/filter"
	"alphapi/internal/deliver/figure"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
	"alphapi/sampled"
)

// view is a result as the page shows it.
type view struct {
	// Verdict, Next and Parts are those of its Brief.
	Verdict, Next string
	result.Parts
	Accepted bool     `json:"accepted"`
	Warnings []string `json:"warnings"`
	// Remarks has the result's notes.
	Remarks []string `json:"remarks"`
	// Copy has the settings as text, if the result has gains.
	Copy string `json:"copy"`
	// Step is the Brief's Next for an accepted result, without its advice on the command's flags.
	Step string `json:"next"`
	// Beside has what must be known with that text.
	Beside []result.Fact `json:"beside"`
	// RefusedIn is the step that a refusal is about: "model" or "tune".
	RefusedIn string `json:"refusedIn"`
	// Judged is for the present tuning. Recommended has gains that can take its place, and Signs has theirs, each by its loop's output.
	Judged      *judged                       `json:"judged"`
	Recommended map[string]map[string]numbers `json:"recommended"`
	Signs       map[string]float64            `json:"signs"`
	// Filters are those that go with the recommended gains.
	Filters []filter.Filter `json:"filters"`
	// RowStep is the seconds between the rows of the logs.
	RowStep float64 `json:"rowStep"`
	// Unlimited has the controls that the exported code would not limit.
	Unlimited []string `json:"unlimited"`
	// HeldByNoise is set if a higher limit on the noise is worth trying.
	HeldByNoise bool             `json:"heldByNoise"`
	Stretches   []result.Stretch `json:"stretches"`
	Fit         []figure.Figure  `json:"fit"`
	Responses   []figure.Figure  `json:"responses"`
	Frequency   []figure.Figure  `json:"frequency"`
}

func (s *Server) design(ctx context.Context, q request) (*view, error) {
	r, warnings, err := s.result(ctx, q)
	if err != nil {
		return nil, err
	}
	b := r.Brief()
	v := &view{Verdict: b.Verdict, Next: b.Next, Parts: b.Parts, Accepted: r.Check() == nil, Stretches: r.Stretches,
		Warnings: slices.Concat(warnings, r.Warnings), Fit: figure.Log(r), Frequency: figure.Bode(r)}
	v.Remarks = slices.DeleteFunc(slices.Clone(r.Notes), func(note string) bool { return slices.Contains(warnings, note) })
	isTable := r.Shaping.Table != nil
	if isTable {
		v.Fit, v.Frequency, v.Model = v.Frequency, nil, b.Evidence
	} else if m := r.Shaping.Model; m != nil && len(m.Paths) == 1 {
		if words := m.Paths[0].Story(); words != "" {
			v.Model = slices.Insert(v.Model, 0, result.Fact{Label: "In words", Text: words})
		}
	}
	v.Judged, v.Signs, v.RowStep = judge(r, b), signs(r), rowStep(r)
	if !v.Accepted {
		if v.RefusedIn = "tune"; len(q.Logs) > 0 && !failed(r, designChecks...) {
			// A verdict on a model that was refused would say nothing of the plant.
			v.RefusedIn, v.Judged = "model", nil
		}
		return v, nil
	}
	v.Beside, v.Recommended = beside(r, b), recommended(r)
	for k, name := range r.Problem.Shaping.Problem.Controls {
		if r.Shaping.Program.High[k] >= sampled.Largest {
			v.Unlimited = append(v.Unlimited, name)
		}
	}
	if best := r.Shaping.BestPID(); best != nil {
		v.Filters = best.Filters
	}
	// Those who measure a table tune by the open loop.
	if v.Responses = slices.Concat(figure.Bounds(r), figure.Feedforward(r), figure.Responses(r)); isTable {
		v.Responses = slices.Concat(figure.OpenLoop(r), v.Responses)
	} else {
		v.Frequency = slices.Concat(v.Frequency, figure.OpenLoop(r))
	}
	v.Frequency = append(v.Frequency, figure.Sensitivity(r.Loop))
	v.Copy, v.HeldByNoise = settings(r, b), heldByNoise(r)
	if v.Step = v.Next; r.Shaping.Linear().Gains == nil || r.Shaping.Schedule != nil {
		v.Step = "download the code, and try a small setpoint step first"
	}
	// The page takes any gains for judging, so they need not be those that run.
	if own := r.Problem.Shaping.Settings; v.KeepsPresent && v.Step == v.Next &&
		(own.Current != nil || own.Block != nil && own.Block.Present != nil || own.Layout.Loops != nil) {
		v.Step = "if your own gains are those that run now, keep them; or else enter these, and try a small setpoint step first"
	}
	return v, nil
}

// designChecks are those of a controller, as against those of a log and its model.
var designChecks = strings.Fields("block cascade converged copy cycles detail goal integral limits manual measured moves noise " +
	"peak range robust sampled steering uncertainty useful warm-up weights windup")

// pastesAlone reports whether the settings are for one named block, which would misread any other line among them.
func pastesAlone(r *result.File) bool { return r.Block() != nil }

// beside returns the facts about the settings that are copied. With H∞ chosen, those are not the delivered controller's.
func beside(r *result.File, b *result.Brief) (facts []result.Fact) {
	if pastesAlone(r) {
		facts = b.Parts.Additions
	} else if best := r.Shaping.BestPID(); best != nil && len(best.Gains) == 1 {
		facts = []result.Fact{{Label: "Setpoint", Text: "with these gains, " + result.Weighting(best.Gains[0])}}
	}
	return slices.Concat(facts, b.Parts.Notes)
}

// settings returns what is to be typed into the user's blocks.
func settings(r *result.File, b *result.Brief) string {
	if pastesAlone(r) {
		return b.Paste
	}
	lines := []string{b.Paste, ""}
	for _, fact := range slices.Concat(b.Parts.Gains, b.Parts.Additions) {
		lines = append(lines, fmt.Sprintf("%s: %s", fact.Label, fact.Text))
	}
	return strings.TrimSpace(strings.Join(lines, "\n"))
}

// result is that of learn, with its readers' warnings. With no log, it is that of solve.
func (s *Server) result(ctx context.Context, q request) (*result.File, []string, error) {
	p, err := q.parse()
	if err != nil {
		return nil, nil, err
	}
	var f fitted
	design := route.Solve
	if len(q.Logs) > 0 || p.NeedPlant() != nil {
		if f, err = s.fit(ctx, q, p); err != nil {
			return nil, nil, err
		}
		design = f.Design
	}
	// Editing puts the keys in order.
	r, err := s.results.get(q.key(string(q.with().Problem)), func() (*result.File, error) {
		r, err := design(ctx, p)
		return r, cmp.Or(ctx.Err(), err)
	})
	return r, f.warnings, err
}

// fit returns one that is kept and serves a problem, or else makes one.
func (s *Server) fit(ctx context.Context, q request, p *problem.File) (fitted, error) {
	for _, key := range s.fits.Keys() {
		if f, kept := s.fits.Peek(key); kept && strings.HasPrefix(key, q.key("")) && f.Serves(p) {
			s.fits.Get(key)
			return f, nil
		}
	}
	return s.fits.get(q.key(string(q.Problem)), func() (f fitted, err error) {
		logs, err := s.logs(q)
		if err != nil {
			return f, err
		}
		data, err := route.Read(ctx, p, logs...)
		if err != nil {
			return f, err
		}
		f.Fit, err = data.Fit(ctx)
		f.warnings = data.Warnings
		return f, cmp.Or(ctx.Err(), err)
	})
}
