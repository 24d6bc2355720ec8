package resonant

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// Log returns a log of a chirp on the control, whose frequency rises by the same factor in each row, up to 0.3 of the sampling rate.
func (p Plant) Log(seed uint64) string {
	const rows, lowest, highest = 8000, 0.002, 0.3
	u := make([]float64, rows)
	var turns float64
	for k := range u {
		turns += lowest * math.Pow(highest/lowest, float64(k)/rows)
		u[k] = math.Sin(2 * math.Pi * turns)
	}
	y := p.respond(u)
	random, size := rand.New(rand.NewPCG(seed, 2)), noise*stat.StdDev(y, nil)
	var text strings.Builder
	text.WriteString("t,u,y\n")
	for k := range u {
		fmt.Fprintf(&text, "%.9g,%.6g,%.6g\n", float64(k)*p.Period, u[k], y[k]+size*random.NormFloat64())
	}
	return text.String()
}

// respond returns the output from rest under a held control. It runs each factor by the trapezoid rule, in fine steps.
func (p Plant) respond(u []float64) (y []float64) {
	const fine = 200
	h := p.Period / fine
	var sections []func(float64) float64
	// Each polynomial has the weights of 1, s and s².
	section := func(above, below [3]float64) {
		tustin := func(c [3]float64) [3]float64 {
			a, b := c[1]*2/h, c[2]*4/(h*h)
			return [3]float64{c[0] + a + b, 2 * (c[0] - b), c[0] - a + b}
		}
		n, d := tustin(above), tustin(below)
		var first, second float64
		sections = append(sections, func(x float64) float64 {
			out := (n[0]*x + first) / d[0]
			first, second = n[1]*x-d[1]*out+second, n[2]*x-d[2]*out
			return out
		})
	}
	mode := func(m Mode) [3]float64 {
		w := 2 * math.Pi * m.Hz
		return [3]float64{1, 2 * m.Damping / w, 1 / (w * w)}
	}
	for k, m := range p.Poles {
		above := [3]float64{1}
		if k < len(p.Zeros) {
			above = mode(p.Zeros[k])
		}
		section(above, mode(m))
	}
	for k, lag := range p.Lags {
		section([3]float64{1, append(p.Leads[min(k, len(p.Leads)):len(p.Leads):len(p.Leads)], 0)[0]}, [3]float64{1, lag})
	}
	for range p.Integrators {
		section([3]float64{1}, [3]float64{0, 1})
	}
	late, out := int(math.Round(p.Delay/h)), 0.0
	for k := range fine * len(u) {
		if k%fine == 0 {
			y = append(y, out)
		}
		if out = 0; k >= late {
			out = p.Gain * u[(k-late)/fine]
		}
		for _, s := range sections {
			out = s(out)
		}
	}
	return y
}
