package loworder

import (
	"math"
	"slices"

	"github.com/sourcegraph/conc/iter"
	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// fitter fits models to one output. It keeps the last responses, so it is not safe for concurrent use.
type fitter struct {
	*Rows
	// count is the number of innovations, and longest the rows of the longest run.
	output, count, longest int
	scene                  *mishap.Log
	noise                  []Noise
	// kept has the last two responses of each path.
	kept [][2]*response
	// tangents are further responses whose weights are free, each over all the runs.
	tangents [][][]float64
	// room is handed out by scratch, up to used.
	room []float64
	used int
}

// response is a path's at a gain of 1, for each run: to its input as the actuator passed it on, and to a step.
type response struct {
	Path
	scenario
	held          Held
	driven, steps [][]float64
}

func newFitter(r *Rows, output int) *fitter {
	f := &fitter{Rows: r, output: output, scene: r.scenes[output], kept: make([][2]*response, r.Inputs())}
	for k, run := range r.Runs {
		f.longest, f.count = max(f.longest, len(run[0])), f.count+len(run[0])-1
		f.noise = append(f.noise, Noise{variance: r.variance[k][output]})
		for _, v := range f.noise[k].variance {
			if math.IsInf(v, 1) {
				f.count--
			}
		}
	}
	return f
}

// each returns what so many jobs give, each with a fitter of its own.
func (f *fitter) each(count int, job func(f *fitter, k int) []Model) []Model {
	found := iter.Map(lti.Span(0, count), func(k *int) []Model { return job(newFitter(f.Rows, f.output), *k) })
	return slices.Concat(found...)
}

// scratch returns a copy of v that lasts until the room is next cleared.
func (f *fitter) scratch(v []float64) []float64 {
	if f.used+len(v) > len(f.room) {
		f.room, f.used = make([]float64, 2*(len(f.room)+len(v))), 0
	}
	f.used += len(v)
	return append(f.room[f.used-len(v):f.used-len(v):f.used], v...)
}

// respond returns path j's response.
func (f *fitter) respond(m Model, j int) *response {
	p, kept := m.Paths[j], &f.kept[j]
	p.Gain = 1
	// Only a mishap of the actuator changes the response.
	var acts scenario
	for k, kind := range m.all {
		if j == 0 && mishap.Acts(kind) {
			acts.has[k], acts.x[k] = true, m.x[k]
		}
	}
	for at, r := range kept {
		if r != nil && r.Path == p && r.scenario == acts {
			kept[0], kept[at] = r, kept[0]
			return r
		}
	}
	// The first is that of the point whose slopes are being taken, which is asked for again.
	kept[1] = &response{Path: p, scenario: acts, held: p.Hold(), steps: make([][]float64, len(f.Runs))}
	for r, run := range f.Runs {
		u := run[f.States+j]
		for k, kind := range acts.all {
			u = kind.Act(acts.x[k], u, f.Before[r][j])
		}
		kept[1].driven = append(kept[1].driven, kept[1].held.Run(u, f.Before[r][j]))
	}
	return kept[1]
}

// terms returns what each of a model's mishaps may add to run r, at gains of 1. A run that follows a gap starts in any state.
func (f *fitter) terms(m Model, responses []*response, r int) (terms [len(mishap.Kinds)][][]float64) {
	run := mishap.Run{Jumps: f.scene.Jumps,
		First: f.Runs[:r].Rows(0), Rows: len(f.Runs[r][0])}
	run.Steps = func() (steps [][]float64) {
		for _, own := range responses {
			if own.steps[r] == nil {
				own.steps[r] = own.held.step(run.Rows)
			}
			steps = append(steps, own.steps[r])
		}
		return steps
	}
	run.Modes = func() (modes [][]float64) {
		for _, own := range responses {
			modes = append(modes, own.held.modes(run.Rows)...)
		}
		return modes
	}
	if f.Resumed[r] {
		m.has[placeOf(mishap.Stepped{})], m.has[placeOf(mishap.Unsettled{})] = false, true
	}
	for k, kind := range m.all {
		terms[k] = kind.Terms(m.x[k], run)
	}
	return terms
}

// basis is an orthonormal one.
type basis [][]float64

// add overwrites v, and adds its part that is new.
func (b *basis) add(v []float64) {
	size := floats.Dot(v, v)
	if rest := floats.Dot(b.remove(v), v); rest > 1e-14*size {
		floats.Scale(1/math.Sqrt(rest), v)
		*b = append(*b, v)
	}
}

// remove takes the basis's part out of v, and returns it.
func (b basis) remove(v []float64) []float64 {
	for _, q := range b {
		floats.AddScaled(v, -floats.Dot(q, v), q)
	}
	return v
}

// projection is a model's view of the runs: whitened, and without what its mishaps may add. It is in the fitter's room.
type projection struct {
	*fitter
	responses []*response
	terms     []basis
}

func (f *fitter) project(m Model) projection {
	f.used = 0
	p := projection{fitter: f, terms: make([]basis, len(f.Runs))}
	for j := range m.Paths {
		p.responses = append(p.responses, f.respond(m, j))
	}
	for r, run := range f.Runs {
		f.noise[r].set(m.Noise[:], m.wander(), len(run[0]))
		for _, terms := range f.terms(m, p.responses, r) {
			for _, term := range terms {
				p.terms[r].add(f.noise[r].Whiten(f.scratch(term)))
			}
		}
	}
	return p
}

// view returns a signal of all the runs, end to end.
func (p projection) view(signal func(r int) []float64) []float64 {
	all := p.scratch(p.zeros)[:0]
	for r := range p.Runs {
		all = append(all, signal(r)...)
		p.terms[r].remove(p.noise[r].Whiten(all[len(all)-len(p.Runs[r][0]):]))
	}
	return all
}

func (p projection) logged() []float64 {
	return p.view(func(r int) []float64 { return p.Runs[r][p.output] })
}

func (p projection) of(runs [][]float64) []float64 {
	return p.view(func(r int) []float64 { return runs[r] })
}

// innovations returns the errors of prediction, and gives the model's paths the gains that make them least.
func (p projection) innovations(m Model) []float64 {
	errors := p.logged()
	var free basis
	for _, tangent := range p.tangents {
		free.add(p.of(tangent))
	}
	free.remove(errors)
	// This is Gram and Schmidt's method, and then back substitution.
	var columns [MostInputs][]float64
	var overlaps [MostInputs][MostInputs]float64
	var sizes [MostInputs]float64
	for j, own := range p.responses {
		v := free.remove(p.of(own.driven))
		whole := floats.Dot(v, v)
		for k := range j {
			overlaps[k][j] = floats.Dot(columns[k], v) / sizes[k]
			floats.AddScaled(v, -overlaps[k][j], columns[k])
		}
		columns[j], sizes[j] = v, floats.Dot(v, v)+1e-13*whole+tiny
		m.Paths[j].Gain = floats.Dot(v, errors) / sizes[j]
		floats.AddScaled(errors, -m.Paths[j].Gain, v)
	}
	for j := len(m.Paths) - 1; j > 0; j-- {
		for k := range j {
			m.Paths[k].Gain -= overlaps[k][j] * m.Paths[j].Gain
		}
	}
	return errors
}

// residuals returns numbers whose sum of squares falls as the likelihood rises. It sets the gains of the model's paths.
func (f *fitter) residuals(m Model) []float64 {
	errors := f.project(m).innovations(m)
	all := append(make([]float64, 0, len(errors)+2), errors...)
	all = append(all, f.Floor[f.output]*math.Sqrt(float64(f.count)))
	var size float64
	for _, n := range f.noise {
		size += n.logSize
	}
	floats.Scale(math.Exp(size/float64(f.count)), all)
	return all
}

// measured returns the model with its gains and its loss, which is infinite if it cannot be run.
func (f *fitter) measured(m Model) Model {
	m.Paths, m.penalty, m.coincident = slices.Clone(m.Paths), 0, false
	r := f.residuals(m)
	m.Loss = float64(f.count) / 2 * math.Log(floats.Dot(r, r))
	if math.IsNaN(m.Loss) {
		m.Loss = math.Inf(1)
	}
	for _, kind := range m.all {
		m.penalty += kind.Penalty(f.scene)
	}
	return m
}

// parts is a run's output as a model explains it, but for a constant.
type parts struct {
	// driven is the plant's response, and added what each mishap adds with its weights.
	driven  []float64
	added   [len(mishap.Kinds)][]float64
	weights [len(mishap.Kinds)][]float64
}

// divide returns the parts of each run.
func (f *fitter) divide(m Model) (runs []parts) {
	responses := f.project(m).responses
	for r, run := range f.Runs {
		p := parts{driven: make([]float64, len(run[0]))}
		for j, own := range responses {
			floats.AddScaled(p.driven, m.Paths[j].Gain, own.driven[r])
		}
		terms := f.terms(m, responses, r)
		var columns linalg.Columns
		for _, term := range slices.Concat(terms[:]...) {
			columns = append(columns, f.noise[r].Whiten(slices.Clone(term)))
		}
		rest := f.noise[r].Whiten(floats.SubTo(make([]float64, len(p.driven)), run[f.output], p.driven))
		weights := linalg.Solve(columns, rest).Solutions[0]
		for k, own := range terms {
			if own != nil {
				p.weights[k], weights = weights[:len(own)], weights[len(own):]
				p.added[k] = linalg.Columns(own).Times(p.weights[k])
			}
		}
		runs = append(runs, p)
	}
	return runs
}
