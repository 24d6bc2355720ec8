// Package report is for callers who show a result to a person. It writes one HTML page that needs no network,
// script or other file.
package report

import (
	"context"
	_ "embed"
	"errors"
	"html/template"
	"io"
	"sync"

	"alphapi/problem"
	"alphapi/result"
	"alphapi/solver"
)

//go:embed page.html
var pageSource string

var pageTemplate = sync.OnceValue(func() *template.Template { return template.Must(template.New("page").Parse(pageSource)) })

type page struct {
	*result.File
	Accepted bool
	Caveat   string
	// Value, Controls and Disturbances are empty if no iteration was run.
	Value, Controls, Disturbances []result.Formula
	// Leading comes before the details, and Sections after them.
	Leading, Sections []section
}

// Subject heads a report whose problem has no title.
func (p page) Subject() string {
	if p.Shaping == nil {
		return "H∞ controller design"
	}
	switch own := p.Shaping.Linear(); {
	case own == nil:
		return "Controller design"
	case own.Gains != nil:
		return "PID tuning"
	}
	return "H∞ controller design"
}

type section struct {
	Heading, Text string
	Figures       []picture
	// err has whatever went wrong in making it. A section with one must not be shown.
	err error
}

type builder func(*result.File) section

// Write writes the page for r, whatever its verdict. The responses of an
// accepted result use model's plant or, if model is nil, that of r's problem or
// else the one fitted to its logs.
// Nothing is written if the model does not match r or ctx ends.
func Write(ctx context.Context, w io.Writer, r *result.File, model *problem.File) error {
	if model == nil {
		model = r.Problem
	} else if err := r.CheckModel(model); err != nil {
		return err
	}
	p := page{File: r, Accepted: r.Status == solver.Accepted, Caveat: result.Caveat}
	var leading, builders []builder
	if r.Shaping == nil {
		builders = p.stateSections(ctx, model)
	} else {
		p.Caveat, leading, builders = result.ShapingCaveat, leadingSections(r), outputSections(r)
		stepped := func(r *result.File) section { return steps(ctx, r, model) }
		// Unless a single PID is delivered, these are the only responses.
		if own := r.Shaping.Linear(); p.Accepted && (own == nil || own.Trials == nil) {
			leading = append(leading, stepped)
		} else if p.Accepted {
			builders = append(builders, stepped)
		}
	}
	for k, build := range append(leading, builders...) {
		s := build(r)
		if err := errors.Join(s.err, ctx.Err()); err != nil {
			return err
		}
		if k < len(leading) {
			p.Leading = append(p.Leading, s)
		} else {
			p.Sections = append(p.Sections, s)
		}
	}
	return pageTemplate().Execute(w, p)
}

// stateSections sets the formulas of a state-feedback design, and lists its sections.
func (p *page) stateSections(ctx context.Context, model *problem.File) (builders []builder) {
	r := p.File
	if r.Model != nil {
		builders = append(builders, prediction)
	}
	if r.Loop != nil {
		builders = append(builders, sensitivity)
	}
	if g := r.Guarantee; p.Accepted && g != nil && g.Level != nil {
		builders = append(builders, checkedSet)
	}
	if formulas := r.Formulas(); formulas != nil && (r.Iterations > 0 || r.Status != solver.Rejected) {
		controls := 1 + len(r.Problem.Problem.Controls)
		p.Value = formulas[:1]
		p.Controls = formulas[1:controls]
		p.Disturbances = formulas[controls:]
		if len(r.History) > 1 {
			builders = append(builders, convergence)
		}
		builders = append(builders, valueSlice)
	}
	if p.Accepted {
		builders = append(builders, func(r *result.File) section { return responses(ctx, r, model) })
	}
	return builders
}
