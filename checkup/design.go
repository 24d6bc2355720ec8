package checkup

import (
	"cmp"
	"fmt"
	"math"

	"alphapi/block"
	"alphapi/internal/clean/history"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/thin"
	"alphapi/loopshape"
	"alphapi/result"
)

// Design holds a log against one that was made earlier.
type Design struct {
	// Peak is the design's own. Found is that of its controller on the plant in this log, which is huge if that loop is unstable.
	// It is nil if the log shows no plant, and Reason then says why.
	Peak   float64          `json:"peak"`
	Found  *loopshape.Peaks `json:"found,omitempty"`
	Reason string           `json:"reason,omitempty"`
	// Was and Is describe the plant that was designed for, and the one in this log.
	Was string `json:"was"`
	Is  string `json:"is,omitempty"`
	// Response is nil unless the log has a setpoint change.
	Response *Response `json:"response,omitempty"`
}

// Response is the largest setpoint change in a log, beside what the design predicts for it.
type Response struct {
	Time      []float64 `json:"t"`
	Setpoint  []float64 `json:"setpoint"`
	Logged    []float64 `json:"logged"`
	Predicted []float64 `json:"predicted"`
	// Miss is the RMS of their difference, as a share of the change.
	Miss float64 `json:"miss"`
}

// Series is one signal, thinned so that it keeps its extremes.
type Series struct{ Time, Values []float64 }

// Signals has those of a loop. The Setpoint may be empty.
type Signals struct{ Output, Setpoint, Control Series }

// shownPoints is about the most that are kept for a plot.
const shownPoints = 1200

func thinned(r *Record) Signals {
	of := func(values []float64) (s Series) {
		if values != nil {
			s.Time, s.Values = thin.Extremes(r.Time, values, shownPoints)
		}
		return s
	}
	return Signals{of(r.Output), of(r.Setpoint), of(r.Control)}
}

// heldPeak is the factor on a design's peak within which it still holds.
const heldPeak = 1.15

// Hold adds to a report how an accepted design for its loop stands against the record, and against the plant that was fitted to that.
// Fitted is nil if the record showed none, for a reason.
func (x *Report) Hold(design *result.File, r *Record, fitted *loopshape.Fitted, reason string) {
	own := design.Controllers().Linear()
	d := &Design{Peak: max(design.Loop.SensitivityPeak, design.Loop.ComplementaryPeak), Reason: reason,
		Was: design.Shaping.Model.Paths[0].Brief()}
	if own.Peak != nil {
		d.Peak = *own.Peak
	}
	x.Design, d.Response = d, predicted(design, r)
	if fitted != nil {
		d.Found, d.Reason = fitted.Peaks(design.Sampled)
	}
	if d.Found == nil {
		return
	}
	d.Is = d.Found.Model.Paths[0].Brief()
	// Each answer needs the best fit, and must not be far from the truth on any other that is plausible.
	switch limit := heldPeak * d.Peak; {
	case d.Found.Nominal <= limit && d.Found.Most <= heldPeak*limit:
		x.DesignHolds = new(true)
	case d.Found.Nominal > limit && d.Found.Least > d.Peak:
		x.DesignHolds = new(false)
		x.Findings = append(x.Findings, Finding{Kind: Changed, Size: d.Found.Nominal,
			Evidence: fmt.Sprintf("the plant has changed: the design %s on it, against the %.3g that it was made for",
				peaking(d.Found.Nominal), d.Peak),
			Advice: "design again from this log, with alphapi learn"})
	default:
		d.Reason = fmt.Sprintf("on the models that this log allows, it %s at best and %s at worst", peaking(d.Found.Least),
			peaking(d.Found.Most))
	}
}

func peaking(peak float64) string {
	if peak > 1e100 {
		return "is unstable"
	}
	return fmt.Sprintf("peaks at %.3g", peak)
}

// longestPrediction is the most periods that a response is followed for.
const longestPrediction = 1_000_000

// predicted runs a design on its own model through the record's largest setpoint change. It returns nil if there is none.
func predicted(design *result.File, r *Record) *Response {
	at, span, size := 0, history.Span{}, 0.0
	for _, s := range r.In(history.InControl) {
		for k := s.From + 1; r.Setpoint != nil && k < s.To; k++ {
			if change := math.Abs(r.Setpoint[k] - r.Setpoint[k-1]); change > size {
				at, span, size = k, s, change
			}
		}
	}
	p, period := design.Problem.Shaping.Problem, design.Sampled.Period
	f, err := family.Saved(design.Shaping.Model, p.Outputs, p.Controls, period)
	if size == 0 || err != nil {
		return nil
	}
	length := min(max(1.5*cmp.Or(design.Controllers().Linear().Steps, &loopshape.Steps{}).SetpointSettling, 30*r.Step),
		longestPrediction*period)
	from, to := max(span.From, min(at-1, r.Row(r.Time[at]-length/10))), min(span.To, r.Row(r.Time[at]+length))
	var y0, u0 float64
	for k := from; k < at; k++ {
		y0, u0 = y0+r.Output[k]/float64(at-from), u0+r.Control[k]/float64(at-from)
	}
	plant, controller, out := simulate.Linear(f.Rig(f.Nominal).Whole(), []float64{u0}), installed(design), &Response{}
	if plant.Y0 = []float64{y0}; controller == nil {
		return nil
	}
	loop := simulate.New(plant, controller, 0, period)
	for k, time := from, r.Time[from]; k < to; k++ {
		// The setpoint of a row holds until the next.
		for ; time < r.Time[k]-period/2; time += period {
			loop.R[0] = r.Setpoint[k-1]
			loop.Step()
		}
		y := linalg.Bounded(y0 + plant.Outputs()[0])
		out.Miss += math.Pow(min(math.Abs(y-r.Output[k])/size, 1e100), 2) / float64(to-from)
		if (k-from)%(1+(to-from)/shownPoints) == 0 {
			out.Time, out.Setpoint = append(out.Time, r.Time[k]), append(out.Setpoint, r.Setpoint[k])
			out.Logged, out.Predicted = append(out.Logged, r.Output[k]), append(out.Predicted, y)
		}
	}
	if out.Miss = math.Sqrt(out.Miss); out.Time == nil {
		return nil
	}
	return out
}

// installed returns a design's gains in their block, or else its exported program. It is nil if there is neither.
func installed(design *result.File) simulate.Controller {
	p, own := design.Problem.Shaping, design.Controllers().Linear()
	if own.Gains != nil && design.Shaping.Schedule == nil {
		l, period := own.Gains[0], design.Sampled.Period
		s, err := p.Settings.Block.On(block.Loop{Output: l.Output, Control: l.Control, Limits: p.Problem.Limits, Period: period})
		if err == nil {
			return (&pid.Blocks{Setups: []*block.Setup{s}}).Controllers(own.PIDs(), period, nil, false)[0]
		}
	}
	if program, err := design.Program(); err == nil {
		return simulate.Exported(program)
	}
	return nil
}
