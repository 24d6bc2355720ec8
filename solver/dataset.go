package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"alphapi/sim"
)

const (
	// defaultStride is the number of steps in a default interval.
	defaultStride = 10
	// keptSamples is the size of the random sample of rows that is kept.
	keptSamples = 1024
	// maxValue keeps the square of any logged value finite.
	maxValue = 1e100
)

// Dataset reduces logs to the integrals that off-policy α-PI needs. It sees
// each sample once, and its memory does not grow with their number.
// A Dataset is not safe for concurrent use.
type Dataset struct {
	game      *game
	settings  Settings
	names     []string
	intervals *intervals

	buffer rowBuffer
	// judged counts the buffer's rows that have been tested for a gap.
	judged int
	window stepWindow
	run    RunSummary

	summary DataSummary
	region  Region
	// kept holds x, u and w for a uniform sample of the rows.
	kept [][]float64
	rng  *rand.Rand
	// failure is an error after which the integrals are incomplete.
	failure error
}

// RunSummary describes one run of a Dataset.
type RunSummary struct {
	Rows int
	// Gaps counts the time steps that were too long to integrate across.
	Gaps int
	// GapStart and GapEnd are the times on either side of the first gap.
	GapStart, GapEnd float64
}

// NewDataset returns an empty Dataset for the problem.
func NewDataset(p Problem, settings *Settings) (*Dataset, error) {
	g, s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	l, err := newLayout(g)
	if err != nil {
		return nil, err
	}
	names := slices.Concat([]string{"t"}, g.States, g.Controls, g.Disturbances)
	return &Dataset{
		game: g, settings: s, names: names, intervals: newIntervals(l, s.Interval),
		buffer: rowBuffer{states: g.n, width: len(names)},
		region: Cube(g.n, math.Inf(-1)), rng: rand.New(rand.NewPCG(1, 2)),
	}, nil
}

// Add appends a copy of s to the current run. Values must be finite and time
// must increase; a sample that breaks either rule is refused.
func (d *Dataset) Add(s sim.Sample) error {
	g, b := d.game, &d.buffer
	if len(s.X) != g.n || len(s.U) != g.m || len(s.W) != g.q {
		return fmt.Errorf("the sample has %d states, %d controls and %d disturbances, but the problem has %d, %d and %d",
			len(s.X), len(s.U), len(s.W), g.n, g.m, g.q)
	}
	i := b.len()
	b.data = append(append(append(append(b.data, s.T), s.X...), s.U...), s.W...)
	if err := d.validateRow(i); err != nil {
		b.data = b.data[:i*b.width]
		return err
	}
	b.joined = append(b.joined, d.run.Rows > 0)
	for k, v := range s.X {
		if v < d.region.Lower[k] {
			d.region.Lower[k] = v
		}
		if v > d.region.Upper[k] {
			d.region.Upper[k] = v
		}
	}
	if d.summary.Rows++; len(d.kept) < keptSamples {
		d.kept = append(d.kept, slices.Clone(b.row(i)[1:]))
	} else if k := d.rng.IntN(d.summary.Rows); k < keptSamples {
		copy(d.kept[k], b.row(i)[1:])
	}
	if d.run.Rows++; d.run.Rows > 1 {
		if d.window.add(s.T - b.time(i-1)); d.window.count%gapWindow == 0 {
			d.findGaps()
			d.integrate(false)
		}
	}
	return d.failure
}

func (d *Dataset) validateRow(i int) error {
	row := d.buffer.row(i)
	for k, v := range row {
		if !(math.Abs(v) <= maxValue) {
			return fmt.Errorf("%s is %g; values must be finite and within ±%g", d.names[k], v, maxValue)
		}
	}
	if d.run.Rows == 0 {
		return nil
	}
	switch previous := d.buffer.time(i - 1); {
	case row[0] < previous:
		return fmt.Errorf("time runs backwards, from %.12g to %.12g; give each run separately", previous, row[0])
	case row[0] == previous:
		return fmt.Errorf("time does not increase: it is %.12g twice; remove the repeated row or record time with more digits", previous)
	}
	return nil
}

// EndRun ends the current run, so that the next sample starts a new one.
func (d *Dataset) EndRun() (RunSummary, error) {
	if d.run.Rows == 0 {
		return RunSummary{}, d.failure
	}
	d.findGaps()
	d.integrate(true)
	run := d.run
	d.summary.Runs++
	d.summary.Gaps += run.Gaps
	d.run, d.window = RunSummary{}, stepWindow{}
	return run, d.failure
}

// findGaps cuts the run at each overlong step among the rows not yet judged.
func (d *Dataset) findGaps() {
	b, longest := &d.buffer, d.settings.MaxStep*(1+1e-9)
	if longest == 0 && d.window.count > 0 {
		longest = d.window.longestStep()
	}
	for i := d.judged; i < b.len(); i++ {
		if b.joined[i] && b.time(i)-b.time(i-1) > longest {
			b.joined[i] = false
			if d.run.Gaps++; d.run.Gaps == 1 {
				d.run.GapStart, d.run.GapEnd = b.time(i-1), b.time(i)
			}
		}
	}
	d.judged = b.len()
}

// affordableStride returns the most steps per interval, up to the default,
// that leave three intervals for each unknown.
func (d *Dataset) affordableStride() int {
	return max(1, min(defaultStride, d.summary.Rows/(3*d.game.unknowns())))
}

// integrate passes the buffered rows on, unless the default interval still
// depends on how many more rows come.
func (d *Dataset) integrate(endsRun bool) {
	iv := d.intervals
	if iv.length == 0 && iv.stride == 0 {
		if d.affordableStride() < defaultStride {
			return
		}
		iv.stride = defaultStride
	}
	if d.failure != nil || d.buffer.len() == 0 {
		return
	}
	var done int
	done, d.failure = iv.consume(&d.buffer, endsRun)
	d.buffer.drop(done)
	d.judged -= done
}

// finish ends the current run and integrates whatever is left.
func (d *Dataset) finish() error {
	if _, err := d.EndRun(); err != nil {
		return err
	}
	if d.intervals.stride == 0 && d.summary.Rows > 0 {
		d.intervals.stride = d.affordableStride()
		d.integrate(true)
	}
	return d.failure
}
