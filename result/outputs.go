package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
	"alphapi/sampled"
)

var obstacles = map[loopshape.Obstacle]string{
	loopshape.Delay:       "loop.peak, which the plant's dead time, lags or inverse response, or the period, let no faster loop keep",
	loopshape.Other:       "the goal, or a check beside those of the peak and the noise",
	loopshape.ByWeights:   "the weights",
	loopshape.Noise:       "the noise: a higher loop.noise_gain, or a quieter sensor, allows a faster loop",
	loopshape.Uncertainty: "the log's uncertainty: a better test allows a faster loop",
}

// outputFacts describes a design for outputs: the plant and what to install first, and the method last.
func (f *File) outputFacts() []Fact {
	s, model := f.Shaping, f.modelFacts(math.MaxInt, loopshape.Path.String)
	if s.Design == nil || s.Model == nil || f.Sampled == nil {
		return slices.Concat(model, f.fitFacts(), f.settingFacts())
	}
	first, later := []Fact(nil), f.currentFacts()
	if f.keepsPresent() {
		first, later = later, nil
	}
	return slices.Concat(first, model, f.scheduleFacts(), f.controllerFacts(), f.uncertaintyFacts(), later, f.pidFacts(),
		f.filterFacts(f.Controllers().Linear()), f.feedforwardFacts(),
		f.trialFacts(), f.stepFacts(), f.rivalFacts(), f.weightFacts(f.Controllers().Linear()), marginFacts(f.deliveredLoop()),
		f.pointFacts(f.Controllers().Linear()), f.tableFacts(), f.fitFacts(), f.settingFacts(), f.methodFacts())
}

// deliveredLoop returns the figures of the controller that is exported.
func (f *File) deliveredLoop() *sampled.Loop {
	s := f.Controllers()
	return cmp.Or(s.Controller(s.Delivered).Loop, f.Loop)
}

// formNames has each form of controller in words.
var formNames = map[loopshape.Kind]string{loopshape.HInfinityKind: "H∞", loopshape.PIDKind: "PID", loopshape.PIKind: "PI"}

// controllerFacts says what was delivered, and how to install it.
func (f *File) controllerFacts() []Fact {
	s := f.Controllers()
	own := s.Controller(s.Delivered)
	kind := "the " + formNames[own.Form] + " below"
	if own.Shaping != nil {
		kind = "H∞, with " + phrase.Count(len(own.Controller.A), "state")
		if own.Shaping.FullOrder > len(own.Controller.A) {
			kind += fmt.Sprintf(" (reduced from %d)", own.Shaping.FullOrder)
		}
	}
	if own.Kind == loopshape.ScheduledKind {
		kind = "one that follows the curves"
	}
	return []Fact{
		{"Controller", fmt.Sprintf("%s, run every %.4g s; alphapi export writes it as C, Python or MATLAB", kind, f.Sampled.Period)},
	}
}

// rivalFacts compares each other design with the result's linear controller.
func (f *File) rivalFacts() (facts []Fact) {
	s := f.Controllers()
	linear := s.Linear()
	for _, r := range s.Controllers {
		if r.Kind != r.Form || r == linear || r.Steps == nil {
			continue
		}
		text := fmt.Sprintf("its load error is %.4g, which is %.3g times the %s controller's", r.LoadError(),
			linalg.Ratio(r.LoadError(), linear.LoadError()), formNames[linear.Form])
		if r.Form == loopshape.PIKind && len(r.Gains) == 1 {
			gain := r.Gains[0].Kp + r.Gains[0].Ki*f.Sampled.Period/2
			text = fmt.Sprintf("gain %.4g, integral time %.4g s; %s", gain, gain/r.Gains[0].Ki, text)
		}
		facts = append(facts, Fact{"Best " + formNames[r.Form], text})
	}
	return facts
}

func (f *File) methodFacts() []Fact {
	s := f.Controllers()
	facts := []Fact{{"Method", "a search of the gains, within the limits on the H∞ norms of S, T and KS"}}
	if shaping := s.Controller(s.Delivered).Shaping; shaping != nil {
		facts[0].Text = fmt.Sprintf("H∞ loop shaping at γ = %.3g, with its Riccati equations solved by α-policy iteration",
			shaping.Gamma)
		if s.Linear().Weighted != nil {
			facts[0].Text = "H∞ mixed sensitivity, with its Riccati equations solved in " + phrase.Count(shaping.Iterations, "step") +
				" of α-policy iteration from a first solution by Schur's method"
		}
	}
	if f.Data != nil {
		facts = append(facts, fittedEvidence)
	}
	return facts
}

// shownPaths returns the model's with their names: a cascade's parts from the control on, or else every path, and then those
// from the disturbances.
func (f *File) shownPaths() []loopshape.Path {
	m, p := cmp.Or(f.Shaping.Model, &loopshape.Model{}), f.Problem.Shaping.Problem
	paths := slices.Clone(m.Paths)
	for k := range paths {
		paths[k].Control, paths[k].Output = p.Controls[k%len(p.Controls)], p.Outputs[k/len(p.Controls)]
	}
	if m.Parts != nil {
		paths = slices.Clone(m.Parts)
		slices.Reverse(paths)
	}
	return append(paths, m.Disturbances...)
}

// modelFacts describes up to so many paths in some words, and what else the log shows.
func (f *File) modelFacts(most int, words func(loopshape.Path) string) (facts []Fact) {
	paths := f.shownPaths()
	for _, path := range paths[:min(len(paths), most)] {
		facts = append(facts, Fact{"Model", path.Control + " → " + path.Output + ": " + words(path)})
	}
	for _, found := range f.Shaping.Mishaps {
		facts = append(facts, Fact{"Also found", found.Text})
	}
	return facts
}

// fitFacts says how well each output is predicted, and from what.
func (f *File) fitFacts() (facts []Fact) {
	if d := f.Data; d != nil {
		facts = []Fact{{"Data", fmt.Sprintf("rows %d, runs %d, gaps %d; %.4g s between rows", d.Rows, d.Runs, d.Gaps, d.Step)}}
		facts = append(facts, f.stretchFacts()...)
	}
	p := f.Problem.Shaping.Problem
	for i, fit := range cmp.Or(f.Shaping.Model, &loopshape.Model{}).Fits {
		facts = append(
			facts,
			Fact{"Fit", fmt.Sprintf("%s: order %d; free runs of %.4g s miss by %s of its movement; its sensor noise is %.3g",
				p.Outputs[i], fit.Order, fit.Horizon, phrase.Percent(fit.Error), fit.Noise)},
		)
	}
	return facts
}

// stepFacts describes the responses to steps.
func (f *File) stepFacts() []Fact {
	s, p := f.Controllers(), f.Problem.Shaping
	d, limit := cmp.Or(s.Linear().Steps, &loopshape.Steps{}), s.Controller(s.Delivered).LimitedBy
	load := fmt.Sprintf("%.4g, the integral of |error| after a step of 1 at the control", d.LoadError)
	if len(p.Problem.Controls)*len(p.Problem.Outputs) > 1 && !p.Problem.Cascade {
		load = fmt.Sprintf("%.4g, the integral of |error| summed over a step at each control, in scaled units", d.LoadError)
	}
	if p.Settings.NoIntegral {
		load += ", leaving out the steady error"
	}
	settling := fmt.Sprintf("%.4g s after a step load", d.LoadSettling)
	if f.Shaping.Setpoint == nil {
		settling += fmt.Sprintf(" and %.4g s after a new setpoint", d.SetpointSettling)
	}
	obstacle := obstacles[limit]
	if limit == loopshape.Uncertainty && f.Uncertainty != nil {
		obstacle = "the ranges of the parameters: narrower ones allow a faster loop"
	}
	facts := append(f.setpointFacts(), Fact{"Settling time", settling + ", to within 5%"}, Fact{"Load error", load},
		Fact{"Speed limited by", obstacle})
	if next := f.Shaping.NextTest; next != "" &&
		(limit == loopshape.Uncertainty || limit == loopshape.Noise && p.Settings.NoiseGain == 0) {
		facts = append(facts, Fact{"For a faster loop", next})
	}
	return facts
}

// windupListing gives the update under limits, or nil if the controller has none.
func (f *File) windupListing() []string {
	c := f.Sampled
	if c == nil || len(c.AntiWindup) == 0 {
		return nil
	}
	return []string{
		fmt.Sprintf("if a limit cuts %s, add E·(applied − computed) to that z, so that it does not wind up",
			strings.Join(c.Controls, " or ")),
		matrix("E", c.AntiWindup),
	}
}

// setpointFacts describes the moves of the program.
func (f *File) setpointFacts() []Fact {
	s := f.Shaping.Setpoint
	if s == nil || f.Shaping.Program == nil {
		return nil
	}
	text := f.exportedMoves()
	if f.Shaping.Program.Overrides != nil {
		text += ", unless an inner signal's limit slows it"
	}
	if f.Loop.Models > 1 && s.WorstOvershoot <= lostMove {
		text += fmt.Sprintf("; on the other plausible models, by up to %.1f%% and within %.4g s", 100*s.WorstOvershoot, s.WorstSettling)
	}
	facts := []Fact{{"Setpoint moves", text}}
	for k, name := range f.Shaping.Program.Feedforward[:min(len(s.Cuts), len(f.Shaping.Program.Feedforward))] {
		facts = append(
			facts,
			Fact{
				"Feedforward",
				fmt.Sprintf("on the model, the exported code's reading %s cuts the error after a step in it %.3g times", name, s.Cuts[k]),
			},
		)
	}
	return facts
}

// lostMove is the overshoot, as a share of its move, of an output that ran away.
const lostMove = 1e3

func (f *File) exportedMoves() string {
	s := f.Shaping.Setpoint
	if s.WorstOvershoot > lostMove {
		return "a large move may lose the plant, as the limits leave too little control"
	}
	return fmt.Sprintf("the exported update overshoots by %.1f%% and settles to within 5%% in %s", 100*s.Overshoot,
		phrase.Duration(s.Settling))
}
