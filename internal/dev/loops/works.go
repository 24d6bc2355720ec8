package loops

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
)

// Works is a loop that runs once a second, under loads at its plant's input, with a logger that keeps one period in Every.
type Works struct {
	// The plant is Gain·(Zero·s + 1)·exp(−Delay·s) over its Lags. If it Integrates, the first of those is an integrator's time.
	Gain, Zero float64
	Lags       []float64
	Delay      int
	Integrates bool
	// The PID is in parallel form. B and C weigh the setpoint in its P and D terms, and Filter is on its reading.
	Kp, Ki, Kd, B, C, Filter float64
	// The valve stays until its command is Static away, and then stops Sliding short of it.
	Static, Sliding float64
	// Wander is the size of a load that wanders, Sudden that of some that step, and Noise the sensor's.
	// The log is rounded to Digits places.
	Wander, Sudden, Noise float64
	Every, Rows, Digits   int
	Habit                 Habit
	// Move is the size of a change of the setpoint.
	Move float64
}

// Habit is what happens in a record.
type Habit string

// The habits.
const (
	Steps    Habit = "setpoint steps"
	Cascaded Habit = "a cascaded setpoint"
	Bumps    Habit = "bumps in manual"
	Upsets   Habit = "an operator who answers upsets"
	Quiet    Habit = "no moves"
)

// Ratios are the numbers of periods in a row that a study tries.
var Ratios = []int{1, 2, 5, 10, 20, 30}

func logBetween(rng *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, rng.Float64())
}

// NewWorks draws a loop. Half of the plants have more lags than a fit has, or an inverse response.
func NewWorks(habit Habit, every int, seed uint64) Works {
	rng := rand.New(rand.NewPCG(seed, 33))
	w := Works{Habit: habit, Every: every, B: 1, Digits: 3, Move: between(rng, 3, 6), Noise: logBetween(rng, 0.02, 0.12)}
	lag := max(8, float64(every)*logBetween(rng, 1.5, 25))
	w.Gain, w.Lags = math.Copysign(logBetween(rng, 0.5, 2.5), rng.Float64()-0.3), []float64{lag, lag * logBetween(rng, 0.02, 0.3)}
	w.Delay = int(math.Ceil(lag * logBetween(rng, 0.04, 0.5)))
	switch rng.IntN(6) {
	case 0:
		w.Lags = append(w.Lags, 0.7*w.Lags[1], 0.4*w.Lags[1])
	case 1:
		w.Lags = append(w.Lags, 0.3*lag, 0.15*lag, 0.05*lag)
	case 2:
		w.Zero = -lag * between(rng, 0.05, 0.3)
	case 3:
		w.Integrates, w.Lags[0] = true, 2*lag
	}
	// This is Skogestad's rule, for a closed loop of one to four times the dead time.
	delay := float64(w.Delay) + 0.5 - w.Zero
	for _, other := range w.Lags[1:] {
		delay += other
	}
	if rng.IntN(4) == 0 {
		w.Filter = 0.3 * delay
	}
	closed := (delay + w.Filter) * (1 + logBetween(rng, 1.2, 4))
	reset := min(w.Lags[0]+w.Lags[1]/2, 4*closed)
	if w.Integrates {
		reset = 4 * closed
	}
	w.Kp = w.Lags[0] / w.Gain / closed
	if w.Ki = w.Kp / reset; rng.IntN(3) == 0 {
		w.Kd, w.C = w.Kp*delay/3, float64(rng.IntN(3)/2)
	}
	if rng.IntN(4) == 0 {
		w.B = float64(rng.IntN(2)) / 2
	}
	if rng.IntN(4) == 0 {
		w.Digits = 1
	}
	effect := w.Move / math.Abs(w.Gain)
	if w.Wander = effect * logBetween(rng, 0.03, 0.4); rng.IntN(2) == 0 {
		w.Sudden = effect * between(rng, 0.1, 0.5)
	}
	w.Rows = int(max(300, min(60*(closed+reset/2)/float64(every), 3000)))
	return w
}

// Problem returns the file that reads its log, for a structure.
func (Works) Problem(structure string) string {
	return strings.Replace(Problem, `"pi"`, fmt.Sprintf("%q\nloop.period = 1", structure), 1)
}

// Model returns the key that gives its plant.
func (w Works) Model() string {
	text := fmt.Sprintf("%g*(1+(%g)*s)*exp(-%d*s)", w.Gain, w.Zero, w.Delay)
	for k, lag := range w.Lags {
		if k == 0 && w.Integrates {
			text += fmt.Sprintf("/(%g*s)", lag)
		} else {
			text += fmt.Sprintf("/(%g*s+1)", lag)
		}
	}
	return fmt.Sprintf("plant.transfer = %q\n", text)
}

// Sticking returns the loop with a valve that sticks by a quarter to three fifths of a move.
func (w Works) Sticking(seed uint64) Works {
	rng := rand.New(rand.NewPCG(seed, 35))
	w.Static = between(rng, 0.25, 0.6) * w.Move / math.Abs(w.Gain)
	w.Sliding = between(rng, 0, 0.8) * w.Static
	return w
}

// Kicked returns the loop under a PID whose derivative acts on the error, with a filter on its reading. Half get a strong inverse
// response. Each of these can pass for another.
func (w Works) Kicked(seed uint64) Works {
	rng := rand.New(rand.NewPCG(seed, 36))
	rate := w.Lags[0] * between(rng, 0.05, 0.3)
	w.Lags = []float64{w.Lags[0], rate * between(rng, 1, 2)}
	if w.Zero = 0; rng.IntN(2) == 0 {
		w.Zero = -w.Lags[0] * between(rng, 0.2, 0.9)
	}
	w.C, w.Kd, w.Filter = 1, w.Kp*rate, rate*between(rng, 0.2, 0.6)
	for k := 0; k < 20 && w.Peak(w.Kp, w.Ki, w.Kd, rate/10) > 1.8; k++ {
		w.Kp, w.Ki, w.Kd = 0.8*w.Kp, 0.7*w.Ki, 0.8*w.Kd
	}
	return w
}

// Matters reports whether its valve adds half as much again to the mean absolute error.
func (w Works) Matters(seed uint64) bool {
	summed := func(w Works) (sum float64) {
		for line := range strings.Lines(w.Log(seed)) {
			var t, r, y float64
			if _, err := fmt.Sscanf(line, "%g,%g,%g", &t, &r, &y); err == nil {
				sum += math.Abs(r - y)
			}
		}
		return sum
	}
	sound := w
	sound.Static, sound.Sliding = 0, 0
	return summed(w) > 1.5*summed(sound)
}

// Runner returns the plant, which takes an input for a second and gives the output after it.
func (w Works) Runner() func(input float64) float64 {
	const parts = 4
	line, x := make([]float64, w.Delay+1), make([]float64, len(w.Lags))
	var at int
	return func(input float64) float64 {
		line[at%len(line)], at = input, at+1
		var slope float64
		for range parts {
			v := w.Gain * line[at%len(line)]
			for k, lag := range w.Lags {
				change := (v - x[k]) / (parts*lag + 0.5)
				if k == 0 && w.Integrates {
					change = v / (parts * lag)
				}
				v, x[k], slope = x[k]+change/2, x[k]+change, parts*change
			}
		}
		return x[len(x)-1] + w.Zero*slope
	}
}

// Log returns its record as CSV.
func (w Works) Log(seed uint64) string {
	rng, plant, periods := rand.New(rand.NewPCG(seed, 34)), w.Runner(), w.Rows*w.Every
	var text strings.Builder
	text.WriteString("t,sp,pv,op,mode\n")
	events, spacing := 3+rng.IntN(3), periods/6
	var moves, loads []int
	for k := range events {
		moves, loads = append(moves, (2*k+1)*spacing/2+rng.IntN(spacing/3)), append(loads, rng.IntN(periods))
	}
	time := min(w.Lags[0], float64(spacing)/12)
	var y, r, trend, u, valve, wander, sudden, read, seen, integral, derivative float64
	manualUntil, actAt, action := 0, -1, 0.0
	for k := range periods {
		if at := slices.Index(moves, k); at >= 0 {
			size := w.Move * between(rng, 0.6, 1.2) * float64(1-at%2*2)
			switch w.Habit {
			case Steps:
				r += size
			case Bumps:
				manualUntil, actAt, action = k+spacing/2, k+spacing/12, size/w.Gain
			case Upsets:
				sudden += size / w.Gain
				actAt, action = k+w.Delay+int(between(rng, 0.3, 1)*time), -between(rng, 0.4, 0.9)*size/w.Gain
			}
		}
		if k == actAt {
			u, manualUntil = u+action, max(manualUntil, k+spacing/3)
		}
		if w.Habit == Bumps && w.Integrates && k == actAt+int(time) && actAt > 0 {
			u -= action
		}
		if w.Habit == Cascaded {
			trend += (w.Move*math.Sqrt(3*time)*rng.NormFloat64() - trend) / (3 * time)
			r += (trend - r) / (1 + time/3)
		}
		if slices.Contains(loads, k) {
			sudden += w.Sudden * rng.NormFloat64()
		}
		wander += (w.Wander*math.Sqrt(2*float64(spacing))*rng.NormFloat64() - wander) / float64(spacing)
		reading, mode := y+w.Noise*rng.NormFloat64(), "AUTO"
		read += (reading - read) / (1 + w.Filter)
		smoothing := 0.1 * w.Kd / w.Kp
		derivative, seen = (smoothing*derivative+w.Kd*(w.C*r-read-seen))/(smoothing+1), w.C*r-read
		rest := w.Kp*(w.B*r-read) + derivative
		if integral += w.Ki * (r - read); k < manualUntil {
			mode = "MAN"
		} else {
			u = rest + integral
		}
		if clamped := max(-50, min(u, 50)); clamped != u || mode == "MAN" {
			u, integral = clamped, clamped-rest+derivative
		}
		if k%w.Every == 0 {
			fmt.Fprintf(&text, "%d,%.*f,%.*f,%.*f,%s\n", k, w.Digits, 50+r, w.Digits, 50+reading, w.Digits, 50+u, mode)
		}
		if math.Abs(u-valve) > w.Static {
			valve = u - math.Copysign(w.Sliding, u-valve)
		}
		y = plant(valve + wander + sudden)
	}
	return text.String()
}

// Peak returns the higher of S and T under a PID that runs once a second, with the filter on the reading left in. It is infinite if
// the loop is unstable, which it tells by Nyquist's criterion.
func (w Works) Peak(kp, ki, kd, filter float64) (peak float64) {
	var phase float64
	for angle, first := 1e-3/(w.Lags[0]+float64(w.Delay)), true; angle < math.Pi; first = false {
		s, change := complex(0, angle), 1-cmplx.Rect(1, -angle)
		l := cmplx.Rect(w.Gain, -angle*float64(w.Delay)) * (1 + complex(w.Zero, 0)*s) * change / s / (1 + complex(w.Filter, 0)*change)
		for k, lag := range w.Lags {
			if k == 0 && w.Integrates {
				l /= complex(lag, 0) * s
			} else {
				l /= 1 + complex(lag, 0)*s
			}
		}
		l *= complex(kp, 0) + complex(ki, 0)/change + complex(kd, 0)*change/(1+complex(filter, 0)*change)
		if phase += math.Remainder(cmplx.Phase(1+l)-phase, 2*math.Pi); first && phase > 0.75*math.Pi {
			phase -= 2 * math.Pi
		}
		peak, angle = max(peak, max(1, cmplx.Abs(l))/cmplx.Abs(1+l)), angle+min(0.01*angle, 0.1/float64(1+w.Delay))
	}
	if math.Abs(phase) > math.Pi || cmp.Or(ki, kp)*w.Gain < 0 {
		return math.Inf(1)
	}
	return peak
}

// BestKi returns the highest integral gain of a PI with a peak of 1.6, on a grid.
func (w Works) BestKi() (best float64) {
	for kp := w.Kp / 8; math.Abs(kp) < 6*math.Abs(w.Kp); kp *= 1.15 {
		for ki := cmp.Or(best, w.Ki/16); w.Peak(kp, ki, 0, 0) <= 1.6; ki *= 1.04 {
			best = ki
		}
	}
	return best
}
