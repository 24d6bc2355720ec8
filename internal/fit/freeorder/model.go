package freeorder

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

// ErrTooShort is the error for logs that determine no model.
var ErrTooShort = errors.New("the log has too few rows between its gaps, or too little in them, to fit a model")

// Model is a linear model of a log's outputs, with the evidence about it.
type Model struct {
	// Step is the time between its rows, each of which is the mean of Stride of the log's.
	Step   float64
	Stride int
	// Outputs has a model for each. Rival has a higher order where that predicts
	// a little better, or is nil. Replicates are fitted without one fold each.
	Outputs, Rival []Transfer
	Replicates     [][]Transfer
	// Mean and Deviation are the origin and the unit of each signal in those models.
	Mean, Deviation []float64
	// Rows counts the rows that were fitted.
	Rows int

	data    lagged.Data
	outputs []output
}

// Fit fits a model to a log, whose states are the outputs. Every signal must vary.
// Progress is told each output and order that is tried.
func Fit(ctx context.Context, l *record.Log, progress func(output, order int)) (*Model, error) {
	m := &Model{Mean: l.Mean, Deviation: l.Deviation}
	m.prepare(l.Even())
	m.Replicates = make([][]Transfer, record.Folds)
	var rivalled bool
	for i := range l.States {
		var o output
		for _, run := range m.data {
			o.runs = append(o.runs, append(linalg.Columns{run[i]}, run[l.States:]...))
		}
		if o.runs == nil {
			return nil, ErrTooShort
		}
		best, rival, ok := o.choose(ctx, func(order int) { progress(i, order) })
		if !ok || ctx.Err() != nil {
			return nil, cmp.Or(ctx.Err(), ErrTooShort)
		}
		m.outputs, m.Outputs, m.Rival = append(m.outputs, o), append(m.Outputs, best.Transfer), append(m.Rival, rival.Transfer)
		for fold, replicate := range best.replicates {
			m.Replicates[fold] = append(m.Replicates[fold], replicate)
		}
		rivalled = rivalled || rival.Order() > best.Order()
	}
	if !rivalled {
		m.Rival = nil
	}
	return m, nil
}

// prepare scales the signals, and brings a long log down to mostRows: by averaging if
// it is slow against its rows, and then by keeping the stretches that move most.
func (m *Model) prepare(l *record.Log) {
	m.Stride = max(1, min((l.Rows+mostRows-1)/mostRows, l.Memory/fewestPerMemory))
	// Only a block of odd length can be centred on a row. Any other would add to the dead time.
	m.Stride -= 1 - m.Stride%2
	m.Step = l.Step * float64(m.Stride)
	for _, run := range l.Sample(mostRows*m.Stride).Series(lti.Span(0, l.Width-1)).Averaged(m.Stride, l.States, m.Stride/2) {
		for k, column := range run {
			floats.AddConst(-m.Mean[k], column)
			floats.Scale(1/m.Deviation[k], column)
		}
		if len(run[0]) >= shortestRun {
			m.data, m.Rows = append(m.data, run), m.Rows+len(run[0])
		}
	}
	// A step in the first rows must not be lost with them. The plant was at rest before it.
	for k := l.States; k < l.Width-1; k++ {
		if !stepTest(m.data, k) {
			return
		}
	}
	for _, run := range m.data {
		for k, column := range run {
			run[k] = append(slices.Repeat(column[:1], longestPast), column...)
		}
	}
}

// Draws returns a model for each fold, which differs from Outputs as a fit to another log
// would, times a factor. One that no fit would be allowed to be is drawn back until it is. So is one with a ring that grows, where
// the fit's dies away: a straight line takes a light damping through zero, though the log only leaves its size in doubt.
func (m *Model) Draws(factor float64) (draws [][]Transfer) {
	// Leaving out one fold of n moves an estimate by 1/√(n−1) of its standard error.
	factor *= math.Sqrt(record.Folds - 1)
	for _, replicate := range m.Replicates {
		var draw []Transfer
		for i, t := range m.Outputs {
			far, rows := t.beyond(replicate[i], factor), m.outputs[i].rows()
			allowed := max(t.growingRings(rows), replicate[i].growingRings(rows))
			for share := 0.8; share > 0.01 && (!far.credible(rows) || far.growingRings(rows) > allowed); share *= 0.8 {
				far = t.beyond(replicate[i], share*factor)
			}
			draw = append(draw, far)
		}
		draws = append(draws, draw)
	}
	return draws
}

// growingRings counts the pairs of complex poles that clearly grow over so many rows.
func (t Transfer) growingRings(rows int) (count int) {
	for _, pole := range t.A.RootsNearOne() {
		if imag(pole) > 0 && math.Log(cmplx.Abs(pole))*float64(rows) > process.SlowOverLog {
			count++
		}
	}
	return count
}

// beyond returns t with its plant moved by a multiple of the way to another's.
func (t Transfer) beyond(other Transfer, multiple float64) Transfer {
	move := func(from, to poly.Poly) poly.Poly { return from.Plus(multiple, to.Plus(-1, from)) }
	t.A, t.B = move(t.A, other.A), slices.Clone(t.B)
	for j, b := range t.B {
		t.B[j] = move(b, other.B[j])
	}
	return t
}

// Plant returns one of the models, from the first so many inputs to the outputs, in
// the rig's units.
func (m *Model) Plant(outputs []Transfer, inputs int) lti.Ported {
	p := lti.Ported{Inputs: inputs}
	var rows []lti.System
	for _, t := range outputs {
		rows = append(rows, t.system(inputs))
		for j, delay := range t.Delay[:inputs] {
			p.Ports = append(p.Ports, lti.Port{Input: j, Delay: float64(delay)})
		}
	}
	p.Core = lti.Diagonal(rows...)
	return p.InUnits(lti.Reciprocals(m.Deviation[len(outputs):]), lti.Reciprocals(m.Deviation[:len(outputs)]))
}

// Innovations returns each output's errors in predicting one row ahead, and then the
// inputs. It also returns, for the first so many inputs, their parts in the predictions.
func (m *Model) Innovations(inputs int) (errors lagged.Data, effects []lagged.Data) {
	skip := slices.MaxFunc(m.outputs, func(a, b output) int { return a.skip - b.skip }).skip
	effects = make([]lagged.Data, inputs)
	for _, run := range m.data {
		if len(run[0]) < skip+shortestRun {
			continue
		}
		var all linalg.Columns
		parts := make([]linalg.Columns, inputs)
		for i, t := range m.Outputs {
			own := append(linalg.Columns{run[i]}, run[len(m.Outputs):]...)
			e, basis := t.errors(own, skip)
			all = append(all, e[skip:])
			for j := range inputs {
				push := make([]float64, len(e))
				t.B[j].Apply(push, 1, own[1+j], 1+t.Delay[j])
				effect := t.whiten(push, 0)[skip:]
				basis.remove(effect)
				parts[j] = append(parts[j], effect)
			}
		}
		for _, input := range run[len(m.Outputs):] {
			all = append(all, input[skip:])
		}
		errors = append(errors, all)
		for j, part := range parts {
			effects[j] = append(effects[j], part)
		}
	}
	return errors, effects
}

// Noise returns the standard deviation of each output's sensor noise, in the rig's
// units. That is white noise as strong as the model's is over the top octave.
func (m *Model) Noise() (noise []float64) {
	const angles = 16
	for i, t := range m.Outputs {
		var gain float64
		for k := range angles {
			angle := math.Pi * (1 - float64(k)/(2*angles))
			gain += math.Pow(cmplx.Abs(t.C.At(angle)/(t.A.At(angle)*t.D.At(angle))), 2) / angles
		}
		o := m.outputs[i]
		noise = append(noise, m.Deviation[i]*math.Sqrt(gain*float64(m.Stride)*o.loss(t)/float64(o.rows())))
	}
	return noise
}

// ARX fits a vector ARX model to the same rows, and returns it as Plant would.
func (m *Model) ARX(inputs int) (p lti.Ported, ok bool) {
	outputs, shift := len(m.Outputs), make([]int, len(m.Mean)-len(m.Outputs))
	for j := range shift {
		least := slices.MinFunc(m.Outputs, func(a, b Transfer) int { return a.Delay[j] - b.Delay[j] }).Delay[j]
		shift[j] = max(0, least-MaxLags/4)
		p.Ports = append(p.Ports, lti.Port{Input: j, Delay: float64(shift[j])})
	}
	arx := FitARX(shifted(slices.Concat(m.data, m.faintPulses()), shift), outputs)
	if arx == nil {
		return p, false
	}
	p.Core, p.Inputs, p.Ports = arx.System(inputs), inputs, p.Ports[:inputs]
	return p.InUnits(lti.Reciprocals(m.Deviation[outputs:]), lti.Reciprocals(m.Deviation[:outputs])), true
}

// faintPulses returns a run for each input, of the model's own answer to a pulse that is far weaker than that input's changes.
// They hold an ARX model to this one at frequencies which a multisine or a chirp left out. It would otherwise put a plant's
// distortion down to the input's rounding there, with a huge gain.
func (m *Model) faintPulses() (runs lagged.Data) {
	outputs := len(m.Outputs)
	for j := range len(m.Mean) - outputs {
		var energy float64
		for _, run := range m.data {
			u := run[outputs+j]
			energy += math.Pow(floats.Distance(u[1:], u[:len(u)-1], 2), 2)
		}
		latest := slices.MaxFunc(m.Outputs, func(a, b Transfer) int { return a.Delay[j] - b.Delay[j] }).Delay[j]
		run := linalg.NewColumns(2*MaxLags+2+latest, len(m.Mean))
		run[outputs+j][MaxLags] = faintInput * math.Sqrt(energy)
		for i, t := range m.Outputs {
			t.B[j].Apply(run[i], 1, run[outputs+j], 1+t.Delay[j])
			t.A.Divide(run[i])
		}
		// A model that grows fast has no faint answer.
		if !slices.ContainsFunc(run[:outputs], func(y []float64) bool { return !(floats.Norm(y, math.Inf(1)) < largestAnswer) }) {
			runs = append(runs, run)
		}
	}
	return runs
}

// Rest returns the signals, in the rig's units, at which the model rests nearest to
// the log's mean.
func (m *Model) Rest() []float64 {
	var balances [][]float64
	for i, t := range m.Outputs {
		o, row := m.outputs[i], make([]float64, len(m.Mean)+1)
		row[i] = floats.Sum(t.A)
		for j, b := range t.B {
			row[len(m.Outputs)+j] = -floats.Sum(b)
		}
		for _, run := range o.runs {
			row[len(m.Mean)] += floats.Sum(t.imbalance(run)[o.skip:]) / float64(o.rows())
		}
		balances = append(balances, row)
	}
	return process.Rest(balances, m.Mean, m.Deviation)
}
