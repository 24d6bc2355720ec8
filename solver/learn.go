package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/design/verify"
	"alphapi/internal/fit/identify"
	"alphapi/internal/fit/record"
	"alphapi/internal/fit/reduce"
	"alphapi/sim"
)

// ErrTooLittleData is wrapped by the error for logs with too few intervals.
var ErrTooLittleData = errors.New("too little data")

// Learn designs a controller from recorded runs, with no model and no initial
// controller.
//
// The problem p gives the signals, cost, bases and operating point. Each run is
// a series of samples in order of time, with the signals as they were recorded;
// Settings.Recording says if some are missing. Settings may be nil. Learn keeps
// no reference to the runs, and stops with ctx's error once ctx ends.
//
// An invalid argument gives a *FieldError, or an error that names the run and
// sample. See Dataset.Learn for the rest, and use a Dataset for logs that are
// too long to hold in memory.
func Learn(ctx context.Context, p Problem, runs [][]sim.Sample, settings *Settings) (*Result, error) {
	d, err := NewDataset(p, settings)
	if err != nil {
		return nil, err
	}
	for r, run := range runs {
		for i, s := range run {
			if err := errors.Join(ctx.Err(), d.Add(s)); err != nil {
				return nil, fmt.Errorf("run %d, sample %d: %w", r+1, i+1, err)
			}
		}
		if _, err := d.EndRun(); err != nil {
			return nil, fmt.Errorf("run %d: %w", r+1, err)
		}
	}
	return d.Learn(ctx)
}

// Learn ends the current run and designs a controller from all the runs. It
// first fits a model, and rejects logs that the model cannot predict. The
// guarantee is evidence about that model.
//
// If the logs cannot determine the weights, the error wraps ErrTooLittleData
// or is an *ExcitationError. More runs may then be added.
func (d *Dataset) Learn(ctx context.Context) (*Result, error) {
	if _, err := d.EndRun(); err != nil {
		return nil, err
	}
	r, err := d.learn(ctx, d.game.open != nil || !d.game.linearBases())
	if err != nil || r.Status == Accepted || d.game.open == nil {
		return r, err
	}
	// A log that cannot support a nonlinear design may support the linear one.
	if linear, err := d.learn(ctx, false); err == nil && linear.Status == Accepted {
		return linear, nil
	}
	return r, ctx.Err()
}

// learn designs on the ended runs. Nonlinear says whether the model is to have
// every nonlinear term that helps.
func (d *Dataset) learn(ctx context.Context, nonlinear bool) (*Result, error) {
	g, s := new(*d.game), d.settings
	if d.store.Rows < 2 {
		return nil, fmt.Errorf("%w: there are %d rows", ErrTooLittleData, d.store.Rows)
	}
	log := d.store.Log()
	for k, signal := range d.logged {
		if log.Origin[k] = g.OperatingPoint[g.signals()[signal]]; g.AutoOperatingPoint {
			log.Origin[k] = log.Mean[k]
		}
	}
	l := &learner{design: design{settings: s, localName: "the linear model fitted to the log"}}
	if err := l.choosePlainIntervals(g, log); err != nil {
		return nil, err
	}
	if err := checkExcitation(g, log, d.logged); err != nil {
		return nil, err
	}
	window := l.plain
	if s.Window > 0 {
		window = reduce.Window{Smooth: true, Seconds: s.Window / reduce.Cells}
	}
	var err error
	l.fit, err = identify.Identify(ctx, log, identify.Options{Rates: s.Recording.rates(g), Window: window,
		Nonlinear: nonlinear, FindRest: g.AutoOperatingPoint, Disturbed: len(s.Recording.Unlogged) > 0, Controls: g.m})
	if errors.Is(err, identify.ErrTooShort) {
		err = fmt.Errorf("%w: %w; record for longer, or shorten the interval or window", ErrTooLittleData, err)
	}
	if err != nil {
		return nil, err
	}
	if g.AutoOperatingPoint {
		g.AutoOperatingPoint, g.OperatingPoint = false, l.bySignal(g, l.fit.Log.Origin)
	}
	if err := l.setModel(g); err != nil {
		return nil, err
	}
	l.describe(g, d, log.Rows)
	if r := l.refuse(g); r.Status != Accepted {
		return r, nil
	}
	l.route = l.fromLog
	r, err := l.run(ctx, g)
	if err == nil && r.Status == Accepted {
		l.checkPeriod(r)
	}
	return r, err
}

// learner is a design from a log.
type learner struct {
	design
	// plain describes the plain intervals.
	plain reduce.Window
	// direct remembers the off-policy rows, which do not depend on γ.
	direct *offPolicy
}

// wideProblem is the number of weights above which a problem with linear bases
// goes straight to the fitted model. The model has one equation per state in
// each window where off-policy α-PI has one in all, and is far cheaper.
const wideProblem = 100

// offPolicyApplies reports whether off-policy α-PI is to be tried.
func (l *learner) offPolicyApplies(g *game) bool {
	s := l.settings
	wide := g.linearBases() && g.weightCount() > wideProblem
	return s.Method == OffPolicy || (s.Method != FittedModel && !s.Recording.partial() && !wide)
}

// defaultStride is the number of steps in a default plain interval.
const defaultStride = 10

// choosePlainIntervals leaves three intervals for each unknown if it can.
func (l *learner) choosePlainIntervals(g *game, log *record.Log) error {
	unknowns := g.weightCount()
	if !l.offPolicyApplies(g) {
		unknowns = log.Width
	}
	l.plain = reduce.Window{Seconds: l.settings.Interval, Steps: max(1, min(defaultStride, log.Rows/(3*unknowns)))}
	var count int
	for _, s := range log.Segments {
		parts := float64(s.Len()-1) / float64(l.plain.Steps)
		if l.plain.Seconds > 0 {
			parts = min(float64(s.Len()-1), (s.Time(s.Len()-1)-s.Time(0))/l.plain.Seconds)
		}
		count += int(math.Ceil(parts - 1e-9))
	}
	fitted := max(unknowns, holdOutEvery-1) + 1
	if least := fitted + (fitted-1)/(holdOutEvery-1); count < least {
		return fmt.Errorf("%w: %d rows give %d intervals, but %d unknown weights need at least %d, as some are held out; record for longer, shorten the interval or use a smaller basis",
			ErrTooLittleData, log.Rows, count, unknowns, least)
	}
	return nil
}

// bySignal names values that have one element for each state and logged input.
func (l *learner) bySignal(g *game, values []float64) map[string]float64 {
	named := map[string]float64{}
	for k, name := range slices.Concat(g.States, l.settings.Recording.Logged(g.signals()[g.n:])) {
		named[name] = values[k]
	}
	return named
}

// setModel makes the fitted model the design's plant, and the visited states
// its domain.
func (l *learner) setModel(g *game) error {
	log := l.fit.Log
	lower, upper := log.Range()
	l.template.Region = Region{lower[:g.n], upper[:g.n]}
	l.box = l.template.Region.withOrigin()
	visited := log.Points(max(200, 8000/g.n))
	for i, x := range visited {
		visited[i] = x[:g.n]
	}
	var surrounds bool
	l.domain, surrounds = verify.Hull(visited)
	l.mirrored, l.local.R = !surrounds, g.R
	if err := l.setCost(g, l.box.points(200)); err != nil {
		return err
	}
	l.linear = l.linear && l.fit.Linear()
	entries := l.settings.Recording.entries(g)
	on := func(m *identify.Model) *design {
		d := l.design
		m = m.WithInputs(entries)
		d.local.A, d.local.Inputs = m.LinearPart()
		d.plant = m.Plant(g.m)
		return &d
	}
	main := on(l.fit.Model)
	l.settings.Progress, l.settings.Alpha = nil, 0
	for _, m := range l.fit.Replicates {
		main.replicas = append(main.replicas, on(m))
	}
	if l.fit.Other != nil {
		main.other = on(l.fit.Other)
	}
	l.design = *main
	return nil
}

// describe fills in what every result says about the logs, of which so many
// rows were kept.
func (l *learner) describe(g *game, d *Dataset, rows int) {
	t, fit := &l.template, l.fit
	t.Method, t.OperatingPoint, t.Model = FittedModel, g.steadyValues(), l.logModel(g)
	t.Data = new(d.totals)
	t.Data.Step, t.Data.Unknowns = fit.Log.Step, fit.Unknowns
	t.Data.Smooth, t.Data.Intervals, t.Data.HeldOut, t.Data.Interval = fit.Window.Smooth, fit.Stats.Windows, fit.Stats.Windows, fit.Stats.Length
	if rows < d.totals.Rows {
		t.Data.Used = rows
		t.Notes = append(t.Notes, fmt.Sprintf("the logs are too long to keep whole, so %d of their %d rows were used, in stretches from all over them", rows, d.totals.Rows))
	}
	if d.repeats > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("rows with a repeated time: %d; the later row gives the values from then on", d.repeats))
	}
	if delay := fit.Log.Delay; delay > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("the inputs act %.3g s after they are logged; the model was fitted with that delay, and the design leaves it out", delay))
	}
	t.Checks, t.Warnings = l.judgeLog(g)
}
