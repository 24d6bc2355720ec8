package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/palette/brewer"
	"gonum.org/v1/plot/plotter"

	"alphapi/result"
	"alphapi/solver"
)

const (
	gridSize = 241
	bands    = 9
)

// valueSlice plots V over the first two states, and along each state's axis.
func valueSlice(r *result.File) section {
	s, states := section{Heading: "Value function"}, r.Problem.Problem.States
	axes := newChart("position in the state's range", "V")
	for k, name := range states {
		x := make([]float64, len(states))
		axes.line(name, 61, func(i int) (position, v float64) {
			position = float64(i) / 60
			x[k] = across(r.Region, k, position)
			return position, r.Controller.V(x)
		})
	}
	if len(states) > 1 {
		addPlane(&s, r)
	}
	axes.addTo(&s, "V along each state's axis, from the lower end of the region (0) to the upper (1).")
	return s
}

// across returns the value of state k a fraction of the way across the region,
// which is widened to hold the origin.
func across(r solver.Region, k int, fraction float64) float64 {
	low, high := min(r.Lower[k], 0), max(r.Upper[k], 1e-90)
	return low + fraction*(high-low)
}

// plane is a plotter.GridXYZ of the band that V is in.
type plane struct {
	region solver.Region
	steady [2]float64
	values []float64
}

func (plane) Dims() (c, r int)     { return gridSize, gridSize }
func (p plane) X(c int) float64    { return p.steady[0] + across(p.region, 0, (float64(c)+0.5)/gridSize) }
func (p plane) Y(r int) float64    { return p.steady[1] + across(p.region, 1, (float64(r)+0.5)/gridSize) }
func (p plane) Z(c, r int) float64 { return p.values[r*gridSize+c] }

func addPlane(s *section, r *result.File) {
	states := r.Problem.Problem.States
	grid := plane{r.Region, [2]float64{r.OperatingPoint[states[0]], r.OperatingPoint[states[1]]}, make([]float64, gridSize*gridSize)}
	x := make([]float64, len(states))
	for i := range grid.values {
		x[0], x[1] = grid.X(i%gridSize)-grid.steady[0], grid.Y(i/gridSize)-grid.steady[1]
		grid.values[i] = clamp(r.Controller.V(x))
	}
	// The edges rise quadratically, which spaces a quadratic V's rings evenly.
	low, high := min(0, slices.Min(grid.values)), slices.Max(grid.values)
	edges := make([]float64, bands+1)
	for b := range edges {
		edges[b] = low + (high-low)*float64(b*b)/(bands*bands)
	}
	for i, v := range grid.values {
		band, _ := slices.BinarySearch(edges[1:bands], v)
		grid.values[i] = float64(band)
	}
	shades, err := brewer.GetPalette(brewer.TypeSequential, "YlGnBu", bands)
	if err != nil {
		s.err = err
		return
	}
	heat := plotter.NewHeatMap(grid, shades)
	heat.Min, heat.Max, heat.Rasterized = 0, bands-1, true
	c := newChart(states[0], states[1])
	c.Add(heat)
	for b, thumbnail := range slices.Backward(plotter.PaletteThumbnailers(shades)) {
		c.label(fmt.Sprintf("%.3g to %.3g", edges[b], edges[b+1]), thumbnail)
	}
	caption := fmt.Sprintf("V over %s and %s", states[0], states[1])
	if len(states) > 2 {
		caption += ", with the other states at 0"
		if r.OperatingPoint != nil {
			caption += " from the operating point"
		}
	}
	c.addTo(s, caption+".")
}
