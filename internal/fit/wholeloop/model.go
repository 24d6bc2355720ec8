package wholeloop

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

// The places of a model's numbers. Times are in rows.
const (
	// The plant is k·(zero·s + 1)·exp(−delay·s)/((s + rate)·(lag·s + 1)). With a damping, the lag is a pair of poles.
	// Gain is its size at the loop's own speed, before the lag and the zero.
	gain = iota
	rate
	lag
	delay
	zero
	damping
	// The controller is a PID with these setpoint weights on its proportional and derivative terms, a filter on the
	// derivative and one on the reading.
	kp
	ki
	kd
	weight
	kick
	smoothing
	filter
	// load is the one that comes with each unit of the setpoint, as at a change of grade.
	load
	// times has when each step came, as the share of its row that was left.
	times
	numbers = times + timedSteps
)

// model is a plant with the PID that ran on it.
type model struct {
	x [numbers]float64
	// free marks the numbers that are fitted.
	free [numbers]bool
	// sign is that of the plant's gain and of the controller's.
	sign float64
	// parts counts the controller's periods in a row. Late is set if the log has each control a row after it was computed.
	parts int
	late  bool
	// loss is the negative log likelihood, less a constant, and terms counts those beyond two lags and a PI.
	// Miss is the share of the moves that its free run misses.
	loss, miss float64
	terms      int
}

// speed returns the loop's own, in radians per row.
func (r *rows) speed() float64 { return 1 / max(1, r.rise) }

// log returns the logarithm of a model's plant and its filter at a frequency, without its sign and with its phase unwrapped.
func (r *rows) log(m *model, w float64) complex128 {
	x, s := &m.x, complex(0, w)
	lags := 1 + complex(x[lag], 0)*s
	if m.free[damping] {
		lags = complex(1-x[lag]*x[lag]*w*w, 2*x[damping]*x[lag]*w)
	}
	size := complex(math.Log(x[gain]*math.Hypot(r.speed(), x[rate])), -w*x[delay])
	return size + cmplx.Log(1+complex(x[zero], 0)*s) - cmplx.Log(s+complex(x[rate], 0)) - cmplx.Log(lags) -
		cmplx.Log(1+complex(x[filter], 0)*s)
}

// plant returns a model's in the rig's units. It may have the filter on the reading.
func (r *rows) plant(m model, filtered bool) process.Transfer {
	x, step := m.x, r.Step*float64(r.stride)
	size := m.sign * x[gain] * math.Hypot(r.speed(), x[rate]) / step * r.spans[0] / r.spans[1]
	t := process.Transfer{Numerator: []float64{size}, Delay: x[delay] * step}
	if x[zero] != 0 {
		t.Numerator = []float64{size * x[zero] * step, size}
	}
	lags := poly.Poly{1, x[rate] / step}
	switch time := x[lag] * step; {
	case m.free[damping]:
		lags = lags.Times(poly.Poly{time * time, 2 * x[damping] * time, 1})
	case x[lag] > 1.5*shortestLag || x[zero] != 0:
		lags = lags.Times(poly.Poly{time, 1})
	default:
		t.Delay += time
	}
	if filtered && x[filter] > 0 {
		lags = lags.Times(poly.Poly{x[filter] * step, 1})
	}
	// The simulated controller's hold stood for half of its period, where the true one's may be shorter.
	if m.parts > 1 {
		t.Delay += step / float64(m.parts) / 2
	}
	t.Denominator = lags
	return t
}

// held is a plant over one of the controller's periods. Its input acts so many whole periods late, and the one before lingers.
type held struct {
	a            [3][3]float64
	now, earlier [3]float64
	c            [3]float64
	whole        int
}

func (r *rows) hold(m *model) (p held) {
	x, h, v := &m.x, 1/float64(m.parts), 1/m.x[lag]
	a := mat.NewDense(3, 3, []float64{-x[rate], 0, 0, v, -v, 0, 0, 0, 0})
	p.c = [3]float64{x[zero] * v, 1 - x[zero]*v, 0}
	if m.free[damping] {
		a, p.c = mat.NewDense(3, 3, []float64{-x[rate], 0, 0, 0, 0, v, v, -v, -2 * x[damping] * v}), [3]float64{0, 1, x[zero] * v}
	}
	b := mat.NewDense(3, 1, []float64{m.sign * x[gain] * math.Hypot(r.speed(), x[rate]), 0, 0})
	whole, rest := lti.SplitDelay(x[delay], h)
	step, push := lti.Advance(a, b, h)
	_, newer := lti.Advance(a, b, h-rest)
	for i := range 3 {
		p.a[i], p.now[i], p.earlier[i] = [3]float64(step.RawRowView(i)), newer.At(i, 0), push.At(i, 0)-newer.At(i, 0)
	}
	p.whole = whole
	return p
}

// runaway is the control, in its logged range, at which an unstable loop is held. Its loss is then large, and still has a slope.
const runaway = 1e3

// respond returns what the setpoint and the moves in manual do to a model's reading and control, from rest in each window.
// Where the control is held, it follows the log, so that no law of anti-windup is needed.
func (r *rows) respond(m *model) (y, u []float64) {
	y, u = make([]float64, len(r.y)), make([]float64, len(r.y))
	p, x, parts := r.hold(m), &m.x, float64(m.parts)
	h := 1 / parts
	reads, keeps, rates := h/(x[filter]+h), x[smoothing]/(x[smoothing]+h), m.sign*x[kd]/(x[smoothing]+h)
	proportional, integrates, trapezoid := m.sign*x[kp], m.sign*x[ki]*h, min(parts-1, 0.5)
	for w, from := range r.starts[:len(r.starts)-1] {
		inputs := make([]float64, p.whole+2, p.whole+2+(r.starts[w+1]-from)*m.parts)
		var s0, s1, s2, read, integral, derivative, seen, lastError, control, output float64
		for k := from + 1; k < r.starts[w+1]; k++ {
			before, change, start := r.r[k-1]-r.r[from], r.r[k]-r.r[k-1], control
			when := 0.5
			if r.timed[k] >= 0 {
				when = x[times+r.timed[k]]
			}
			for j := 1.0; j <= parts; j++ {
				now, earlier := inputs[len(inputs)-1-p.whole], inputs[len(inputs)-2-p.whole]
				s0, s1, s2 = p.a[0][0]*s0+p.now[0]*now+p.earlier[0]*earlier,
					p.a[1][0]*s0+p.a[1][1]*s1+p.a[1][2]*s2+p.now[1]*now+p.earlier[1]*earlier,
					p.a[2][0]*s0+p.a[2][1]*s1+p.a[2][2]*s2+p.now[2]*now+p.earlier[2]*earlier
				output = p.c[0]*s0 + p.c[1]*s1 + p.c[2]*s2
				done := j * h
				if r.timed[k] != smooth {
					done = max(0, min(j-parts+1+when*(parts-1), 1))
				}
				setpoint := before + done*(change+(1-done)*((1-done)*r.bends[k][0]-done*r.bends[k][1]))
				read += reads * (output - read)
				// A fast controller's integral is all but continuous, which the trapezoid rule follows best.
				integral += integrates * (setpoint - read + trapezoid*(lastError-setpoint+read))
				lastError = setpoint - read
				derivative = keeps*derivative + rates*(x[kick]*setpoint-read-seen)
				seen = x[kick]*setpoint - read
				control = proportional*(x[weight]*setpoint-read) + integral + derivative
				if r.held[k] {
					logged := start + done*(r.u[k]-r.u[k-1])
					integral, control = integral+logged-control, logged
				}
				if !(control < runaway && control > -runaway) {
					control = math.Copysign(runaway, control)
				}
				inputs = append(inputs, control+x[load]*setpoint)
			}
			if y[k], u[k] = output, control; m.late && !r.held[k] {
				u[k] = start
			}
			u[k] += r.loose[k] * (r.u[k] - r.u[k-1] - u[k] + u[k-1])
		}
	}
	return y, u
}
