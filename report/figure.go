package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"alphapi/internal/deliver/figure"
)

// styles has the place among the colours, and the dashes, of each role.
var styles = map[figure.Role]struct {
	colour int
	dashes []vg.Length
}{
	figure.Main:      {0, nil},
	figure.Other:     {1, []vg.Length{5, 2}},
	figure.Part:      {2, []vg.Length{1.5, 2}},
	figure.Reference: {maxLines - 1, nil},
}

// bandColours are by role. That of the present tuning lets the other show through.
var bandColours = map[figure.Role]color.Color{
	figure.Main:  color.RGBA{204, 227, 240, 255},
	figure.Other: color.NRGBA{213, 94, 0, 56},
}

// drawn returns a section with some figures.
func drawn(heading, text string, figures ...figure.Figure) section {
	s := section{Heading: heading, Text: text}
	for _, f := range figures {
		c := newChart(f.X.Label, f.Y.Label)
		if f.X.Decades {
			c.X.Tick.Marker = decadeTicks{}
		}
		for _, b := range f.Bands {
			c.band(b)
		}
		for _, l := range f.Lines {
			c.dashes = styles[l.Role].dashes
			c.piece(l.Name, styles[l.Role].colour, len(l.Y), func(i int) (x, y float64) { return l.X[i], l.Y[i] })
		}
		if f.Y.Decades {
			c.Y.Tick.Marker, c.Y.Min, c.Y.Max = decadeTicks{}, math.Floor(c.Y.Min), math.Ceil(2*c.Y.Max)/2
		}
		ends := []float64{c.Y.Min, c.Y.Max}
		for k, m := range f.Marks {
			c.dashes = styles[figure.Other].dashes
			c.piece(m.Name, 3+k%(maxLines-4), 2, func(i int) (x, y float64) { return m.X, ends[i] })
		}
		c.addTo(&s, f.Caption)
	}
	return s
}

// band shades one.
func (c *chart) band(b figure.Band) {
	var outline plotter.XYs
	for k, x := range b.X {
		outline = append(outline, plotter.XY{X: clamp(x), Y: clamp(b.Low[k])})
	}
	for k, x := range slices.Backward(b.X) {
		outline = append(outline, plotter.XY{X: clamp(x), Y: clamp(b.High[k])})
	}
	area, err := plotter.NewPolygon(outline)
	if err != nil {
		c.err = err
		return
	}
	area.Color, area.Width = bandColours[b.Role], 0
	if c.Add(area); b.Name != "" {
		c.label(b.Name, area)
	}
}
