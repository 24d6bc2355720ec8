// Package resonant has plants with resonances, their tables and chirps, and a judge of a loop on them. It shares no code with the
// fit or the design.
package resonant

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// Mode is s²/ω² + 2·Damping·s/ω + 1, for ω = 2π·Hz.
type Mode struct{ Hz, Damping float64 }

// Plant is Gain·∏Zeros·∏(Leads·s + 1)·e^(−Delay·s) / (s^Integrators·∏Poles·∏(Lags·s + 1)).
type Plant struct {
	Name                string
	Gain, Delay, Period float64
	Integrators         int
	Poles, Zeros        []Mode
	Lags, Leads         []float64
	// Kp and Ki are those of a timid PI, under which its loops are measured.
	Kp, Ki float64
}

// Plants has the study's. The last two have more modes than a table or a log shows, and a gain that falls as the root of s.
var Plants = []Plant{
	{"axis, at the load", 500, 5e-4, 2.5e-4, 1, []Mode{{120, 0.03}}, nil, []float64{2e-4}, nil, 0.02, 0.04},
	{"axis, at the motor", 500, 1e-3, 2.5e-4, 1, []Mode{{175, 0.03}}, []Mode{{95, 0.03}}, []float64{4e-4}, nil, 0.01, 0.04},
	{"piezo stage", 2, 5e-5, 5e-5, 0, []Mode{{700, 0.015}, {2300, 0.02}}, []Mode{{1900, 0.03}}, []float64{4e-5}, nil, 0.002, 20},
	{"hydraulic ram", 8, 4e-3, 2e-3, 1, []Mode{{11, 0.1}}, nil, []float64{6e-3}, nil, 0.4, 0.2},
	{"buck converter", 12, 7e-6, 5e-6, 0, []Mode{{4200, 0.12}}, nil, []float64{2e-6}, []float64{4e-6}, 0.004, 100},
	{"flexure, reversed", -0.6, 1.7e-4, 1e-4, 0, []Mode{{260, 0.04}}, nil, []float64{1.5e-4}, nil, -0.02, -40},
	{"gantry, four modes", 200, 6e-4, 2.5e-4, 1, []Mode{{85, 0.03}, {410, 0.02}, {1150, 0.02}, {2600, 0.02}},
		[]Mode{{380, 0.025}, {1090, 0.02}, {2400, 0.02}}, []float64{3e-4}, nil, 0.03, 0.1},
	{"coil with eddy currents", 3, 1.3e-4, 1e-4, 0, []Mode{{450, 0.03}}, nil,
		[]float64{2e-2, 5e-3, 1.25e-3, 3.1e-4, 8e-5}, []float64{1e-2, 2.5e-3, 6.2e-4, 1.6e-4}, 0.02, 10},
}

// At returns the response at a frequency in rad/s.
func (p Plant) At(w float64) complex128 {
	g := cmplx.Rect(p.Gain, -w*p.Delay)
	mode := func(m Mode) complex128 {
		ratio := w / (2 * math.Pi * m.Hz)
		return complex(1-ratio*ratio, 2*m.Damping*ratio)
	}
	for range p.Integrators {
		g /= complex(0, w)
	}
	for _, m := range p.Poles {
		g /= mode(m)
	}
	for _, m := range p.Zeros {
		g *= mode(m)
	}
	for _, lag := range p.Lags {
		g /= complex(1, w*lag)
	}
	for _, lead := range p.Leads {
		g *= complex(1, w*lead)
	}
	return g
}

// held returns the response under a hold at an angle in radians per period, as the sum of its aliases.
func (p Plant) held(angle float64) (sum complex128) {
	const aliases = 12
	for k := -aliases; k <= aliases; k++ {
		at := angle + 2*math.Pi*float64(k)
		sum += p.At(at/p.Period) / complex(0, at)
	}
	return sum * (1 - cmplx.Rect(1, -angle))
}

// drifted returns the plant with its resonances, and its antiresonances, each moved by a factor.
func (p Plant) drifted(poles, zeros float64) Plant {
	moved := func(modes []Mode, factor float64) (all []Mode) {
		for _, m := range modes {
			all = append(all, Mode{factor * m.Hz, m.Damping})
		}
		return all
	}
	p.Poles, p.Zeros = moved(p.Poles, poles), moved(p.Zeros, zeros)
	return p
}

// Forms lists what may be measured: the values of response.of, and a log of a chirp.
var Forms = []string{"plant", "open-loop", "closed-loop", Chirp}

// Chirp is the form that is a log.
const Chirp = "chirp"

// noise is the share by which a point is off, and that of the output's spread by which a reading is.
const noise = 0.02

// File returns the problem for a form, which asks for a PI with a notch.
func (p Plant) File(form string) string {
	file := fmt.Sprintf(
		"outputs = ['y']\ncontrols = ['u']\nloop = { period = %g, structure = 'pi', notches = 1, noise_gain = 1000 }\n",
		p.Period,
	)
	if form == Chirp {
		return file
	}
	return file + fmt.Sprintf("response.of = %q\ncurrent = { kp = %g, ki = %g }\n", form, p.Kp, p.Ki)
}

// Table returns so many noisy points of a form, times a sign, from 0.0005 to 0.4 of the sampling rate.
func (p Plant) Table(form string, points int, sign float64, seed uint64) string {
	var text strings.Builder
	text.WriteString("Frequency (Hz),Magnitude (dB),Phase (deg)\n")
	random := rand.New(rand.NewPCG(seed, 1))
	for _, hertz := range floats.LogSpan(make([]float64, points), 5e-4/p.Period, 0.4/p.Period) {
		v, angle := p.At(2*math.Pi*hertz), 2*math.Pi*hertz*p.Period
		if form != "plant" {
			v = p.held(angle) * p.pi(p.Kp, p.Ki, angle)
		}
		if form == "closed-loop" {
			v /= 1 + v
		}
		v *= complex(sign, 0) * (1 + noise/math.Sqrt2*complex(random.NormFloat64(), random.NormFloat64()))
		fmt.Fprintf(&text, "%.7g,%.4f,%.3f\n", hertz, 20*math.Log10(cmplx.Abs(v)), cmplx.Phase(v)*180/math.Pi)
	}
	return text.String()
}

func (p Plant) pi(kp, ki, angle float64) complex128 {
	return complex(kp, 0) + complex(ki*p.Period, 0)/(1-cmplx.Rect(1, -angle))
}
