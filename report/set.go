package report

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/result"
)

// checkedSet draws the guarantee's set beside the linear controller's.
func checkedSet(r *result.File) section {
	g, states := r.Guarantee, r.Problem.Problem.States
	s := section{
		Heading: "Checked set",
		Text:    fmt.Sprintf("The guarantee holds on the part of V ≤ %.4g around the operating point.", *g.Level),
	}
	sets := []func(x []float64) bool{func(x []float64) bool { return r.Controller.V(x) <= *g.Level }}
	if l := g.Linear; l != nil {
		s.Text += " The linear controller, from the Riccati equation alone, passes the same check on the other set."
		sets = append(sets, func(x []float64) bool {
			var v float64
			for i, row := range l.P {
				v += x[i] * floats.Dot(row, x)
			}
			return v <= l.Level
		})
	}
	for first := 0; first < len(states) && first < 4; first += 2 {
		drawSets(&s, r, max(0, min(first, len(states)-2)), sets)
	}
	return s
}

// drawSets draws the slice of each set over two neighbouring states, or its
// interval if there is only one.
func drawSets(s *section, r *result.File, i int, sets []func(x []float64) bool) {
	states, extent := r.Problem.Problem.States, r.Guarantee.Extent
	j := min(i+1, len(states)-1)
	steady := func(k int) float64 { return r.OperatingPoint[states[k]] }
	reach := func(k int) float64 { return max(-extent.Lower[k], extent.Upper[k]) }
	c := newChart(states[i], states[j])
	caption := fmt.Sprintf("The set over %s and %s", states[i], states[j])
	for k, inside := range sets {
		name := []string{"this controller", "linear controller"}[k]
		if i == j {
			c.line(name, 2, func(end int) (x, y float64) {
				return steady(i) + edge([]float64{float64(2*end-1) * reach(i)}, inside)[0], float64(-k)
			})
			continue
		}
		c.line(name, 181, func(step int) (x, y float64) {
			ray := make([]float64, len(states))
			sin, cos := math.Sincos(2 * math.Pi * float64(step) / 180)
			ray[i], ray[j] = cos*reach(i), sin*reach(j)
			at := edge(ray, inside)
			return steady(i) + at[i], steady(j) + at[j]
		})
	}
	if i == j {
		c.HideY()
		c.Y.Label.Text, c.Y.Min, c.Y.Max, caption = "", -2, 1, "The set along "+states[i]
	} else {
		c.piece("region", maxLines-1, 5, func(corner int) (x, y float64) {
			ends := [][]float64{r.Region.Lower, r.Region.Upper}
			return steady(i) + ends[(corner+1)/2%2][i], steady(j) + ends[corner/2%2][j]
		})
	}
	if len(states) > 2 {
		caption += ", with the other states at the operating point"
	}
	c.addTo(s, caption+".")
}

// edge returns where a ray from the origin first leaves a set, within four times
// its length.
func edge(ray []float64, inside func(x []float64) bool) []float64 {
	x, t := make([]float64, len(ray)), 0.0
	for step := 0.1; step > 1e-4; step /= 4 {
		for t < 4 && inside(floats.ScaleTo(x, t+step, ray)) {
			t += step
		}
	}
	return floats.ScaleTo(x, t, ray)
}
