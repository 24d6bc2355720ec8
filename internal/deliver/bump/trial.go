package bump

import (
	"fmt"
	"math"
	"slices"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/phrase"
)

// trial is one control's part of a test. Its figures are for a step of 1.
type trial struct {
	// levels has the control at each row.
	levels []float64
	// swings has the furthest that each output goes on the model, and worst the same if the model is wrong.
	swings, worst []float64
	// doubt is the standard error of the response, as a share.
	doubt float64
	// least is the step that shows the plant, room the most that the actuator allows, and step the most that the outputs allow too.
	least, room, step float64
}

// choose returns the plainest trial of a control that shows the plant: that with the fewest rounds, and then the longest holds.
// Shorter holds allow larger steps, which show a dead time better.
func (r Request) choose(j int, every float64) (*trial, error) {
	var paths []process.Path
	var time float64
	var integrates, bounded bool
	for i, output := range r.Outputs {
		path := r.Paths[i*len(r.Controls)+j]
		if paths = append(paths, path); path.Gain != 0 {
			// A lag that outlasts the holds acts as an integrator does.
			own := min(settling(path), longestHold(path, every))
			time, integrates = max(time, own), integrates || path.Integrators > 0 || own < settling(path)
			bounded = bounded || sane(output.Move)
		}
	}
	control := r.Controls[j]
	if !bounded {
		return nil, fmt.Errorf("on the model, %s moves no output whose move is given", control.Name)
	}
	if time > 100*mostRows*every {
		return nil, fmt.Errorf("rows every %s are out of all proportion to a plant that settles in %s", phrase.Duration(every),
			phrase.Duration(time))
	}
	round, room := control.pattern(integrates)
	if !(room > 0) {
		return nil, Refusal(control.Name + " rests at a limit, so it cannot bring the output back; test where it has room each way")
	}
	rows := func(seconds float64) int {
		return int(math.Ceil(phrase.RoundUp(max(seconds, fewestRows*every)*(1-1e-9))/every - 1e-9))
	}
	var nearest *trial
	for rounds := 1; rounds <= mostRounds; rounds++ {
		for halvings := range mostHalvings + 1 {
			hold := rows(math.Ldexp(time, -halvings))
			t := &trial{levels: make([]float64, (hold+1)/2), room: room}
			for _, level := range slices.Repeat(round, rounds) {
				t.levels = append(t.levels, slices.Repeat([]float64{level}, hold)...)
			}
			t.levels = append(t.levels, make([]float64, rows(time))...)
			if control.Rate > 0 {
				// The travel from one side to the other then takes a quarter of a hold.
				t.room = min(room, control.Rate*every*float64(hold)/8)
			}
			if r.weigh(t, paths, every); t.step >= t.least {
				return t, nil
			}
			if nearest == nil || t.nearer(nearest, r.Outputs) {
				nearest = t
			}
		}
	}
	return nil, r.refusal(nearest, control)
}

// longestHold returns the seconds beyond which a hold would spend the rows, and the move, on a lag that is far slower than the
// modes. It is infinite for a path with none.
func longestHold(p process.Path, every float64) float64 {
	all := modes(p, every)
	if all == nil {
		return math.Inf(1)
	}
	return heldCycles * 2 * math.Pi / all[0]
}

// pattern returns a round's level for each hold, and the largest step that the limits allow for it.
func (c Control) pattern(integrates bool) (levels []float64, room float64) {
	up, down := c.Room.High, -c.Room.Low
	switch {
	case integrates:
		// The output goes up, down past its start, and back.
		return []float64{1, -1, -1, 1}, min(up, down)
	case up > 4*down:
		return []float64{1, 0}, up
	case down > 4*up:
		return []float64{-1, 0}, down
	}
	return []float64{1, -1}, min(up, down)
}

// weigh fills in a trial's figures, for a path to each output.
func (r Request) weigh(t *trial, paths []process.Path, every float64) {
	t.step = t.room
	var doubts, leasts []float64
	for i, path := range paths {
		output, swing, worst := r.Outputs[i], 0.0, 0.0
		if path.Gain != 0 {
			swing = furthest(path, t.levels, every)
			worst = roughness * max(swing, furthest(paced(path, roughness), t.levels, every),
				furthest(paced(path, 1/roughness), t.levels, every))
			t.step = min(t.step, max(0, output.Move-noiseRoom*output.Noise)/worst)
			doubt := output.Noise * standardError(path, t.levels, every)
			doubts, leasts = append(doubts, doubt), append(leasts, max(doubt/wantedError, plainSwing*output.Noise/swing))
		}
		t.swings, t.worst = append(t.swings, swing), append(t.worst, worst)
	}
	if t.doubt, t.least = slices.Min(doubts), slices.Min(leasts); r.Cascade {
		t.doubt, t.least = slices.Max(doubts), slices.Max(leasts)
	}
	if t.step > 0 {
		unit := math.Pow10(int(math.Floor(math.Log10(t.step))) - 1)
		t.step = phrase.Rounded(math.Floor(t.step/unit+1e-9)*unit, 2)
	}
}

// needs returns the move of an output that would let the trial show the plant. A tenth is added for the rounding of the step.
func (t *trial) needs(i int, o Output) float64 { return noiseRoom*o.Noise + 1.1*t.least*t.worst[i] }

// tightest returns the output whose move falls furthest short, and the factor by which it does.
func (t *trial) tightest(outputs []Output) (at int, factor float64) {
	for i, o := range outputs {
		if own := t.needs(i, o) / o.Move; own > factor {
			at, factor = i, own
		}
	}
	return at, factor
}

// cramped reports whether the actuator rules the trial out, however far the outputs may move.
func (t *trial) cramped() bool { return 1.1*t.least > t.room }

// nearer reports whether the trial asks less of the user than another does.
func (t *trial) nearer(other *trial, outputs []Output) bool {
	if t.cramped() || other.cramped() {
		return t.least/t.room < other.least/other.room
	}
	_, own := t.tightest(outputs)
	_, rival := other.tightest(outputs)
	return own < rival
}

// refusal says what the nearest trial lacks.
func (r Request) refusal(t *trial, c Control) Refusal {
	if t.cramped() {
		const format = "the noise is too large for what %s can do: it needs steps of %g, and has room for %s; " +
			"quieten the sensor, or log more often"
		return Refusal(fmt.Sprintf(format, c.Name, phrase.RoundUp(1.1*t.least), phrase.Short(t.room)))
	}
	i, _ := t.tightest(r.Outputs)
	o := r.Outputs[i]
	const format = "the noise is too large for the move: within %g of %s, no bump in %s shows the plant well enough to tune on; " +
		"allow a move of %g, or quieten the sensor"
	return Refusal(fmt.Sprintf(format, o.Move, o.Name, c.Name, phrase.RoundUp(t.needs(i, o))))
}
