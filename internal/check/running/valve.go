package running

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sourcegraph/conc"
	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/history"
	"alphapi/internal/design/outputs/pid"
)

const (
	// stictionEvidence is the least gain in log likelihood that names a valve. The best of some hundred gains up to about 7 by chance.
	stictionEvidence = 10
	// The valve must account for outputShare of the output's variance, which is a fifth of its RMS, or for errorShare of the error's.
	// Every valve has some play, and every fit some error that a little play would mend.
	outputShare, errorShare = 0.04, 0.5
	// A window has at least fewestValveRows. It has up to valveRows at the finest scale, and is averaged down to valveBlocks.
	fewestValveRows, valveRows, valveBlocks = 120, 1500, 500
	// valveWindows is the most that are looked at on one scale.
	valveWindows = 3
)

// valve has the two numbers of Choudhury, Thornhill and Shah's model: how far the command must turn back before it moves, and how far
// it then slips. Backlash has no slip. Start is where it rests against its command, between the two places at which it gives way.
type valve struct{ band, slip, start float64 }

// positions returns the valve's for some commands, each as it was in the row before.
func (v valve) positions(commands []float64) []float64 {
	hold, slack := (v.band+v.slip)/2, (v.band-v.slip)/2
	all, at := make([]float64, len(commands)), commands[0]+v.start*hold
	for k, u := range commands {
		if all[k] = at; math.Abs(u-at) > hold {
			at = u - math.Copysign(slack, u-at)
		}
	}
	return all
}

// Stiction returns how far a control must turn back before its valve moves, or zero if a sound valve explains some spans of
// a record about as well. Ran has the gains that ran and swing the oscillation, and either may be nil. Judged is false if the
// spans are too short.
//
// It fits a Hammerstein model: a valve that sticks, before a lag and a dead time. The valve must be beyond chance when the
// load may drift, and must account for a good part of what the output did.
func Stiction(
	ctx context.Context, r *history.Record, spans []history.Span, ran *pid.Tuning, swing *Oscillation,
) (band float64, judged bool) {
	var scales [][]window
	for rows, longest := valveRows, true; longest && rows <= valveBlocks*longestBlock(r, ran, swing); rows *= 4 {
		scales = append(scales, windows(spans, 1, max(fewestValveRows, rows/valveRows*valveRows/8), rows, valveWindows))
		longest = slices.ContainsFunc(spans, func(s history.Span) bool { return s.Rows() > rows })
	}
	var most float64
	for _, all := range scales {
		each := make([]found, len(all))
		var work conc.WaitGroup
		for k, w := range all {
			w.stride = (w.Rows() + valveBlocks - 1) / valveBlocks
			work.Go(func() { each[k] = w.stiction(ctx, r, ran) })
		}
		work.Wait()
		// A valve that sticks does so in most of a long record.
		slices.SortFunc(each, func(a, b found) int { return cmp.Compare(a.evidence, b.evidence) })
		if judged = judged || len(each) > 0; len(each) > 0 && each[len(each)/2].evidence > max(most, stictionEvidence) {
			band, most = each[len(each)/2].band, each[len(each)/2].evidence
		}
	}
	return band, judged
}

// longestBlock returns the most rows to average. A block must show the loop at work, so it is short against the integral time or
// the swing. In a longer one, a control that cancels a load looks like one that moves nothing.
func longestBlock(r *history.Record, ran *pid.Tuning, swing *Oscillation) int {
	var seconds float64
	if ran != nil && ran.Ki != 0 {
		seconds = math.Abs(ran.Kp/ran.Ki) / 4
	}
	if swing != nil {
		seconds = max(seconds, swing.Period/10)
	}
	return int(max(valveRows/valveBlocks, min(seconds/r.Step, history.MostRows)))
}

// found is a valve, with the log of the factor by which it lowers a misfit.
type found struct {
	valve
	evidence float64
}

// stiction returns the likeliest valve in one window, with its gain in log likelihood. That is zero if no valve matters.
func (w window) stiction(ctx context.Context, r *history.Record, ran *pid.Tuning) found {
	y, step := w.blocks(r.Output), float64(w.stride)*r.Step
	floats.AddConst(-floats.Sum(y)/float64(len(y)), y)
	best, sound := w.search(ctx, r, newPlants(y, step, ran, 1))
	// The error is that of the rows, as the loop cancels a load within a long block.
	e := window{w.Span, 1}.errors(r)
	if !(sound*-math.Expm1(-best.evidence) > min(outputShare*floats.Dot(y, y), errorShare*floats.Dot(e, e)/float64(w.stride))) {
		return found{}
	}
	best, _ = w.search(ctx, r, newPlants(y, step, ran, driftMemories...))
	best.evidence *= float64(len(y)) / 2
	return best
}

// search returns the valve that fits best before any of some plants, and the misfit of a sound one.
func (w window) search(ctx context.Context, r *history.Record, before plants) (best found, sound float64) {
	// The valve is run on a few commands from each block.
	each := min(w.stride, 4)
	commands := make([]float64, w.Rows()/w.stride*each)
	for k := range commands {
		commands[k] = r.Control[w.From+(k+1)*w.stride/each-1]
	}
	misfit := func(positions []float64) float64 {
		return before.misfit(window{history.Span{To: len(commands)}, each}.blocks(positions))
	}
	sound = misfit(valve{}.positions(commands))
	try := func(v valve) {
		if gain := math.Log(sound / misfit(v.positions(commands))); gain > best.evidence {
			best = found{v, gain}
		}
	}
	span := floats.Max(commands) - floats.Min(commands)
	for band := 1.3 * span; band > span/20 && ctx.Err() == nil; band /= 1.12 {
		for _, share := range []float64{0, 0.2, 0.5, 1} {
			for _, start := range []float64{-1, -0.4, 0.4, 1} {
				try(valve{band, share * band, start})
			}
		}
	}
	for step := 0.08; step > 0.015 && best.evidence > 0; step /= 1.5 {
		for _, way := range []float64{-step, step} {
			try(valve{best.band * (1 + way), best.slip * (1 + way), best.start})
			try(valve{best.band, max(0, min(best.slip+2*way*best.band, best.band)), best.start})
			try(valve{best.band, best.slip, max(-1, min(best.start+4*way, 1))})
		}
	}
	return best, sound
}

// Steady returns what is left of some spans once they are cut at each step of the setpoint, and the first quarter of each part is dropped.
func Steady(r *history.Record, spans []history.Span) (parts []history.Span) {
	for _, s := range spans {
		for k, from := s.From+1, s.From; r.Setpoint != nil && k <= s.To; k++ {
			if k == s.To || r.Setpoint[k] != r.Setpoint[from] {
				if k-from > fewestValveRows {
					parts = append(parts, history.Span{From: from + (k-from)/4, To: k})
				}
				from = k
			}
		}
	}
	return parts
}
