package sampled

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The numbers by which a program remembers what holds its setpoints.
const (
	// CalmRamps is the number of time constants of the feedback's running mean in one Ramp.
	CalmRamps = 8
	// NearJumps is the error, against a sensor's Jump, within which a program with no Copy is at its setpoint.
	NearJumps = 0.25
)

// State is a Program as it runs. It is for simulation, and for checking exported code.
type State struct {
	program *Program
	copied  *Copy
	curves  Curves
	guard   *Guard
	watches []watch
	// z is the feedback's state, and x the copy's.
	z, x []float64
	// y0, d0 and w0 are the origins of the outputs, the disturbances and the controls' effects.
	y0, d0, w0 []float64
	// setpoints are the last finite ones. Each aim is its setpoint less y0, less the part of its gap that the ramp has yet to take up.
	setpoints, aims, gaps []float64
	// led has the aims, each advanced along the slope of its setpoint.
	led    []float64
	slopes []slope
	// moved has what each output has done that the copy does not explain.
	moved []float64
	// goal has the aims that the limits allow, and then the disturbances.
	goal []float64
	// calm is the running mean of the feedback, which stands in for it while readings are missing.
	calm []float64
	// lines has the past of each tap, and then of each disturbance.
	lines [][]float64
	u     []float64
	// periods counts all since the first reading, and steps those of the ramp. Missed counts those on end without
	// an output, flawed those with any value set aside, and recovering those that are left of a Recovery.
	// Blind counts those of the missed ones in which an output was invalid.
	periods, steps, missed, flawed, recovering, blind int
	// The rest is room to work in.
	ahead, due, e, b, cut, pushed, next []float64
}

// Start is StartAt for outputs that are not known.
func (p *Program) Start(u, d []float64) *State {
	return p.StartAt(slices.Repeat([]float64{math.NaN()}, len(p.Measured)), u, d)
}

// StartAt takes over from the controls u, with the outputs y and the disturbances d. The plant is taken to be about
// at rest, and the first readings are held against these. The program must be valid.
func (p *Program) StartAt(y, u, d []float64) *State {
	s := &State{program: p, copied: cmp.Or(p.Copy, &Copy{}), curves: *cmp.Or(p.Curves, &Curves{}), guard: p.Guarded()}
	room := func(size int, parts ...*[]float64) {
		for _, part := range parts {
			*part = make([]float64, size)
		}
	}
	room(len(p.A), &s.z)
	room(len(s.copied.A), &s.x)
	room(max(len(s.z), len(s.x)), &s.next)
	room(len(y), &s.y0, &s.setpoints, &s.aims, &s.led, &s.gaps, &s.moved, &s.ahead, &s.due, &s.e)
	room(len(u), &s.u, &s.w0, &s.calm, &s.b, &s.cut)
	room(len(y)+len(d), &s.goal)
	room(len(u)+len(d), &s.pushed)
	for j, v := range u {
		if !finite(v) {
			v = p.Steady[j]
		}
		s.u[j] = within(v, p.Low[j], p.High[j])
	}
	s.slopes = make([]slope, len(p.Leads))
	sensors := p.Sensors()
	for i, v := range y {
		s.watches = append(s.watches, newWatch(sensors[i], v, s.curves.Output))
	}
	for k, v := range d {
		s.watches = append(s.watches, newWatch(sensors[len(y)+k], v, nil))
		s.d0 = append(s.d0, Largest)
	}
	for _, tap := range s.copied.Taps {
		s.lines = append(s.lines, make([]float64, tap.Delay))
	}
	for _, wait := range s.copied.Waits {
		s.lines = append(s.lines, make([]float64, wait))
	}
	return s
}

// Status says whether the last Step used its readings.
func (s *State) Status() Status {
	switch {
	case s.missed > s.guard.Patience:
		return Lost
	case s.flawed > 0:
		return SetAside
	}
	return Using
}

// Step returns the controls for one period, from the setpoints r, the outputs y and the disturbances d. They are always
// within their limits, and are valid until the next call. An error that is there at the first step is taken up by a ramp.
//
// A value that is not finite, or that the Guard does not believe, is set aside. A lone one holds the controls. After that,
// a setpoint or a disturbance keeps its last value. For an output, the feedback is frozen while the copy finishes its move,
// and later the controls go to their safe values. They move on from there without a jump once readings are back.
// A jump that is believed at last is no outage: the feedback answers it in full.
func (s *State) Step(r, y, d []float64) []float64 {
	s.expect()
	gone := s.missed
	if gone == 0 {
		s.blind = 0
	}
	s.screen(r, y, d)
	if s.periods == 0 && (s.missed > 0 || slices.ContainsFunc(r[:s.program.Held()], notFinite)) {
		s.failSafe()
		return s.u
	}
	switch {
	case s.periods == 0:
		s.takeOver()
	case s.missed == 0 && (s.blind >= Lasting-1 || gone >= min(Passing, s.guard.Patience+1)):
		s.resume(gone > s.guard.Patience && len(s.guard.Safe) > 0)
	}
	s.aim()
	s.wait()
	s.govern()
	holding := s.flawed == 1 || s.missed == 1
	if !s.act(holding) {
		*s = *s.program.StartAt(y, s.u, d)
		return s.u
	}
	s.advance(holding || s.missed > 0)
	return s.u
}

// expect sets what the copy has done to each output: ahead of the dead time, and due now.
func (s *State) expect() {
	clear(s.ahead)
	clear(s.due)
	for k, tap := range s.copied.Taps {
		now := floats.Dot(tap.C, s.x)
		s.ahead[tap.Output] += now
		s.due[tap.Output] += s.late(k, now)
	}
}

// screen takes in the values that can be believed, and counts the periods in which some cannot.
func (s *State) screen(r, y, d []float64) {
	seen, whole, valid := true, true, true
	for i, v := range y {
		w := &s.watches[i]
		expected := w.last
		if s.periods > 0 {
			expected = s.y0[i] + s.due[i] + s.moved[i]
		}
		seen, valid = w.believes(v, s.curves.Output, expected) && seen, valid && w.valid(v)
		if i >= s.program.Held() {
			continue
		}
		if finite(r[i]) {
			s.setpoints[i] = s.curves.Output.At(r[i])
		} else {
			whole = false
		}
	}
	for k, v := range d {
		w := &s.watches[len(y)+k]
		if !finite(s.d0[k]) {
			s.d0[k] = w.last
		}
		whole = w.believes(v, nil, w.last) && whole
	}
	if !valid {
		s.blind = min(s.blind+1, Lasting)
	}
	s.missed, s.flawed = onEnd(s.missed, !seen), onEnd(s.flawed, !seen || !whole)
}

// onEnd returns the count of the periods on end for which something has been so.
func onEnd(count int, so bool) int {
	if !so {
		return 0
	}
	return min(count, mostPeriods) + 1
}

// failSafe puts the controls at their safe values, if the readings are lost.
func (s *State) failSafe() {
	for j := 0; s.Status() == Lost && j < len(s.u); j++ {
		if v, given := s.guard.Safe[s.program.Controls[j]]; given {
			s.u[j] = v
		}
	}
}

// takeOver makes the present controls and readings the origin.
func (s *State) takeOver() {
	clear(s.z)
	for j, v := range s.u {
		s.w0[j], s.calm[j] = s.curves.Control.At(v), 0
	}
	for i := range s.y0 {
		s.y0[i], s.moved[i], s.aims[i] = s.watches[i].last, 0, 0
		s.gaps[i] = (s.setpoints[i] - s.y0[i]) / s.left()
	}
}

// resume goes on after readings were missing for long. The feedback never sees what the outputs did meanwhile:
// that moves their origin, and a ramp takes it up. The controls' origin takes up the step from the mean to the feedback.
func (s *State) resume(fromSafe bool) {
	// A ramp that has just begun goes on, or frequent outages would stall it.
	if fromSafe || 2*s.steps >= s.program.Ramp {
		s.steps = 0
	}
	if fromSafe {
		s.recovering = Recovery
	}
	if s.program.Copy == nil {
		s.takeOver()
		return
	}
	for j := range s.u {
		b := floats.Dot(s.program.C[j], s.z) + floats.Dot(s.program.D[j], s.moved)
		s.w0[j], s.calm[j] = s.w0[j]+s.calm[j]-b, b
	}
	for i := range s.y0 {
		s.y0[i] = s.watches[i].last - s.due[i] - s.moved[i]
		target := s.setpoints[i] - s.y0[i]
		s.aims[i] = between(s.aims[i], s.ahead[i], target)
		if fromSafe {
			s.aims[i] = s.ahead[i]
		}
		s.gaps[i] = (target - s.aims[i]) / s.left()
	}
}

// left returns the share of the ramp that is still to come.
func (s *State) left() float64 {
	done := float64(s.steps) / float64(s.program.Ramp)
	return 1 - done*done*(3-2*done)
}

// aim moves each aim along the ramp. It stays between the last aim and the setpoint, whatever that does.
func (s *State) aim() {
	left := s.left()
	for i := range s.aims {
		if i >= s.program.Held() {
			s.setpoints[i] = s.y0[i]
		}
		target := s.setpoints[i] - s.y0[i]
		short := between(left*s.gaps[i], 0, target-s.aims[i])
		if left > 0 {
			s.gaps[i] = short / left
		}
		s.aims[i], s.led[i] = target-short, target-short
		if leads := s.program.Leads; leads != nil {
			s.led[i] += s.slopes[i].follow(s.setpoints[i], leads[i])
		}
		if s.missed == 0 {
			s.moved[i] = s.watches[i].last - s.y0[i] - s.due[i]
		}
	}
}

// wait holds each disturbance back until the controls must act.
func (s *State) wait() {
	for k, origin := range s.d0 {
		var change float64
		if finite(origin) {
			change = s.watches[len(s.y0)+k].last - origin
		}
		s.goal[len(s.y0)+k] = s.late(len(s.copied.Taps)+k, change)
	}
}

// govern is a reference governor: it cuts each goal to what its paired control can hold at rest, so that the other
// outputs keep theirs. It takes one projected Gauss–Seidel sweep in each period.
func (s *State) govern() {
	p := s.program
	if p.Pairs == nil {
		copy(s.goal, s.led)
	}
	for j, i := range p.Pairs {
		row := p.Holding[j]
		s.goal[i] = 0
		others := s.w0[j] + s.calm[j] + floats.Dot(row, s.goal[:len(row)])
		s.goal[i] = between(s.led[i], (p.Low[j]-others)/row[i], (p.High[j]-others)/row[i])
	}
}

// act sets the controls. It reports false, and leaves them, if a state has overflowed.
func (s *State) act(holding bool) bool {
	p, c := s.program, s.copied
	copy(s.e, s.moved)
	if p.Copy == nil {
		floats.Sub(s.e, s.aims)
	}
	var bias float64
	if s.curves.Bias != nil {
		bias = s.curves.Bias.At(s.y0[0]+s.ahead[0]) - s.curves.Bias.At(s.y0[0])
	}
	for j := range s.u {
		s.b[j] = floats.Dot(p.C[j], s.z) + floats.Dot(p.D[j], s.e)
		if p.Copy != nil {
			s.pushed[j] = floats.Dot(c.F[j], s.x)
		}
		if !finite(s.b[j]) || !finite(s.pushed[j]) {
			return false
		}
	}
	for j, last := range s.u {
		if holding || s.missed > 0 {
			s.b[j] = s.calm[j]
		}
		base := s.w0[j] + s.b[j] + bias
		wanted := base
		if p.Copy != nil {
			wanted += s.overridden(floats.Dot(c.N[j], s.goal) - s.pushed[j])
		} else if s.missed > 0 {
			wanted += s.steady(j)
		}
		slew := s.slew(j, holding)
		s.u[j] = within(within(s.curves.Control.Inverse().At(wanted), last-slew, last+slew), p.Low[j], p.High[j])
		s.cut[j], s.pushed[j] = -wanted, -base
	}
	s.failSafe()
	for j, u := range s.u {
		applied := s.curves.Control.At(u)
		s.cut[j] += applied
		s.pushed[j] += applied
	}
	return true
}

// steady returns the change in control j that holds the aims, for a program with no copy.
func (s *State) steady(j int) float64 {
	if s.program.Holding == nil {
		return 0
	}
	return floats.Dot(s.program.Holding[j], s.aims)
}

// slew returns the most that control j may move in this period.
func (s *State) slew(j int, holding bool) float64 {
	switch {
	case holding:
		return 0
	case s.recovering > 0:
		return min(s.guard.Slew[j]*float64(1+Recovery-s.recovering), s.program.Rate(j))
	}
	return s.program.Rate(j)
}

// advance moves the states on by a period. The feedback's stays as it is while frozen.
func (s *State) advance(frozen bool) {
	p := s.program
	copy(s.pushed[len(s.u):], s.goal[len(s.y0):])
	s.move(s.x, s.copied.A, s.copied.B, s.pushed)
	s.periods++
	s.steps, s.recovering = min(s.steps+1, p.Ramp), max(s.recovering-1, 0)
	if frozen {
		return
	}
	s.move(s.z, p.A, p.B, s.e)
	near := true
	if p.Copy == nil {
		for i, row := range p.AntiWindup {
			s.z[i] += floats.Dot(row, s.cut)
		}
		for i, e := range s.e[:p.Held()] {
			near = near && math.Abs(e) < NearJumps*s.watches[i].Jump
		}
		// The feedback has made the moves too, which are no part of its mean.
		for j := range s.b {
			s.b[j] += s.cut[j] - s.steady(j)
		}
	}
	for j := 0; near && j < len(s.b); j++ {
		s.calm[j] += min(1, CalmRamps/float64(p.Ramp)) * (s.b[j] - s.calm[j])
	}
}

// late puts a value into line k, and returns the one that comes out.
func (s *State) late(k int, v float64) float64 {
	if line := s.lines[k]; len(line) > 0 {
		v, line[s.periods%len(line)] = line[s.periods%len(line)], v
	}
	return v
}

func (s *State) move(state []float64, a, b [][]float64, inputs []float64) {
	for i := range state {
		s.next[i] = floats.Dot(a[i], state) + floats.Dot(b[i], inputs)
	}
	copy(state, s.next)
}
