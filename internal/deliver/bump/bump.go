// Package bump plans a test in manual from a rough model: how far to step each control, for how long, and how often to log.
//
// The steps are the largest that keep the outputs within their moves. The test is the plainest for which the Cramér–Rao bound on
// the frequency response is small enough to design on (Ljung, System Identification, on experiment design).
package bump

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/phrase"
	"alphapi/sampled"
)

const (
	// roughness is the factor by which a model's gain, and again its times, may be wrong either way.
	roughness = 1.5
	// noiseRoom is the number of standard deviations that is kept clear for the noise. One reading in 30,000 goes further.
	noiseRoom = 4
	// wantedError is the standard error of the response that is aimed for. Three of them take a peak of 1.6 to about 1.8.
	wantedError = 0.05
	// plainSwing is the least swing of an output, in standard deviations of its noise. A smaller one is not told from a wander.
	plainSwing = 4
	// settlingLags is the number of time constants in which a step response comes within 2%.
	settlingLags = 4
	// A hold has from fewestRows to mostRows, and usualRows unless the plant needs more.
	fewestRows, usualRows, mostRows = 20, 50, 1000
	// rowsPerRadian is how finely the highest frequency that matters is logged.
	rowsPerRadian = 4
	// A resonance is logged in rowsPerCycle. A hold of heldCycles lets one with a damping of 3% ring down.
	rowsPerCycle, heldCycles = 10, 20
	// A test has up to mostRounds of its steps, and their hold is halved up to mostHalvings times.
	mostRounds, mostHalvings = 3, 3
)

// Output is a measured signal.
type Output struct {
	Name string
	// Noise is the standard deviation of a reading, and Move how far it may go either way from rest. That may be infinite.
	Noise, Move float64
}

// Control is a signal to step.
type Control struct {
	Name string
	// Room has the least and the most change that its limits allow. Either may be infinite.
	Room sampled.Limit
	// Rate is the most that it moves in a second, or zero.
	Rate float64
}

// Request describes a plant at rest.
type Request struct {
	Outputs  []Output
	Controls []Control
	// Paths has an element for each control, for each output in turn.
	Paths []process.Path
	// Cascade is set if the test must show every output. If not, one is enough for each control.
	Cascade bool
	// Every is the time in seconds between rows, or zero to choose it. The choice is no less than Period, which may be zero.
	Every, Period float64
}

// Plan is a test, with times in seconds from the first row.
type Plan struct {
	Every    float64 `json:"log_every"`
	Duration float64 `json:"duration"`
	// Changes has every one, in order of time.
	Changes []Change `json:"changes"`
	// Swings has the furthest that each output goes from rest on the model, without its noise.
	Swings map[string]float64 `json:"swings"`
	// Error is the standard error, as a share, that is expected of the fitted response where a loop needs it.
	Error float64 `json:"expected_error"`

	// Unseen has the frequency in Hz of each resonance that matters to a loop, and that rows so far apart cannot show.
	Unseen []float64 `json:"unseen_resonances_hz,omitempty"`

	request Request
}

// Change sets a control to its resting value plus an Offset.
type Change struct {
	Time    float64 `json:"t"`
	Control string  `json:"control"`
	Offset  float64 `json:"offset"`
}

// Refusal is the error for a valid request that no test in manual can meet.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// New returns the plan for a request. The controls take turns.
func New(r Request) (*Plan, error) {
	if err := r.validate(); err != nil {
		return nil, err
	}
	p := &Plan{Every: r.Every, Swings: map[string]float64{}, request: r}
	if p.Every == 0 {
		if p.Every = r.interval(); p.Every == 0 {
			return nil, errors.New("the model has no lag or dead time to set the test's pace; add one, or give the time between rows")
		}
	}
	for _, path := range r.Paths {
		for _, w := range modes(path, r.Period) {
			if hz := phrase.Rounded(w/2/math.Pi, 3); path.Gain != 0 && w*p.Every >= math.Pi && !slices.Contains(p.Unseen, hz) {
				p.Unseen = append(p.Unseen, hz)
			}
		}
	}
	for j, control := range r.Controls {
		t, err := r.choose(j, p.Every)
		if err != nil {
			return nil, err
		}
		var before float64
		for k, level := range t.levels {
			if level != before {
				p.Changes = append(p.Changes, Change{phrase.Rounded(p.Duration+float64(k)*p.Every, 12), control.Name, level * t.step})
			}
			before = level
		}
		p.Duration = phrase.Rounded(p.Duration+float64(len(t.levels))*p.Every, 12)
		p.Error = max(p.Error, t.doubt/t.step)
		for i, output := range r.Outputs {
			p.Swings[output.Name] = max(p.Swings[output.Name], t.swings[i]*t.step)
		}
	}
	return p, nil
}

// sane reports whether a number is above zero, and of a size that can be squared.
func sane(v float64) bool { return v > 1e-30 && v < 1e30 }

func (r Request) validate() error {
	if r.Every != 0 && !sane(r.Every) {
		return fmt.Errorf("the time between rows must be above 0, not %g", r.Every)
	}
	for _, o := range r.Outputs {
		if !sane(o.Noise) {
			return fmt.Errorf("the noise of %s must be above 0, not %g; for a clean sensor, give a third of its resolution", o.Name,
				o.Noise)
		}
		if !sane(o.Move) && !math.IsInf(o.Move, 1) {
			return fmt.Errorf("the move of %s must be above 0, not %g", o.Name, o.Move)
		}
	}
	for k, path := range r.Paths {
		between := "from " + r.Controls[k%len(r.Controls)].Name + " to " + r.Outputs[k/len(r.Controls)].Name
		grows := slices.ContainsFunc(path.TimeConstants, func(lag float64) bool { return lag < 0 }) ||
			slices.ContainsFunc(path.Resonances, func(pair process.Resonance) bool { return pair.Damping < 1e-9 })
		if grows || path.Integrators > 2 {
			return Refusal(between + " the plant does not come to rest in manual, so a bump is not safe; " +
				"keep its loop closed, step the setpoint up and down, and log that too")
		}
		if err := path.Transfer().Validate(); err != nil || path.Integrators < 0 || !sane(1+settling(path)) {
			return fmt.Errorf("%s the model has figures that no plant has", between)
		}
	}
	return nil
}

// settling returns the seconds in which a step's response settles, or its slope does.
func settling(p process.Path) float64 {
	var lags []float64
	for _, pair := range p.Resonances {
		lags = append(lags, max(1/pair.Damping, 2*pair.Damping)/pair.Frequency)
	}
	// The slowest lag sets the tail, and each other delays it.
	lags = append(append(lags, p.TimeConstants...), 0)
	time := p.DeadTime + (settlingLags-1)*slices.Max(lags)
	for _, lag := range lags {
		time += lag
	}
	return time
}

// interval returns the time between rows that suits every path. It is zero if nothing sets a pace.
func (r Request) interval() float64 {
	every, longest, ringing := math.Inf(1), 0.0, math.Inf(1)
	for _, path := range r.Paths {
		if time := settling(path); path.Gain != 0 && time > 0 {
			every, longest = min(every, time/usualRows, 1/(rowsPerRadian*crossover(path, time/mostRows))), max(longest, time)
			for _, w := range modes(path, r.Period) {
				ringing = min(ringing, 2*math.Pi/w/rowsPerCycle)
			}
		}
	}
	if longest == 0 {
		return r.Period
	}
	// Rounding down takes off up to three fifths.
	return max(phrase.RoundDown(min(max(every, 2.5*longest/mostRows), ringing)), r.Period)
}
