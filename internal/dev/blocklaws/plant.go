package blocklaws

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// Plant is a chain of lags behind a dead time. Its control runs from 0 to 100.
type Plant struct {
	Name        string
	Gain, Delay float64
	Lags        []float64
	// Cold is its output with no control, Held its usual setpoint, and Noise that of its sensor. Step is its logger's.
	Cold, Held, Noise, Step float64
	// Overshoot is what is asked of its warm-up, and Kinds are the blocks that it may have.
	Overshoot float64
	Kinds     []string
}

var (
	printers   = []string{"marlin", "prusa", "klipper", "arduino", "esphome", "simple-pid"}
	beds       = []string{"marlin-bed", "prusa-bed", "klipper", "esphome", "band"}
	industrial = []string{"isa", "series", "band", "pid-compact", "pide", "arduino"}
)

// Plants lists those of the study. Most have more distinct lags than a fit has.
var Plants = []Plant{
	{"hot end", 3.2, 1.5, []float64{130, 6}, 25, 200, 0.1, 1, 3, printers},
	{"heavy hot end", 3.6, 2, []float64{210, 9, 3, 1}, 22, 230, 0.15, 1, 3, printers},
	{"bed", 1.1, 4, []float64{420, 25, 6}, 21, 70, 0.05, 2, 1, beds},
	{"thick bed", 1.3, 8, []float64{900, 70, 15, 4}, 20, 90, 0.08, 5, 1, beds},
	{"oven", 3.5, 15, []float64{700, 60, 12}, 20, 180, 0.2, 2, 4, industrial},
	{"flow", 3.8, 1, []float64{6, 1.5, 0.5}, 0, 190, 1, 0.25, 10, industrial},
	{"slow flow", 2.5, 4, []float64{14, 5, 2, 1}, 0, 120, 0.8, 0.5, 6, industrial},
}

// Transfer writes the plant as a problem file has it.
func (p Plant) Transfer() string {
	text := fmt.Sprintf("%g*exp(-%g*s)", p.Gain, p.Delay)
	for _, lag := range p.Lags {
		text += fmt.Sprintf("/(%g*s+1)", lag)
	}
	return text
}

// Time returns the sum of its lags and its dead time.
func (p Plant) Time() float64 {
	sum := p.Delay
	for _, lag := range p.Lags {
		sum += lag
	}
	return sum
}

// Run holds each control for a period, from rest at an output, for so many seconds.
func (p Plant) Run(from, period, seconds float64, control func(time, y float64) float64) {
	parts := int(math.Ceil(4 * period / p.Lags[len(p.Lags)-1]))
	tick, x := period/float64(parts), make([]float64, len(p.Lags))
	late, part := math.Modf(p.Delay / tick)
	line := make([]float64, int(late)+2)
	for k := 0; float64(k)*period < seconds; k++ {
		u := p.Gain*control(float64(k)*period, from+x[len(x)-1]) + p.Cold - from
		for n := k * parts; n < (k+1)*parts; n++ {
			line[n%len(line)] = u
			input := part*line[(n+1)%len(line)] + (1-part)*line[(n+2)%len(line)]
			for i, lag := range p.Lags {
				change := 2 * tick / (2*lag + tick) * (input - x[i])
				input, x[i] = x[i]+change/2, x[i]+change
			}
		}
	}
}

// Log returns the CSV of a noisy test from cold: a relay about the usual setpoint, or else one step to about there.
func (p Plant) Log(relay bool, seed uint64) string {
	rng, u, switches := rand.New(rand.NewPCG(seed, 3)), 0.0, 0
	var text strings.Builder
	text.WriteString("t,y,u\n")
	p.Run(p.Cold, p.Step, 4*p.Time(), func(time, y float64) float64 {
		y += p.Noise * rng.NormFloat64()
		switch next := 50 + math.Copysign(50, p.Held-y); {
		case time < 0.2*p.Time():
		case !relay:
			u = math.Round((p.Held - p.Cold) / p.Gain)
		case math.Abs(p.Held-y) > 4*p.Noise && next != u:
			u, switches = next, switches+1
		}
		if switches < 14 {
			fmt.Fprintf(&text, "%g,%.2f,%g\n", time, y, u)
		}
		return u
	})
	return text.String()
}

func (p Plant) at(frequency float64) complex128 {
	g := cmplx.Rect(p.Gain, -frequency*p.Delay)
	for _, lag := range p.Lags {
		g /= complex(1, frequency*lag)
	}
	return g
}

// Peaks returns the highest of S and T, and that of KS. The block's response is that of its own update, to a small pulse in the reading.
func (p Plant) Peaks(t Typed) (peak, noiseGain float64) {
	const pulse = 1e-4
	update, last := t.Start(0, 50), 50.0
	var changes []float64
	for k := 0; k < 40 || math.Abs(changes[k-1]) > 1e-6*math.Abs(changes[0]+changes[1]) && k < 4000; k++ {
		u := update(0, pulse*float64(1-min(k, 1)))
		changes, last = append(changes, (last-u)/pulse), u
	}
	waits := []float64{0}
	if t.Kind == "klipper" {
		// A change of under 5% waits for the next of its updates, which come some seconds apart.
		waits = append(waits, (t.Hold-t.Period)/2)
	}
	for w := 0.02 / p.Time(); w < math.Pi/t.Period; w *= 1.03 {
		back, k := cmplx.Rect(1, -w*t.Period), complex(0, 0)
		for n := len(changes) - 1; n >= 0; n-- {
			k = k*back + complex(changes[n], 0)
		}
		loop := k * p.at(w) / complex(0, w*t.Period)
		for _, wait := range waits {
			s := 1 / cmplx.Abs(1+loop*cmplx.Rect(1, -w*wait))
			peak, noiseGain = max(peak, s, s*cmplx.Abs(loop)), max(noiseGain, s*cmplx.Abs(k/(1-back)))
		}
	}
	return peak, noiseGain
}

// LoadError returns the integral of the error for each unit of a small load. It is infinite unless that dies away.
func (p Plant) LoadError(t Typed) (sum float64) {
	const load = 0.01
	from, end := p.Cold+50*p.Gain, 8*p.Time()
	update := t.Start(from, 50)
	var parts [10]float64
	p.Run(from, t.Period, end, func(time, y float64) float64 {
		parts[int(10*time/end)] += math.Abs(y-from) / load * t.Period
		return update(from, y) + load
	})
	sum = floats.Sum(parts[:])
	// A slow tail goes on as a geometric series.
	switch ratio := parts[9] / parts[8]; {
	case parts[9] < 1e-4*sum:
		return sum
	case ratio < 0.99:
		return sum + parts[9]*ratio/(1-ratio)
	}
	return math.Inf(1)
}

// WarmUp returns the overshoot of a move from cold to the usual setpoint, and the largest error at its end, in the worst version.
func (p Plant) WarmUp(t Typed) (overshoot, left float64) {
	for _, version := range t.Versions() {
		update, end := version.Start(p.Cold, 0), 10*p.Time()
		p.Run(p.Cold, t.Period, end, func(time, y float64) float64 {
			if overshoot = max(overshoot, y-p.Held); time > 0.8*end {
				left = max(left, math.Abs(y-p.Held))
			}
			return update(p.Held, y)
		})
	}
	return overshoot, left
}

// ZieglerNichols returns the block with the classic gains, from the plant's ultimate gain and period.
func (p Plant) ZieglerNichols(t Typed) Typed {
	w := 0.1 / p.Time()
	for imag(p.at(w)) < 0 {
		w *= 1.002
	}
	return t.Standard(0.6/cmplx.Abs(p.at(w)), math.Pi/w, math.Pi/w/4)
}

// Best returns the least load error that a search of the block's three numbers finds, within a peak of 1.6 and a noise gain,
// and with the warm-up that is asked for. It sets out from the typed ones, and from Ziegler and Nichols's.
func (p Plant) Best(t Typed, noiseGain float64) float64 {
	best := math.Inf(1)
	cost := func(x []float64) float64 {
		other := t
		other.Numbers = [3]float64{math.Exp(x[0]), math.Exp(x[1]), math.Exp(x[2])}
		peak, noise := p.Peaks(other)
		load := p.LoadError(other)
		overshoot, left := p.WarmUp(other)
		excess := max(peak/1.6, noise/noiseGain, 0.9+0.1*overshoot/p.Overshoot, 0.9+0.1*left)
		if excess <= 1 {
			best = min(best, load)
		}
		return math.Log(min(load, 1e100)) + 30*math.Log(max(1, min(excess/0.999, 1e100)))
	}
	for _, start := range []Typed{t, p.ZieglerNichols(t)} {
		x := []float64{math.Log(start.Numbers[0]), math.Log(start.Numbers[1]), math.Log(max(start.Numbers[2], 1e-3))}
		for _, size := range []float64{-0.5, 0.2} {
			settings := &optimize.Settings{FuncEvaluations: 120}
			if r, err := optimize.Minimize(optimize.Problem{Func: cost}, x, settings,
				&optimize.NelderMead{SimplexSize: size}); err == nil {
				x = r.X
			}
		}
	}
	return best
}
