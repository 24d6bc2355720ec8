// Package figure holds what a result's plots show, apart from how they are drawn. The report and the page draw the same figures.
package figure

import "slices"

// Figure is one plot. All its numbers are finite.
type Figure struct {
	// Name tells it from the others of a result, and Caption is a sentence.
	Name    string `json:"name"`
	Caption string `json:"caption"`
	X       Axis   `json:"x"`
	Y       Axis   `json:"y"`
	Bands   []Band `json:"bands,omitempty"`
	Lines   []Line `json:"lines"`
	Marks   []Mark `json:"marks,omitempty"`
}

// Axis is one of a figure's. If Decades is set, its values are logarithms to base ten.
type Axis struct {
	Label   string `json:"label"`
	Decades bool   `json:"decades,omitempty"`
}

// Role says what a line stands for. Each has a colour and a pattern of dashes of its own.
type Role int

// The roles.
const (
	Main      Role = iota // the model, or the new tuning
	Other                 // the present tuning
	Part                  // a part of the main line
	Reference             // what was logged, or asked for
)

// Line is a series. One with no Name continues an earlier one of its Role.
type Line struct {
	Name string    `json:"name,omitempty"`
	Role Role      `json:"role"`
	X    []float64 `json:"x"`
	Y    []float64 `json:"y"`
}

// Band is the area between two series. Its Role is that of the line which it is about: Main or Other.
type Band struct {
	Name string    `json:"name,omitempty"`
	Role Role      `json:"role"`
	X    []float64 `json:"x"`
	Low  []float64 `json:"low"`
	High []float64 `json:"high"`
}

// Mark is an upright line, with an optional name.
type Mark struct {
	Name string  `json:"name,omitempty"`
	X    float64 `json:"x"`
}

// line adds one, which is named only if it is the first with that name.
func (f *Figure) line(name string, role Role, x, y []float64) {
	if slices.ContainsFunc(f.Lines, func(l Line) bool { return l.Name == name }) {
		name = ""
	}
	if len(y) > 0 {
		f.Lines = append(f.Lines, Line{name, role, x, y})
	}
}

// within adds the pieces of a line that lie between two heights, so that a curve which leaves the plot is not drawn as flat.
func (f *Figure) within(name string, role Role, x, y []float64, low, high float64) {
	for first, k := 0, 0; k <= len(y); k++ {
		if k == len(y) || !(y[k] >= low && y[k] <= high) {
			if k > first+1 {
				f.line(name, role, x[first:k], y[first:k])
			}
			first = k + 1
		}
	}
}

// plausible adds the band of the plausible models, unless it has no width.
func (f *Figure) plausible(x, low, high []float64) {
	f.band("plausible models", Main, x, low, high)
}

// band adds one that has some width, which is named only if it is the first with that name.
func (f *Figure) band(name string, role Role, x, low, high []float64) {
	if slices.ContainsFunc(f.Bands, func(b Band) bool { return b.Name == name }) {
		name = ""
	}
	if !slices.Equal(low, high) {
		f.Bands = append(f.Bands, Band{name, role, x, low, high})
	}
}

// TimeAxis returns the axis for so many seconds, with the seconds in its unit.
func TimeAxis(length float64) (_ Axis, unit float64) {
	switch {
	case length > 4*86400:
		return Axis{Label: "time (days)"}, 86400
	case length > 4*3600:
		return Axis{Label: "time (h)"}, 3600
	case length > 600:
		return Axis{Label: "time (min)"}, 60
	}
	return Axis{Label: "time (s)"}, 1
}

// mapped returns a function of each value.
func mapped(values []float64, f func(float64) float64) []float64 {
	out := make([]float64, len(values))
	for k, v := range values {
		out[k] = f(v)
	}
	return out
}
