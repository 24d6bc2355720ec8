package ui

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"alphapi/block"
	"alphapi/internal/kernel/phrase"
	"alphapi/result"
)

// remedy is some settings with which a refused design passes, or an accepted one does better.
type remedy struct {
	Label    string    `json:"label"`
	Settings []setting `json:"settings"`
}

func set(label, key string, value any) remedy {
	return remedy{label, []setting{{strings.Split(key, "."), value}}}
}

// mended is what was found for a refusal, or for a design that a limit holds back. Advice takes the place of a refusal's own.
type mended struct {
	Remedies []remedy `json:"remedies"`
	Advice   string   `json:"advice"`
}

// remedies returns those that pass when they are tried. Each try is a whole design, so the page shows the verdict first.
func (s *Server) remedies(ctx context.Context, q request) (*mended, error) {
	r, _, err := s.result(ctx, q)
	if err != nil {
		return nil, err
	}
	if r.Check() == nil {
		return s.noisier(ctx, q, r), ctx.Err()
	}
	m := &mended{Advice: r.Advice}
	offer := func(c remedy) {
		if tried, _, err := s.result(ctx, q.with(c.Settings...)); err == nil && tried.Check() == nil {
			m.Remedies = append(m.Remedies, c)
		}
	}
	for _, c := range slices.Concat(advised(r), s.statements(ctx, q, r)) {
		offer(c)
	}
	b := r.Problem.Shaping.Settings.Block
	if width := r.Shaping.LeastRange; width > 0 {
		offer(set(fmt.Sprintf("I will raise PID_FUNCTIONAL_RANGE to %g", width), "block.range", width))
	}
	if m.Remedies == nil && strings.Contains(r.Advice, "block.version") {
		for _, name := range block.Find(b.Kind).VersionNames() {
			offer(set("My firmware is version "+name, "block.version", name))
		}
	}
	return m, ctx.Err()
}

// worthNoise is the share of the load error that twice the noise must save, to be offered. Less would not show in a trend.
const worthNoise = 0.05

// heldByNoise reports whether an accepted single loop might have less load error with a higher limit on its noise.
func heldByNoise(r *result.File) bool {
	p := r.Problem.Shaping.Problem
	return len(p.Outputs)*len(p.Controls) == 1 && r.Shaping.Controller(r.Shaping.Delivered).LimitedBy == "noise"
}

// noisier offers twice the noise gain of an accepted design, if the design with that is accepted too, and is clearly better.
func (s *Server) noisier(ctx context.Context, q request, r *result.File) *mended {
	if !heldByNoise(r) {
		return &mended{}
	}
	c := set("Allow twice the noise", "loop.noise_gain", phrase.Rounded(2*r.Loop.NoiseGain, 2))
	tried, _, err := s.result(ctx, q.with(c.Settings...))
	if err != nil || tried.Check() != nil {
		return &mended{}
	}
	loadError := func(r *result.File) float64 { return r.Shaping.Controller(r.Shaping.Delivered).LoadError() }
	saved := 1 - loadError(tried)/loadError(r)
	if !(saved > worthNoise) {
		return &mended{}
	}
	const format = "The limit on noise holds this loop back. With twice as much, its load error is %.0f%% less."
	return &mended{[]remedy{c}, fmt.Sprintf(format, 100*saved)}
}

func failed(r *result.File, names ...string) bool {
	for _, c := range r.Checks {
		if !c.Passed && slices.Contains(names, c.Name) {
			return true
		}
	}
	return false
}

var bothLimits = regexp.MustCompile(`loop\.peak = (\S+) and loop\.noise_gain = ([^,\s]+)`)

// advised returns the looser limits and goals that a refusal names.
func advised(r *result.File) (all []remedy) {
	s := r.Shaping
	if s.LeastPeak > 0 {
		all = append(all, set(fmt.Sprintf("Allow a peak of %g", s.LeastPeak), "loop.peak", s.LeastPeak))
	}
	if s.LeastNoiseGain > 0 {
		all = append(all, set(fmt.Sprintf("Allow a noise gain of %g", s.LeastNoiseGain), "loop.noise_gain", s.LeastNoiseGain))
	}
	if m := bothLimits.FindStringSubmatch(r.Advice); m != nil {
		peak, _ := strconv.ParseFloat(m[1], 64) // what is no number is zero, and fails when it is tried
		noise, _ := strconv.ParseFloat(m[2], 64)
		all = append(all, remedy{fmt.Sprintf("Allow a peak of %g and a noise gain of %g", peak, noise),
			[]setting{{[]string{"loop", "peak"}, peak}, {[]string{"loop", "noise_gain"}, noise}}})
	}
	if s.NearestGoal != nil {
		all = append(all, set("Take the nearest goal", "goal", s.NearestGoal))
	}
	if strings.Contains(r.Advice, `loop.structure = "free"`) {
		all = append(all, set("Take an H∞ controller, as code", "loop.structure", "free"))
	}
	if strings.Contains(r.Advice, "loop.integral = false") {
		all = append(all, set("Allow a steady error", "loop.integral", false))
	}
	return all
}

// statements returns what a user might know of a test, where the log does not speak against it.
func (s *Server) statements(ctx context.Context, q request, r *result.File) (all []remedy) {
	p := r.Problem.Shaping
	y, u, single := p.Problem.Outputs[0], p.Problem.Controls[0], len(p.Problem.Outputs)*len(p.Problem.Controls) == 1
	switch {
	case !single || !failed(r, "direction"):
	case p.Settings.Known.Sign == 0:
		all = append(all, set(fmt.Sprintf("More %s raises %s", u, y), "known.sign", 1),
			set(fmt.Sprintf("More %s lowers %s", u, y), "known.sign", -1))
	default:
		all = append(all, set("Let the log show the direction", "known.sign", nil))
	}
	if failed(r, "cause") && p.Settings.Setpoints == nil {
		all = append(all, set("No controller was running", "log.open_loop", true))
	}
	if single && failed(r, "feedback", "excited") && p.Settings.Initial == nil && s.startsFromRest(ctx, q, r) {
		all = append(all, set(fmt.Sprintf("It was at rest before the log, with %s at 0", u), "log.initial."+u, 0))
	}
	return all
}

// restShare is that of an output's range within which it is at an end of it, and that of the log in which it must then leave.
const restShare = 0.1

// startsFromRest reports whether the first log looks like a plant that was just switched on: its output starts at an end of its
// range, and soon leaves that.
func (s *Server) startsFromRest(ctx context.Context, q request, r *result.File) bool {
	t, err := s.table(ctx, q)
	if err != nil {
		return false
	}
	k := placesOf(r.Problem.Log, t.signals())[0]
	if k < 0 {
		return false
	}
	y, near := slices.DeleteFunc(slices.Clone(t.Signals[k].Outline), math.IsNaN), restShare*(t.Signals[k].High-t.Signals[k].Low)
	return len(y) > 0 && min(y[0]-t.Signals[k].Low, t.Signals[k].High-y[0]) < near &&
		math.Abs(y[int(restShare*float64(len(y)))]-y[0]) > near
}
