package route

import (
	"context"
	"fmt"

	"alphapi/checkup"
	"alphapi/internal/check/running"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
)

// Fit is the model of some logs. It serves any number of designs, and is safe for concurrent use.
type Fit struct {
	// data has no rows.
	data   Data
	fitted *loopshape.Fitted
	// ran has the gains that the logs show, and checked the report on what was fitted of the last. Either may be nil.
	ran     *loopshape.RanGains
	checked *checkup.Report
	// held has gains that are sure to hold the plant if those that ran did, or is nil.
	held *loopshape.RanGains
}

// Fit fits the logs of a problem with outputs.
func (d *Data) Fit(ctx context.Context) (*Fit, error) {
	if d.states != nil {
		return nil, fmt.Errorf("%s: a fit apart from its design is for a problem with outputs in place of states", d.problem.Name)
	}
	fitted, err := d.fit(ctx)
	if err != nil {
		return nil, d.locate(d.problem, err)
	}
	f := &Fit{data: *d, fitted: fitted}
	if d.running() {
		last := d.kept[len(d.kept)-1].Record
		f.ran = running.Choose(running.Gains(last), fitted.Ran)
		if f.held = f.ran; f.held == nil {
			f.held = running.Gentle(last)
		}
		f.checked = d.check(ctx, true, f.ran)
	}
	f.data.outputs, f.data.kept = nil, nil
	return f, nil
}

func (d *Data) fit(ctx context.Context) (*loopshape.Fitted, error) {
	if s := d.problem.Shaping; d.table != nil {
		return loopshape.FitTable(ctx, s.Problem, d.table, &s.Settings)
	}
	return d.outputs.Fit(ctx)
}

// Serves reports whether a problem would give the same fit: it has the same signals, and says the same of the logs.
func (f *Fit) Serves(p *problem.File) bool { return f.data.key == p.FitKey() }

// Design returns the result for a problem that the fit serves. It is the one that Learn would give.
func (f *Fit) Design(ctx context.Context, p *problem.File) (*result.File, error) {
	if !f.Serves(p) {
		return nil, fmt.Errorf("%s: its signals, or what it says of the logs, differ from those of the fit; read and fit them again",
			p.Name)
	}
	r, err := f.fitted.Design(ctx, p.Shaping.Problem, f.settings(p))
	if err != nil {
		return nil, f.data.locate(p, err)
	}
	file := f.data.described(result.FromShaping(r, p))
	compare(file, f.ran)
	// The test of the valve does not see a logged disturbance, and a control that cancels one seems to move nothing.
	if len(p.Shaping.Problem.Disturbances) == 0 {
		nameValve(file, f.checked)
	}
	return file, nil
}
