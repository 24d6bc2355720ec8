package problem

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"alphapi/basis"
	"alphapi/loopshape"
	"alphapi/multiloop"
	"alphapi/solver"
)

var identifier = regexp.MustCompile(`^[\pL_][\pL\p{Nd}_]*$`)

func decode(name string, root *value) (*File, error) {
	d, f := &decoder{}, &File{Name: name, root: root}
	if format := root.get("format"); d.count(format) > Format {
		d.fail(format, "version %g is newer than this release reads, which is %d; upgrade alphapi", d.number(format), Format)
	}
	d.table(root, "format", "title", "states", "outputs", "controls", "disturbances", "operating_point", "parameters",
		"cost", "basis", "solver", "initial", "plant", "region", "simulation", "loop", "limits", "log", "current", "uncertainty",
		"known", "block", "goal", "loops", "response", "weights")
	steps := []func(*File){
		d.signals, d.operatingPoint, d.withoutOutputs, d.cost, d.bases, d.settings, d.initial,
		d.plant, d.region, d.simulation, d.log, d.recording, d.loop, d.uncertainty,
	}
	if root.get("outputs").given() {
		steps = []func(*File){
			d.withoutStates, d.signals, d.operatingPoint, d.settings, d.simulation, d.log, d.recording, d.loop,
			d.shaping, d.test, d.running, d.delivery, d.block, d.current, d.goal, d.known,
			d.loops, d.filters, d.response, d.sensitivityWeights, d.process, d.uncertainty,
		}
	}
	// Each step may rely on those before it having succeeded.
	for _, step := range steps {
		if d.err == nil {
			step(f)
		}
	}
	if d.err != nil {
		return nil, fmt.Errorf("%s: %w", name, d.err)
	}
	if err := f.complete(); err != nil {
		return nil, f.Locate(err)
	}
	f.pin()
	f.read = f.Settings
	return f, nil
}

// complete fills in the defaults, and has the design's own package validate the file.
func (f *File) complete() error {
	if s := f.Shaping; s != nil {
		return s.Settings.Validate(s.Problem)
	}
	var err error
	f.Problem, err = f.Problem.WithDefaults()
	if err != nil {
		return err
	}
	// Simulation and the search for the least level need no gamma.
	p := f.Problem
	p.Gamma = cmp.Or(p.Gamma, 1)
	return f.Settings.Validate(p)
}

// signals reads the title, the names of the signals and the parameters.
func (d *decoder) signals(f *File) {
	f.Title = d.text(f.root.get("title"))
	var seen []string
	declare := func(v *value, name string) {
		switch {
		case !identifier.MatchString(name) || utf8.RuneCountInString(name) > 64:
			d.fail(v,
				"%.70q cannot be a name: use up to 64 letters, digits and _, and no digit first; [log.columns] maps a name to any heading",
				name)
		case name == "t":
			d.fail(v, `the name "t" is reserved for time`)
		case slices.Contains(seen, name):
			d.fail(v, "the name %q is used twice", name)
		}
		seen = append(seen, name)
	}
	read := func(v *value, least, most int) (names []string) {
		if d.is(v, isList) && (len(v.list) < least || len(v.list) > most) {
			d.fail(v, "has %d names; the limits are %d to %d", len(v.list), least, most)
		}
		for i := 0; i < len(v.list) && d.err == nil; i++ {
			names = append(names, d.text(v.list[i]))
			declare(v, names[i])
		}
		return names
	}
	switch outputs, states := f.root.get("outputs"), f.root.get("states"); {
	case outputs.given():
		f.Problem.States = read(outputs, 1, loopshape.MaxSignals)
		if inner := f.root.find("loop.inner"); inner.given() {
			if len(f.Problem.States) > 1 {
				d.fail(inner, "a cascade has one output; name the signals of its inner loops only here")
			}
			f.Problem.States = append(f.Problem.States, read(inner, 1, multiloop.MostInner)...)
		}
	case states.given():
		f.Problem.States = read(states, 1, solver.MaxLinearStates)
	default:
		d.fail(states, "is missing; name the plant's states, or write outputs for the signals that are measured and held")
	}
	f.Problem.Controls = read(d.need(f.root.get("controls")), 1, solver.MaxLinearInputs)
	f.Problem.Disturbances = read(f.root.get("disturbances"), 0, solver.MaxLinearInputs)

	// Parameters are set all at once, so that none depends on their order.
	values := map[string]float64{}
	if table := f.root.get("parameters"); d.is(table, isTable) {
		for _, name := range table.names() {
			declare(table.get(name), name)
			values[name] = d.number(table.get(name))
		}
	}
	d.parameters = values
}

func (d *decoder) cost(f *File) {
	p, cost := &f.Problem, d.table(d.need(f.root.get("cost")), "Q", "R", "gamma")
	if q := cost.get("Q"); q.kind != isText {
		p.Q = d.weight(q, p.States)
	} else if e := d.expression(q, p.States); e != nil {
		p.StateCost = e.Eval
	}
	p.R = d.weight(cost.get("R"), p.Controls)
	p.Gamma = d.positive(cost.get("gamma"))
}

func (d *decoder) bases(f *File) {
	p := &f.Problem
	table := d.table(f.root.get("basis"), "critic", "actor", "disturbance")
	p.AutoBasis = table.get("critic").isAuto()
	read := func(key string) basis.Basis {
		v := table.get(key)
		if v.isAuto() && p.AutoBasis {
			return nil
		}
		if v.kind == isText {
			d.fail(v, `must be a list of degrees or terms; critic may instead be "auto"`)
		}
		return d.basis(v, p.States)
	}
	p.Critic = read("critic")
	p.Actor = read("actor")
	p.Disturbance = read("disturbance")
}

// basis reads a list of degrees, of terms or of both. It returns nil if v is absent.
func (d *decoder) basis(v *value, states []string) basis.Basis {
	if !d.is(v, isList) {
		return nil
	}
	var terms []string
	for _, element := range v.list {
		if len(terms) > basis.MaxQuadraticTerms {
			break
		}
		if element.kind == isText {
			terms = append(terms, d.text(element))
			continue
		}
		all, err := basis.Degrees(states, d.count(element))
		if err != nil {
			d.fail(v, "%v", err)
			return nil
		}
		terms = append(terms, all.Terms()...)
	}
	b, err := basis.Terms(states, terms...)
	if err != nil {
		d.fail(v, "%v", err)
		return nil
	}
	return b
}

func (d *decoder) settings(f *File) {
	s := d.table(f.root.get("solver"), "alpha", "interval", "tolerance", "max_iterations", "start", "residual_tolerance",
		"max_step", "method", "plain", "window")
	f.Settings = solver.Settings{
		Interval: d.positive(s.get("interval")), Tolerance: d.positive(s.get("tolerance")),
		MaxIterations: d.count(s.get("max_iterations")), Start: solver.Start(d.text(s.get("start"))),
		ResidualTolerance: d.positive(s.get("residual_tolerance")), MaxStep: d.positive(s.get("max_step")),
		Plain: d.on(s.get("plain")),
	}
	if window := s.get("window"); !window.isAuto() {
		f.Settings.Window = d.positive(window)
	}
	if method := s.get("method"); method.given() && !method.isAuto() {
		f.Settings.Method = solver.Method(d.text(method))
		if f.Settings.Method != solver.OffPolicy && f.Settings.Method != solver.FittedModel {
			d.fail(method, `must be "auto", %q or %q; it applies to learn, and solve has --method`, solver.OffPolicy, solver.FittedModel)
		}
	}
	if alpha := s.get("alpha"); d.err == nil && !alpha.isAuto() {
		f.Settings.Alpha = d.positive(alpha)
		if d.err != nil || f.Settings.Alpha > 1 {
			d.err = alpha.errorf(`must be "auto", or a number above 0 and at most 1`)
		}
	}
}

// initial reads weights in the form that a result has them.
func (d *decoder) initial(f *File) {
	table := d.table(f.root.get("initial"), "critic", "actor", "disturbance")
	if len(table.table) == 0 {
		return
	}
	if f.Problem.AutoBasis {
		d.fail(table, `weights need a basis, so critic cannot be "auto"`)
		return
	}
	p, err := f.Problem.WithDefaults()
	if err != nil {
		return // decode reports the error in the bases
	}
	policy := func(v *value, inputs []string, b basis.Basis) (rows [][]float64) {
		if d.table(v, inputs...).given() {
			for _, input := range inputs {
				rows = append(rows, d.weights(v.get(input), p.States, b))
			}
		}
		return rows
	}
	w := &solver.Weights{
		Actor:       policy(table.get("actor"), p.Controls, p.Actor),
		Disturbance: policy(table.get("disturbance"), p.Disturbances, p.Disturbance),
	}
	if critic := table.get("critic"); critic.given() {
		w.Critic = d.weights(critic, p.States, p.Critic)
	}
	f.Settings.Initial = w
}

// weights reads a table from terms to weights, or a list in the basis's order.
func (d *decoder) weights(v *value, states []string, b basis.Basis) []float64 {
	terms := b.Terms()
	if v.kind == isList {
		return d.vector(v, terms)
	}
	weights, set := make([]float64, len(terms)), make([]bool, len(terms))
	d.is(v, isTable)
	for _, term := range v.names() {
		m, err := basis.ParseMonomial(states, term)
		k := slices.Index(terms, m.Name(states))
		if err != nil || k < 0 || set[k] {
			d.fail(v.get(term), "is given twice or is not in the basis, which is %.300s", strings.Join(terms, ", "))
			break
		}
		weights[k], set[k] = d.number(v.get(term)), true
	}
	return weights
}
