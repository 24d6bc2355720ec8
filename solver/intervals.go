package solver

import (
	"fmt"
	"math"
	"slices"

	"alphapi/internal/linalg"

	"gonum.org/v1/gonum/floats"
)

const (
	// holdOutEvery is the spacing of the intervals left out of the fit.
	holdOutEvery = 5
	// lookahead is the number of steps examined in choosing a panel.
	lookahead = 12
)

// rowBuffer holds samples that have not been integrated yet.
type rowBuffer struct {
	states, width int
	// data has a row of t, x, u and w per sample.
	data []float64
	// joined is false for a row that starts a run or follows a gap.
	joined []bool
}

func (b *rowBuffer) len() int               { return len(b.joined) }
func (b *rowBuffer) row(i int) []float64    { return b.data[i*b.width : (i+1)*b.width] }
func (b *rowBuffer) time(i int) float64     { return b.data[i*b.width] }
func (b *rowBuffer) state(i int) []float64  { return b.row(i)[1 : 1+b.states] }
func (b *rowBuffer) inputs(i int) []float64 { return b.row(i)[1+b.states:] }

func (b *rowBuffer) drop(rows int) {
	b.data, b.joined = slices.Delete(b.data, 0, rows*b.width), slices.Delete(b.joined, 0, rows)
}

// intervals turns samples into one compressed row per interval.
//
// An interval is made of panels. The inputs are constant within a panel, so
// no quadrature rule spans a jump.
type intervals struct {
	*layout
	// An interval lasts length seconds or, if that is zero, stride steps.
	length float64
	stride int

	fit, heldOut *linalg.Compressor

	// The open interval: its row, its start time and its steps so far.
	row   []float64
	start float64
	steps int
	// slotValues holds the slots at the open interval's last sample.
	slotValues, sum, critic []float64

	// Totals over all intervals.
	duration, trapezoidDuration float64
	totalSteps, trapezoidSteps  int
}

func newIntervals(l *layout, length float64) *intervals {
	return &intervals{
		layout: l, length: length, fit: linalg.NewCompressor(l.width()), heldOut: linalg.NewCompressor(l.width()),
		row: make([]float64, l.width()), slotValues: make([]float64, l.slots()), sum: make([]float64, l.slots()),
		critic: make([]float64, l.game.nc),
	}
}

func (iv *intervals) count() int { return iv.fit.Rows + iv.heldOut.Rows }

// consume integrates b's first rows and returns how many are finished with.
// Unless b's last row ends a run, it leaves room to look ahead.
func (iv *intervals) consume(b *rowBuffer, endsRun bool) (done int, err error) {
	last := b.len() - 1
	i, stop := 0, last
	if !endsRun {
		stop -= lookahead
	}
	for i < stop && err == nil {
		if !b.joined[i+1] {
			i++
			continue
		}
		if iv.steps == 0 {
			iv.open(b, i)
		}
		i += iv.addPanel(b, i, iv.choosePanel(b, i))
		if i == last || !b.joined[i+1] || iv.complete(b, i, iv.steps) {
			err = iv.close(b, i)
		}
	}
	return i, err
}

// complete reports whether the open interval would be long enough if it ended
// at row i after so many steps.
func (iv *intervals) complete(b *rowBuffer, i, steps int) bool {
	if iv.length == 0 {
		return steps >= iv.stride
	}
	return b.time(i)-iv.start >= iv.length-(b.time(i)-b.time(i-1))/2
}

// choosePanel returns the number of steps in the panel that starts at row i.
// It lets an interval run one row long to avoid a panel of a single step,
// which only the trapezoid can integrate.
func (iv *intervals) choosePanel(b *rowBuffer, i int) int {
	held, last := 1, b.len()-1
	for held < lookahead && i+held < last && b.joined[i+held+1] && slices.Equal(b.inputs(i+held), b.inputs(i)) {
		held++
	}
	steps := 1
	for steps < held && !iv.complete(b, i+steps, iv.steps+steps) {
		steps++
	}
	if iv.steps+steps > 1 {
		if steps = max(steps, min(2, held)); held-steps == 1 {
			steps = held
		}
	}
	if steps > maxPanel {
		return min(maxPanel, steps-3)
	}
	return steps
}

// addPanel integrates up to steps steps from row i, and returns how many.
func (iv *intervals) addPanel(b *rowBuffer, i, steps int) int {
	var times, weights [maxPanel + 1]float64
	for k := range steps + 1 {
		times[k] = b.time(i + k)
	}
	for !panelWeights(weights[:], times[:steps+1]) {
		steps--
	}
	floats.ScaleTo(iv.sum, weights[0], iv.slotValues)
	for k := 1; k <= steps; k++ {
		iv.eval(iv.slotValues, b.state(i+k))
		floats.AddScaled(iv.sum, weights[k], iv.slotValues)
	}
	inputs, integrals := b.inputs(i), iv.row[iv.firstIntegral():]
	for k, in := range iv.integrals {
		v := iv.sum[in.slot]
		if in.input != noInput {
			v *= inputs[in.input]
		}
		integrals[k] += v
	}
	iv.steps += steps
	if steps == 1 {
		iv.trapezoidSteps++
		iv.trapezoidDuration += times[1] - times[0]
	}
	return steps
}

func (iv *intervals) open(b *rowBuffer, i int) {
	clear(iv.row)
	iv.start = b.time(i)
	iv.addEnd(b.state(i), -1)
	iv.eval(iv.slotValues, b.state(i))
}

func (iv *intervals) addEnd(x []float64, sign float64) {
	g := iv.game
	g.Critic.Eval(iv.critic, x)
	floats.AddScaled(iv.row[:g.nc], sign, iv.critic)
	floats.AddScaled(iv.row[g.nc:g.nc+g.n], sign, x)
}

func (iv *intervals) close(b *rowBuffer, i int) error {
	iv.addEnd(b.state(i), 1)
	iv.duration += b.time(i) - iv.start
	iv.totalSteps += iv.steps
	iv.steps = 0
	if slices.ContainsFunc(iv.row, func(v float64) bool { return !(math.Abs(v) < 1e140) }) {
		return fmt.Errorf("between t = %.9g and %.9g, Q or a basis term overflows or is not defined", iv.start, b.time(i))
	}
	if (iv.count()+1)%holdOutEvery == 0 {
		iv.heldOut.Add(iv.row)
	} else {
		iv.fit.Add(iv.row)
	}
	return nil
}
