package block

import (
	"math"

	"alphapi/sampled"
)

// Gains are a PID's in parallel form and in the rig's units, with times in seconds. With the period h, e = r − y, and Δy the
// change in y since the last period:
//
//	I = I + Ki·h·e    D = (Filter·D − Kd·Δy)/(Filter + h)    u = u₀ + Kp·(B·r − y) + I + D
//
// They are negative for a plant whose gain is.
type Gains struct{ Kp, Ki, Kd, Filter, B float64 }

// Windup is what keeps an integral in bounds while the control is at a limit.
type Windup string

// The kinds of anti-windup.
const (
	Clamp       Windup = "clamp"       // the integral is kept within the limits
	Conditional Windup = "conditional" // it does not push the control further past one
	Frozen      Windup = "frozen"      // it is kept within them, and stands still while the control is at one
	Velocity    Windup = "velocity"    // each change is added to the limited control
	// ClampedConditional is Conditional, with the integral also kept within the limits.
	ClampedConditional Windup = "clamped-conditional"
)

// Law is all that a block computes.
type Law struct {
	Gains
	Period float64
	Limit  sampled.Limit
	Windup Windup
	// Range, if it is not zero, is the error beyond which the control goes to a limit, and I and D to zero.
	// Stale is set if the last reading is not kept up meanwhile, so that D kicks once the error is within it.
	Range float64
	Stale bool
	// Mean, if it is not zero, is the number of periods over which Δy is averaged in place of the Filter.
	Mean int
	// OnError is set if the derivative sees the setpoint too. Apart is set if the proportional term on the measurement is outside the clamp.
	OnError, Apart bool
}

// Start returns the law's update from the setpoint and the output to the control, at rest at an output and a control.
func (l Law) Start(output, control float64) func(r, y float64) float64 {
	clamp := func(v float64) float64 { return max(l.Limit.Low, min(v, l.Limit.High)) }
	integral, last, at := clamp(control), output, 0
	var derivative, onMeasurement, lastSeen float64
	if !l.OnError {
		lastSeen = -output
	}
	changes := make([]float64, l.Mean)
	return func(r, y float64) float64 {
		e, seen := r-y, -y
		if l.OnError {
			seen = e
		}
		change, moved := l.Kd*(seen-lastSeen), (l.B-1)*l.Kp*(y-last)
		outside := l.Range > 0 && math.Abs(e) > l.Range
		if !outside || !l.Stale {
			last, lastSeen = y, seen
		}
		if outside {
			integral, derivative = 0, 0
			return clamp(math.Copysign(sampled.Largest, e))
		}
		if l.Mean > 0 {
			derivative += (change - changes[at]) / (float64(l.Mean) * l.Period)
			changes[at], at = change, (at+1)%l.Mean
		} else {
			derivative = (l.Filter*derivative + change) / (l.Filter + l.Period)
		}
		if l.Apart || l.Windup != Clamp {
			onMeasurement, moved = onMeasurement+moved, 0
		}
		rest, next := l.B*l.Kp*e+onMeasurement+derivative, integral+l.Ki*l.Period*e+moved
		switch l.Windup {
		case Velocity:
			integral = clamp(next+rest) - rest
			return clamp(next + rest)
		case ClampedConditional:
			next = clamp(next)
			fallthrough
		case Conditional:
			// What moves the control away from its limit still counts.
			if wanted := next + rest; (wanted-clamp(wanted))*(next-integral) <= 0 {
				integral = next
			}
			return clamp(next + rest)
		case Frozen:
			wanted := clamp(next) + rest
			if wanted == clamp(wanted) {
				integral = clamp(next)
			}
			return clamp(wanted)
		}
		integral = clamp(next)
		return clamp(integral + rest)
	}
}

// Feedback returns the law for small signals, from the output less its setpoint to the control.
func (l Law) Feedback() sampled.Matrices {
	m := sampled.Matrices{A: [][]float64{}, B: [][]float64{}, C: [][]float64{{}}, D: [][]float64{{-l.Kp - l.Ki*l.Period}}}
	// Each state is fed by the input, by itself and by the one before.
	add := func(input, own, before, effect float64) {
		row := make([]float64, len(m.A)+1)
		for k := range m.A {
			m.A[k] = append(m.A[k], 0)
		}
		if row[len(m.A)] = own; before != 0 {
			row[len(m.A)-1] = before
		}
		m.A, m.B, m.C[0] = append(m.A, row), append(m.B, []float64{input}), append(m.C[0], effect)
	}
	if l.Ki != 0 {
		add(-l.Ki*l.Period, 1, 0, 1)
	}
	switch {
	case l.Kd == 0:
	case l.Mean > 0:
		rate := l.Kd / (float64(l.Mean) * l.Period)
		add(rate, 0, 0, 0)
		for range l.Mean - 1 {
			add(0, 0, 1, 0)
		}
		m.C[0][len(m.A)-1], m.D[0][0] = 1, m.D[0][0]-rate
	default:
		span := l.Filter + l.Period
		add(l.Kd/span*l.Period/span, l.Filter/span, 0, 1)
		m.D[0][0] -= l.Kd / span
	}
	return m
}

// Every returns the law that does about the same for small signals if it runs at a shorter period. It leaves out the delay of
// the longer hold, which is half the difference.
func (l Law) Every(period float64) Law {
	longer := (l.Period - period) / 2
	if longer == 0 {
		return l
	}
	if l.Mean > 0 {
		l.Filter = float64(l.Mean-1) * l.Period / 2
	}
	l.Kp += l.Ki * longer
	l.Filter += longer
	l.Period, l.Mean = period, 0
	return l
}
