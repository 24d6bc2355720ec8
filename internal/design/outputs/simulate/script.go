package simulate

import (
	"cmp"
	"math"
	"slices"

	"alphapi/goal"
	"alphapi/internal/kernel/phrase"
	"alphapi/sampled"
)

const (
	// Settled is the share of its largest error within which the output must stay, unless a script says otherwise.
	Settled = goal.SettledShare
	// Near is the share of its largest error within which an output counts as back, for the time that is stated.
	Near = 0.05
	// patience is the number of the plant's and the controller's times that an output may take to settle.
	patience = 12
	// settledBy is the share of its run by which it must have.
	settledBy = 0.8
	// LongestScript is the most periods in a script's own length.
	LongestScript = 20_000_000
	// compared is the number of its time constants over which a reference model is held against the output.
	compared = 6
	// LongestReference is the most periods in a reference model's time constant, for a run to show that the loop settles.
	LongestReference = longestRun / compared
	// Risen is the share of a move that a single lag has made after its time constant.
	Risen = 1 - 1/math.E
)

// Script is what a loop is put through, from rest.
type Script struct {
	// Points has the times and the values that the setpoint passes through, in straight lines. The plant rests at the first.
	Points [][2]float64
	// Load is added to the control from the start.
	Load float64
	// Small leaves out the actuator's limits, as for a step that is too small to meet them.
	// A Load has a size, and so meets the rate limit.
	Small bool
	// Reference, if it is not zero, is the time constant of a reference model that the output is held against.
	Reference float64
	// Within and Deadline, if they are not zero, are the error that counts as settled and the seconds by which it must have. Time
	// at a limit does not count.
	Within, Deadline float64
}

// Move returns the script of a large one, which must settle to within an error. It may take as long as the plant would if it
// were left to itself, and the loop's own time beside that: a slower loop has stalled short of its setpoint. Slower is any time
// constant that its user asked for.
func (r *Rig) Move(from, to, within, slower float64) Script {
	s := Step(from, to)
	s.Within = cmp.Or(within, phrase.RoundUp(Settled*math.Abs(to-from)))
	if r.Settles() {
		lags := 1 + math.Log(max(1, math.Abs(to-from)/s.Within))
		s.Deadline = (lags*r.Slowest + patience*(2*(r.Lag-r.Slowest)+slower)) / settledBy
	}
	return s
}

// Step returns the script of one in the setpoint.
func Step(from, to float64) Script { return Script{Points: [][2]float64{{0, from}, {0, to}}} }

// Ends returns the first and the last setpoint.
func (s Script) Ends() (from, to float64) { return s.Points[0][1], s.Points[len(s.Points)-1][1] }

// Length returns the time for which the setpoint moves. A script that has none runs until the output settles.
func (s Script) Length() float64 { return s.Points[len(s.Points)-1][0] - s.Points[0][0] }

// Run is what a loop did. Times are in seconds.
type Run struct {
	// Overshoot is how far the output passed the last setpoint, and Largest is its largest error.
	Overshoot, Largest float64
	// Left is its largest error after the time Waited, unless it settled. It is infinite if the output ran away.
	Left, Waited float64
	// Settling is the time after which the error stayed near zero, and Rise that at which a move had Risen.
	Settling, Rise float64
	// RMS is that of the error, and Mismatch that of the difference from a reference model.
	RMS, Mismatch float64
	// Travel sums the control's changes, Effort integrates the square of its rate, and Quickest is the highest rate.
	Travel, Effort, Quickest float64
	AtLimit                  float64
}

// Watcher is told the signals of each period. It returns false once it needs no more.
type Watcher func(period int, setpoint, output, control float64) (more bool)

// Run puts a loop through a script. Pace is about the controller's slowest time. The watcher may be nil.
func (r *Rig) Run(model Model, c Controller, s Script, pace float64, watch Watcher) (run Run) {
	from, to := s.Ends()
	plant, h, actuator := model(from), r.Period, r.Actuator
	if s.Small {
		actuator = Actuator{Limit: sampled.Unlimited()}
	}
	if s.Load != 0 {
		actuator.Rate = r.Rate
	}
	loop, last, way := New(plant, c, 0, h, actuator), actuator.Limit.Clamp(plant.U0[0]), math.Copysign(1, to-from)
	loop.Load[0] = s.Load
	timed, allowed := s.Length() > 0, cmp.Or(s.Deadline, patience*(r.Lag+pace))/h
	periods := longestRun
	if timed {
		periods = int(min(s.Length()/h, LongestScript)) + 1
	}
	var busy, spent, point, k int
	late, before, watched := 0.0, from, watch != nil
	for ; k < periods; k++ {
		time, setpoint := float64(k)*h, to
		for point+1 < len(s.Points) && s.Points[point+1][0] <= s.Points[0][0]+time {
			point++
		}
		if point+1 < len(s.Points) {
			a, b := s.Points[point], s.Points[point+1]
			setpoint = a[1] + (b[1]-a[1])*(s.Points[0][0]+time-a[0])/(b[0]-a[0])
		}
		loop.R[0] = setpoint
		loop.Step()
		y, u := loop.Y[0], loop.U[0]
		e := math.Abs(setpoint - y)
		if !(e < 1e50) {
			return Run{Overshoot: e, Largest: math.Inf(1), Left: math.Inf(1), RMS: math.Inf(1), Mismatch: math.Inf(1), Effort: math.Inf(1)}
		}
		watched = watched && watch(k, setpoint, y, u)

		run.Overshoot, run.Largest, run.RMS = max(run.Overshoot, way*(y-to)), max(run.Largest, e), run.RMS+e*e
		run.Travel, run.Effort, run.Quickest = run.Travel+math.Abs(u-last), run.Effort+(u-last)*(u-last)/h,
			max(run.Quickest, math.Abs(u-last)/h)
		if share := (y - from) / (to - from); to != from {
			if run.Rise == 0 && share >= Risen {
				run.Rise = time - h*(share-Risen)/(share-(before-from)/(to-from))
			}
			if since := (time - r.DeadTime) / s.Reference; since > 0 && since < compared {
				miss := share + math.Expm1(-since)
				run.Mismatch += miss * miss * h / (compared * s.Reference)
			}
		}
		if e > cmp.Or(s.Within, Near*run.Largest) {
			run.Settling = time + h
		}
		if e >= cmp.Or(s.Within, Settled*run.Largest) {
			busy = k
		}
		limited := loop.Lagging || !s.Small && (u <= r.Limit.Low || u >= r.Limit.High)
		if limited {
			run.AtLimit += h
		}
		// Time at a limit does not count while the output is on its way.
		if !limited || way*(y-before) <= 1e-3*Settled*run.Largest*h/r.Lag || way*(y-to) > 0 {
			spent++
		}
		if last, before = u, y; float64(spent) > 0.75*allowed || 4*k > 3*periods {
			late, run.Waited = max(late, e), cmp.Or(run.Waited, time)
		}
		calm := float64(k) > 1.5*float64(busy)+3*r.DeadTime/h+5
		if !timed && !watched && (calm || float64(spent) > allowed) {
			break
		}
	}
	if !timed && float64(busy) > settledBy*float64(k) {
		run.Left = late
	}
	// An output that settled before the reference model did stays at its setpoint, so the rest of the mismatch has a closed form.
	if since := (float64(k)*h - r.DeadTime) / s.Reference; since > 0 && since < compared {
		run.Mismatch += (math.Exp(-2*since) - math.Exp(-2*compared)) / (2 * compared)
	}
	run.RMS, run.Mismatch = math.Sqrt(run.RMS/float64(max(k, 1))), math.Sqrt(run.Mismatch)
	return run
}

// shownPoints are kept at even times for a plot. A peak may come long before a slow tail ends, so near the start no step
// between points is more than one part in earlyPoints of the time so far.
const shownPoints, earlyPoints = 160, 8

// series keeps a run's signals at some times.
type series struct{ time, setpoint, output, control []float64 }

// watcher returns one that keeps so many periods.
func (s *series) watcher(periods int, period float64) Watcher {
	stride, early := 1+periods/shownPoints, 0
	return func(k int, setpoint, output, control float64) bool {
		if k%stride == 0 || k == early && k < earlyPoints*stride {
			early = k + 1 + k/earlyPoints
			s.time, s.setpoint = append(s.time, float64(k)*period), append(s.setpoint, setpoint)
			s.output, s.control = append(s.output, output), append(s.control, control)
		}
		return k < periods
	}
}

// band returns the least and the most output at each of the first's times.
func band(all []series) (low, high []float64) {
	low, high = slices.Clone(all[0].output), slices.Clone(all[0].output)
	for _, s := range all {
		for k, v := range s.output[:min(len(s.output), len(low))] {
			low[k], high[k] = min(low[k], v), max(high[k], v)
		}
	}
	return low, high
}
