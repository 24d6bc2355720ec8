package wholeloop

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

const (
	// A window lasts for responses times the loop's rise, and shortestWindow rows more, after a move. A quarter of that comes before.
	responses, shortestWindow = 10, 100
	// mostRows is the most that are fitted. To keep to that, rows are left out down to rowsPerRise, and then windows.
	mostRows, rowsPerRise = 2400, 25
	// fewestFree is the fewest rows in control that can fix a PID and the autoregression.
	fewestFree = 50
	// A change is a step if its neighbours are under the share alone of it, and a move if it is over the share notable of the largest.
	alone, notable = 0.2, 0.05
	// timedSteps is the most steps whose time within their row is fitted. Others are taken to fall in its middle.
	timedSteps = 8
	// A control is held once it stands still for longHold times as long as usual, or for atLimit rows at either end of its range.
	longHold, atLimit = 20, 3
	// leastNoise is the error, against a signal's range, that is not held against a model.
	leastNoise = 1e-3
	// lawError is the like against the control's usual change. Blocks differ by that much from any one PID equation.
	lawError = 0.2
	// hiddenGain is the factor by which a filter on the reading may make the control's swings smaller than the gain alone would.
	hiddenGain = 6
)

// rows is a log as it is fitted: its windows end to end, with each signal in its own range.
type rows struct {
	Log
	y, u, r []float64
	// starts has the first row of each window, and then the number of rows. Parts is the like for each move.
	starts, parts []int
	// held marks the rows at which the loop was in manual or at a limit, or had been in the row before.
	held []bool
	// timed has, for each row that ends a step, which of the fitted times it has, or else untimed or smooth.
	timed []int
	// bends has by how much the setpoint's slope, at the start and the end of each row, exceeds its change over that row.
	bends [][2]float64
	// loose has the share of the control's error that is forgiven in each row. It is zero but in the tail of a derivative's kick.
	loose []float64
	// Each row is one in stride of the log's. The loop's rise is in rows.
	stride int
	rise   float64
	// spans has the range of the reading and the control, and floors their least errors. Free counts the rows that are not held.
	spans, floors [2]float64
	steps, free   int
	// mostKp is the highest proportional gain that the control's own swings allow.
	mostKp float64
	// law has the PI of a regression from row to row, and lawLeft the share of the control's changes that it leaves.
	law     []float64
	lawLeft float64
	// EveryPeriod is set if the log has each period of its controller.
	EveryPeriod bool
}

const untimed, smooth = -1, -2

// window is a part of a run, with how much its setpoint moved. Turn counts those of its run that moved more.
type window struct {
	run, from, to, turn int
	moved               float64
}

func newRows(l Log) *rows {
	r := &rows{Log: l}
	var ends [3][2]float64
	for c := range ends {
		ends[c] = [2]float64{math.Inf(1), math.Inf(-1)}
		for _, run := range l.Runs {
			ends[c] = [2]float64{min(ends[c][0], floats.Min(run[c])), max(ends[c][1], floats.Max(run[c]))}
		}
		if !(ends[c][1] > ends[c][0]) {
			return nil
		}
	}
	r.spans = [2]float64{ends[0][1] - ends[0][0], ends[1][1] - ends[1][0]}
	held := holds(l, ends[1])
	if held == nil {
		return nil
	}
	r.rise = rise(l)
	for _, w := range r.windows(held) {
		r.starts = append(r.starts, len(r.y))
		for k, run := w.from, l.Runs[w.run]; k < w.to; k += r.stride {
			r.y, r.u = append(r.y, run[0][k]/r.spans[0]), append(r.u, run[1][k]/r.spans[1])
			r.r = append(r.r, run[2][k]/r.spans[0])
			r.held = append(r.held, slices.Contains(held[w.run][max(w.from, k-r.stride):k+1], true))
		}
	}
	r.starts, r.rise = append(r.starts, len(r.y)), r.rise/float64(r.stride)
	var changes []float64
	for k, held := range r.held {
		if !held && !slices.Contains(r.starts, k) {
			changes = append(changes, math.Abs(r.u[k]-r.u[k-1]))
		}
	}
	if r.free = len(changes); r.free < fewestFree {
		return nil
	}
	slices.Sort(changes)
	r.floors = [2]float64{leastNoise / 2, max(leastNoise/2, lawError*changes[len(changes)/2])}
	r.EveryPeriod = EveryPeriod(l.Runs)
	r.timeSteps()
	r.bend()
	r.loosenKicks(changes[len(changes)/2])
	r.law, r.lawLeft = r.regressed()
	r.mostKp = r.largestKp()
	return r
}

// regressed returns the proportional and integral gains, and the gain on the setpoint, that best explain the control's changes.
func (r *rows) regressed() (gains []float64, left float64) {
	columns, target := linalg.NewColumns(len(r.y), 3), make([]float64, len(r.y))
	for k, held := range r.held {
		if !held && !slices.Contains(r.starts, k) {
			columns.SetRow(k, []float64{r.y[k-1] - r.y[k], (r.r[k] - r.y[k] + r.r[k-1] - r.y[k-1]) / 2, r.r[k] - r.r[k-1]})
			target[k] = r.u[k] - r.u[k-1]
		}
	}
	rest, gains := linalg.NewProjection(columns).Remainder(target)
	return gains, linalg.Ratio(floats.Norm(rest, 2), floats.Norm(target, 2))
}

// largestKp compares the swings of the control with those of the reading, in what the setpoint and the integral do not explain.
// Without it, a far higher gain with a low setpoint weight answers a smooth setpoint alike, and holds the plant to a short delay.
func (r *rows) largestKp() float64 {
	span := max(1, int(r.rise/2))
	var y, u, setpoint, summed []float64
	for w, from := range r.starts[:len(r.starts)-1] {
		for k := from + span; k+span <= r.starts[w+1]; k += span {
			if slices.Contains(r.held[k-span:k+span], true) {
				continue
			}
			swing := func(signal []float64) float64 { return floats.Sum(signal[k:k+span]) - floats.Sum(signal[k-span:k]) }
			y, u, setpoint = append(y, swing(r.y)), append(u, swing(r.u)), append(setpoint, swing(r.r))
			summed = append(summed, floats.Sum(r.r[k-span:k+span])-floats.Sum(r.y[k-span:k+span]))
		}
	}
	if len(y) < fewestFree/2 {
		return 1e6
	}
	others := linalg.NewProjection(linalg.Columns{setpoint, summed})
	y, _ = others.Remainder(y)
	u, _ = others.Remainder(u)
	return min(1e6, hiddenGain*(floats.Norm(u, 2)+1e-9)/(floats.Norm(y, 2)+1e-9))
}

// holds marks the rows of each run at which the control was held. It returns nil if that changes too seldom for a PID that ran in
// every row.
func holds(l Log, ends [2]float64) (held [][]bool) {
	var lengths []int
	for _, run := range l.Runs {
		for from, to := range lagged.Stays(run[1]) {
			lengths = append(lengths, to-from)
		}
	}
	if slices.Sort(lengths); len(lengths) < shortestWindow/10 || lengths[len(lengths)/10] > 1 {
		return nil
	}
	for n, run := range l.Runs {
		held = append(held, make([]bool, len(run[1])))
		for from, to := range lagged.Stays(run[1]) {
			limited := to-from >= atLimit && slices.Contains(ends[:], run[1][from])
			for k := from; k < to && (limited || to-from >= longHold*lengths[len(lengths)/2]); k++ {
				held[n][k] = true
			}
		}
	}
	return held
}

// rise returns the time constant, in rows, of the lag by which the reading best follows the setpoint.
func rise(l Log) (rows float64) {
	most := -1.0
	for lag := 0.5; lag < max(1, float64(l.Runs.Rows(0))/8); lag *= 1.5 {
		var shared, own float64
		for _, run := range l.Runs {
			level, mean := run[2][0], stat.Mean(run[0], nil)
			var sum, squares float64
			for k, r := range run[2] {
				level += (r - level) / (1 + lag)
				v := level - run[2][0]
				shared, sum, squares = shared+v*(run[0][k]-mean), sum+v, squares+v*v
			}
			own += squares - sum*sum/float64(len(run[2]))
		}
		if explained := shared * shared / own; explained > most {
			most, rows = explained, lag
		}
	}
	return max(rows, 0.5)
}

// windows sets the stride, and returns the parts of the log that follow the largest moves, in order. It is nil if the setpoint
// never moved a loop that was in control.
func (r *rows) windows(held [][]bool) (all []window) {
	var largest float64
	for n, run := range r.Runs {
		for k := 1; k < len(run[2]); k++ {
			if !held[n][k] || !held[n][k-1] || run[2][k] != run[2][k-1] && k > 1 && run[2][k-1] == run[2][k-2] {
				largest = max(largest, math.Abs(run[2][k]-run[2][k-1]))
			}
		}
	}
	length, total := int(responses*r.rise)+shortestWindow, 0
	for n, run := range r.Runs {
		for k := 1; k < len(run[2]) && largest > 0; k++ {
			moved := math.Abs(run[2][k] - run[2][k-1])
			if held[n][k] && held[n][k-1] {
				moved = max(moved, math.Abs(run[1][k]-run[1][k-1])*r.spans[0]/r.spans[1])
			}
			if moved <= notable*largest {
				continue
			}
			if last := len(all) - 1; last < 0 || all[last].run != n || all[last].to < k-length/4 {
				all = append(all, window{run: n, from: max(0, k-length/4), to: max(0, k-length/4)})
			}
			w, to := &all[len(all)-1], min(len(run[2]), k+length)
			total, w.to, w.moved = total+to-w.to, to, w.moved+moved*moved
		}
	}
	r.stride = max(1, min((total+mostRows-1)/mostRows, int(r.rise/rowsPerRise)))
	slices.SortStableFunc(all, func(a, b window) int { return cmp.Compare(b.moved, a.moved) })
	// The plant may differ between runs, so each has its turn, and no more than its share.
	turns := map[int]int{}
	for k, w := range all {
		all[k].turn = turns[w.run]
		turns[w.run]++
	}
	slices.SortStableFunc(all, func(a, b window) int { return a.turn - b.turn })
	left := mostRows * r.stride
	share := max(2*length, left/max(1, len(turns)))
	for k := range all {
		if all[k].to = min(all[k].to, all[k].from+min(left, share)); left < min(length/2, mostRows*r.stride) {
			all = all[:k]
			break
		}
		left -= all[k].to - all[k].from
	}
	slices.SortFunc(all, func(a, b window) int { return cmp.Or(a.run-b.run, a.from-b.from) })
	return all
}

// timeSteps finds the steps, and divides the rows at the largest.
func (r *rows) timeSteps() {
	sizes := make([]float64, len(r.y)+1)
	for k := 1; k < len(r.y); k++ {
		if slices.Contains(r.starts, k) {
			continue
		}
		if sizes[k] = math.Abs(r.r[k] - r.r[k-1]); sizes[k] == 0 && r.held[k] && k+1 < len(r.y) && r.u[k] == r.u[k+1] &&
			r.u[k-1] == r.u[max(0, k-2)] {
			sizes[k] = math.Abs(r.u[k] - r.u[k-1])
		}
	}
	var steps []int
	r.timed = slices.Repeat([]int{smooth}, len(r.y))
	for k := 1; k < len(r.y); k++ {
		if sizes[k] > 0 && max(sizes[k-1], sizes[k+1]) < alone*sizes[k] {
			r.timed[k] = untimed
			if sizes[k] > notable*slices.Max(sizes) {
				steps = append(steps, k)
			}
		}
	}
	slices.SortStableFunc(steps, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	// A setpoint that is always on the move has steps only by chance.
	if all := floats.Dot(sizes, sizes); len(steps) > 0 && sizes[steps[0]]*sizes[steps[0]] > all/(4*timedSteps) {
		steps = steps[:min(len(steps), timedSteps)]
		for n, k := range steps {
			r.timed[k] = n
		}
		r.steps, r.parts = len(steps), append(slices.Sorted(slices.Values(steps)), len(r.y))
		return
	}
	for k := range timedSteps {
		r.parts = append(r.parts, k*len(r.y)/(timedSteps-1))
	}
}

// bend draws a smooth setpoint between its rows as a Catmull-Rom spline. A derivative term feels its slope at each row, which a
// straight line would give half a row late.
func (r *rows) bend() {
	r.bends = make([][2]float64, len(r.y))
	for w, from := range r.starts[:len(r.starts)-1] {
		for k := from + 1; k+1 < r.starts[w+1]; k++ {
			if before, after := r.r[k]-r.r[k-1], r.r[k+1]-r.r[k]; r.timed[k] == smooth && r.timed[k+1] == smooth && before*after != 0 {
				r.bends[k][1], r.bends[k+1][0] = (after-before)/2, (before-after)/2
			}
		}
	}
}

// A control that gives back the share kickFall of its jump within a row had a kick. Snapshots of its tail depend on the block's
// filter and period, so they are known only to the share kickError of each fall.
const kickFall, kickError = 0.25, 0.2

// loosenKicks keeps those few rows from outweighing the rest. Usual is the size of the control's change in a row.
func (r *rows) loosenKicks(usual float64) {
	r.loose = make([]float64, len(r.y))
	if r.EveryPeriod {
		return
	}
	for step, timed := range r.timed {
		if timed == smooth {
			continue
		}
		jump := r.u[step] - r.u[step-1]
		for k, left := step, jump; k+1 < len(r.u) && (r.u[k]-r.u[k+1])/left > kickFall; k++ {
			fall := r.u[k] - r.u[k+1]
			r.loose[k], left = 1-usual/math.Hypot(usual, kickError*fall), fall
		}
	}
}
