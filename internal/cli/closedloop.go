package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"alphapi/internal/deliver/statesim"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sim"
)

// attenuation is what simulate --result reports. A ratio is null if there was
// no disturbance or, for the open loop, if it diverged.
type attenuation struct {
	Gamma    float64  `json:"gamma"`
	Ratio    *float64 `json:"attenuation_ratio"`
	Bound    *float64 `json:"bound"`
	OpenLoop *float64 `json:"open_loop_ratio"`
	Cost     float64  `json:"cost"`
	Energy   float64  `json:"disturbance_energy"`
	Duration float64  `json:"duration"`
	// Left is when the run left the checked set, or null.
	Left *float64 `json:"left_set_at"`
}

func (t attenuation) String() string {
	if t.Ratio == nil {
		return fmt.Sprintf("cost %.4g over %.6g s; with no disturbance there is no attenuation ratio", t.Cost, t.Duration)
	}
	open := "without control the plant diverges"
	if t.OpenLoop != nil {
		open = fmt.Sprintf("without control it is %.4g", *t.OpenLoop)
	}
	return fmt.Sprintf("attenuation ratio %.4g over %.6g s; the bound for γ = %.6g is %.4g; %s", *t.Ratio, t.Duration, t.Gamma,
		*t.Bound, open)
}

func (a *app) simulateResult(ctx context.Context, f *problem.File, flags simulateFlags) error {
	r, err := result.Load(flags.result)
	if err != nil {
		return err
	}
	if err := r.CheckSignals(f); err != nil {
		return err
	}
	if err := r.Check(); err != nil {
		return noSolution{fmt.Errorf("%s: %w", flags.result, err)}
	}
	if f.Shaping != nil {
		return a.simulateLoop(ctx, f, r, flags)
	}
	plan := statesim.Test
	if flags.explore {
		plan = statesim.Excitation
	}
	e := plan(f, &r.Result, flags.Options)
	var m statesim.Measurement
	measure := func(visit func(sim.Sample) error) (err error) {
		m, err = statesim.Measure(ctx, f.Plant, r.Controller, r.Guarantee, e, visit)
		return err
	}
	// The model's origin is the operating point: its own, or else the result's.
	steady := f.Problem.OperatingPoint
	if steady == nil {
		steady = r.OperatingPoint
	}
	logToFile := isFile(flags.output)
	_, err = e.Steps()
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	} else if flags.json && !logToFile {
		err = measure(nil)
	} else {
		err = a.emit(flags.output, func(w io.Writer) error { return a.writeLog(w, f, steady, e, flags, measure) })
	}
	if m.Left != nil {
		a.log.Warn().
			Msgf("at t = %.6g s the run left the set on which the controller was checked, V ≤ %.4g, so the guarantee does not cover it", *m.Left, *r.Guarantee.Level)
	}
	if errors.Is(err, sim.ErrDiverged) {
		return noSolution{
			fmt.Errorf("%s: the closed loop diverged: %w; the controller was checked only on its model and set", f.Name, err),
		}
	}
	if err != nil {
		return f.Locate(err)
	}

	t := attenuation{Gamma: r.Gamma, Cost: m.Cost, Energy: m.Energy, Duration: e.Duration, Left: m.Left}
	if ratio, ok := m.Ratio(); ok {
		t.Ratio, t.Bound = &ratio, new(m.Bound(r.Evidence))
		// The plan is made again because its random signals serve one run.
		if open, err := statesim.Measure(ctx, f.Plant, r.Controller, nil, statesim.Uncontrolled(plan(f, &r.Result, flags.Options)),
			nil); err == nil {
			t.OpenLoop = new(open.Cost / open.Energy)
		} else if ctx.Err() != nil {
			return err
		}
		if ratio > *t.Bound && !flags.explore {
			a.log.Warn().Msg("the ratio is above its bound, so the controller does not achieve γ on this model and disturbance")
		}
	}
	if outside := m.Outside(r.Region, f.Problem.States); outside != nil && r.Guarantee == nil {
		a.log.Warn().Msgf("%s left the region over which the controller was checked", strings.Join(outside, ", "))
	}
	return a.tell(flags, t)
}

// tell prints a closed-loop run's measurement where it does not mix with the log.
func (a *app) tell(flags simulateFlags, measurement fmt.Stringer) error {
	a.console.clear()
	switch {
	case flags.json:
		return json.NewEncoder(a.stdout).Encode(measurement)
	case isFile(flags.output):
		_, err := fmt.Fprintln(a.stdout, measurement)
		return err
	}
	a.log.Info().Msg(measurement.String())
	return nil
}
