package report

import (
	"errors"
	"fmt"
	"html/template"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	figureWidth, figureHeight = 440, 230
	// maxLines is the most lines in a chart that can still be told apart.
	maxLines = 8
)

// colours stay distinct under the common kinds of colour blindness.
var colours = [maxLines]color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}, {130, 130, 130, 255},
}

type picture struct {
	Caption       string
	Width, Height int
	// Drawing is the inside of an svg element, with its text escaped.
	Drawing template.HTML
}

// chart is a plot with its legend to the right.
type chart struct {
	*plot.Plot
	legend      plot.Legend
	legendWidth vg.Length
	lines       int
	// dashes are those of the next lines.
	dashes []vg.Length
	err    error
}

func newChart(x, y string) *chart {
	c := &chart{Plot: plot.New(), legend: plot.NewLegend()}
	c.X.Label.Text, c.Y.Label.Text = x, y
	c.X.Tick.Marker, c.Y.Tick.Marker = compactTicks{}, compactTicks{}
	for _, f := range []*font.Font{&c.X.Label.TextStyle.Font, &c.Y.Label.TextStyle.Font, &c.X.Tick.Label.Font, &c.Y.Tick.Label.Font,
		&c.legend.TextStyle.Font} {
		f.Variant, f.Size = "Sans", 11
	}
	c.legend.Top = true
	c.legend.Left = true
	c.legend.ThumbnailWidth = 14
	c.legend.Padding = 5
	return c
}

// clamp keeps a value within what the axes can lay out.
func clamp(v float64) float64 {
	if math.IsNaN(v) || math.Abs(v) < 1e-100 {
		return 0
	}
	return max(-1e100, min(v, 1e100))
}

// line adds count points in the next colour, unless the chart is full.
func (c *chart) line(name string, count int, at func(i int) (x, y float64)) {
	if c.lines < maxLines {
		c.lines++
		c.piece(name, c.lines-1, count, at)
	}
}

// piece adds count points in the given colour, and to the legend unless the
// name is empty.
func (c *chart) piece(name string, colour, count int, at func(i int) (x, y float64)) {
	points := make(plotter.XYs, count)
	for i := range points {
		x, y := at(i)
		points[i] = plotter.XY{X: clamp(x), Y: clamp(y)}
	}
	line, marks, err := plotter.NewLinePoints(points)
	if err != nil {
		c.err = err
		return
	}
	line.Color, line.Width, line.Dashes = colours[colour], 1.4, c.dashes
	c.Add(line)
	if count <= 20 {
		marks.Color, marks.Shape, marks.Radius = line.Color, draw.CircleGlyph{}, 2
		c.Add(marks)
	}
	if name != "" {
		c.label(name, line)
	}
}

func (c *chart) label(name string, thumbnail plot.Thumbnailer) {
	if runes := []rune(name); len(runes) > 24 {
		name = string(runes[:23]) + "…"
	}
	c.legend.Add(name, thumbnail)
	c.legendWidth = max(c.legendWidth, 1.1*c.legend.TextStyle.Width(name)+28)
}

// addTo draws the chart as the section's next figure, or adds to the section's error.
func (c *chart) addTo(s *section, caption string) {
	if c.err != nil {
		s.err = errors.Join(s.err, fmt.Errorf("drawing %q: %w", caption, c.err))
		return
	}
	for _, axis := range []*plot.Axis{&c.X, &c.Y} {
		if size := max(math.Abs(axis.Min), math.Abs(axis.Max)); axis.Max-axis.Min < 1e-6*size && axis.Min <= axis.Max {
			axis.Min, axis.Max = axis.Min-size/10, axis.Max+size/10
		}
	}
	svg := vgsvg.New(figureWidth, figureHeight)
	canvas := draw.Crop(draw.New(svg), 2, 0, 2, -6)
	c.Draw(draw.Crop(canvas, 0, -c.legendWidth-8, 0, 0))
	c.legend.Draw(draw.Crop(canvas, figureWidth-c.legendWidth, 0, 0, 0))
	var document strings.Builder
	_, err := svg.WriteTo(&document)
	s.err = errors.Join(s.err, err)
	_, root, _ := strings.Cut(document.String(), "<svg")
	_, inside, _ := strings.Cut(root, ">")
	inside = strings.TrimSuffix(strings.TrimSpace(inside), "</svg>")
	// The image of a heat map must stretch to its axes.
	inside = strings.ReplaceAll(inside, "<image ", `<image preserveAspectRatio="none" `)
	s.Figures = append(s.Figures, picture{caption, figureWidth, figureHeight, template.HTML(inside)})
}

// compactTicks is the default ticks with short labels.
type compactTicks struct{}

func (compactTicks) Ticks(low, high float64) []plot.Tick {
	ticks := plot.DefaultTicks{}.Ticks(low, high)
	for i, t := range ticks {
		if math.Abs(t.Value) < 1e-9*(high-low) {
			t.Value = 0
		}
		if !t.IsMinor() {
			ticks[i].Label = fmt.Sprintf("%.7g", t.Value)
		}
	}
	return ticks
}

// wholeTicks labels about six whole numbers, in its own format.
type wholeTicks string

func (format wholeTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	step := max(1, math.Ceil((high-low)/6))
	for v := math.Ceil(low/step) * step; v <= high; v += step {
		ticks = append(ticks, plot.Tick{Value: v, Label: fmt.Sprintf(string(format), int(v))})
	}
	return ticks
}
