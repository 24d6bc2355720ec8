package export

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"alphapi/loopshape"
	"alphapi/result"
)

// modelFile is what a model's template is given. Its tables are written as the language has them.
type modelFile struct {
	Name                                string
	Head                                []string
	Outputs, Controls                   string
	Numerators, Denominators, DeadTimes string
}

// WriteModel writes the model of a result with outputs, whatever its verdict, as transfer functions in s with their dead
// times. The language is Python, for python-control, or MATLAB. Nothing is written if there is an error.
func WriteModel(w io.Writer, r *result.File, l Language, name string) error {
	if err := l.Validate(name); err != nil {
		return err
	}
	if l == C {
		return errors.New("a model is written for python or matlab")
	}
	if r.Shaping == nil || r.Shaping.Model == nil {
		return errors.New("there is no model to write: the result needs outputs, and a log that could be fitted")
	}
	p, model := r.Problem.Shaping.Problem, r.Shaping.Model
	inputs, disturbances := slices.Clone(p.Controls), len(model.Disturbances)/len(p.Outputs)
	for _, path := range model.Disturbances[:disturbances] {
		inputs = append(inputs, path.Control)
	}
	var paths []loopshape.Path
	for i := range p.Outputs {
		paths = slices.Concat(paths, model.Paths[i*len(p.Controls):][:len(p.Controls)],
			model.Disturbances[i*disturbances:][:disturbances])
	}
	f := modelFile{Name: name}
	for k, path := range paths {
		f.Head = append(f.Head, fmt.Sprintf("%s to %s: %s.", inputs[k%len(inputs)], p.Outputs[k/len(inputs)], path.Brief()))
	}
	for _, signal := range slices.Concat(p.Outputs, inputs) {
		if steady, known := r.OperatingPoint[signal]; known {
			f.Head = append(f.Head, fmt.Sprintf("%s is a deviation from %.6g.", signal, steady))
		}
	}
	if r.Shaping.Schedule != nil {
		f.Head = append(f.Head, "The plant changes along its range. This is its model at the middle.")
	}
	// Python nests its rows, and MATLAB parts them by semicolons.
	table := func(open, end string, cell func(loopshape.Path) string) string {
		var rows []string
		for row := range slices.Chunk(paths, len(inputs)) {
			rows = append(rows, joined(row, cell))
		}
		if l == Python {
			return "[[" + strings.Join(rows, "], [") + "]]"
		}
		return open + strings.Join(rows, "; ") + end
	}
	number := func(v float64) string { return strconv.FormatFloat(v, 'g', 10, 64) }
	quoted := func(name string) string { return "'" + name + "'" }
	f.Outputs, f.Controls = joined(p.Outputs, quoted), joined(inputs, quoted)
	f.Numerators = table("{", "}", func(p loopshape.Path) string {
		return "[" + joined(p.Transfer().Numerator, number) + "]"
	})
	f.Denominators = table("{", "}", func(p loopshape.Path) string {
		return "[" + joined(p.Transfer().Denominator, number) + "]"
	})
	f.DeadTimes = table("[", "]", func(p loopshape.Path) string { return number(p.DeadTime) })
	var text strings.Builder
	if err := templates().ExecuteTemplate(&text, string(l)+"-model.tmpl", f); err != nil {
		return err
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func joined[T any](items []T, write func(T) string) string {
	var parts []string
	for _, item := range items {
		parts = append(parts, write(item))
	}
	return strings.Join(parts, ", ")
}
