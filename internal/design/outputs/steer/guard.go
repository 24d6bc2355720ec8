package steer

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

const (
	// modelError is the factor on what the controls can do to an output in a period. It allows for a load as large again.
	modelError = 2
	// harmless is the share of what the controls can reach by which a reading may always jump. One that is wrong by
	// so much moves the plant by a small part of it.
	harmless = 0.05
	// noiseJumps is the number of a sensor's standard deviations that two readings may differ by. Chance never gives it.
	noiseJumps = 11
	// widestGate is the most that noise may open a gate, against its least. It then spans about all that the controls can reach.
	widestGate = 16
	// firstSlew is the share of its range that a control may move as its recovery begins. By the end it may have crossed it.
	firstSlew = 0.02
	// UsualRange is taken for a control about which nothing is known, as for one in per cent.
	UsualRange = 100
)

// Faults is what the user says of the sensors' faults.
type Faults struct {
	// Valid has the range of some readings, and Safe the value of some controls once readings are lost.
	Valid map[string]sampled.Limit
	Safe  map[string]float64
}

// Validate returns a *verdict.FieldError unless the faults suit the signals that are read, and the controls with their limits.
func (f Faults) Validate(read, controls []string, limits map[string]sampled.Limit) error {
	for _, name := range slices.Sorted(maps.Keys(f.Valid)) {
		if valid := f.Valid[name]; !slices.Contains(read, name) || !(valid.Low < valid.High) {
			return verdict.Invalid("Valid", "%.70q must be an output or a feedforward signal, with a range from low to high", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(f.Safe)) {
		limit, limited := limits[name]
		v := f.Safe[name]
		if !slices.Contains(controls, name) || !(math.Abs(v) < sampled.Largest) || limited && limit.Clamp(v) != v {
			return verdict.Invalid("Safe", "%.70q must be a control, with a value within its limits", name)
		}
	}
	return nil
}

// Admit returns a *verdict.FieldError if a signal's usual value is outside its valid range. What says whose value that is.
func (f Faults) Admit(usual map[string]float64, what string) error {
	for _, name := range slices.Sorted(maps.Keys(f.Valid)) {
		if v, known := usual[name]; known && f.Valid[name].Clamp(v) != v {
			return verdict.Invalid("Valid", "the range of %s leaves out %s, %.6g, so the controller would believe no reading there",
				name, what, v)
		}
	}
	return nil
}

// Cuts returns a warning for each valid range that leaves out some of a signal's range in the log.
func Cuts(f Faults, logged map[string]sampled.Limit) (warnings []string) {
	for _, name := range slices.Sorted(maps.Keys(f.Valid)) {
		if l, known := logged[name]; known && (l.Low < f.Valid[name].Low || l.High > f.Valid[name].High) {
			warnings = append(warnings, fmt.Sprintf("the log has %s from %.6g to %.6g, and the exported code would believe no reading "+
				"outside loop.valid; widen that, unless those readings are faults", name, l.Low, l.High))
		}
	}
	return warnings
}

// Protect returns a program with its Guard, Holding and Pairs. The family's nominal model is the one that the program
// works on. Noise has the standard deviation of each output's sensor, or is nil.
func Protect(p *sampled.Program, f *family.Family, noise []float64, faults Faults) *sampled.Program {
	guarded := *p
	guarded.Guard = &sampled.Guard{Patience: p.Ramp, Safe: faults.Safe}
	g := guarded.Guard
	plant := f.Rig(f.Nominal.Whole())
	jumps, reaches, widest := make([]float64, len(p.Measured)), make([]float64, len(p.Measured)), float64(widestGate)
	for j := range p.Controls {
		span := p.High[j] - p.Low[j]
		if span >= sampled.Largest {
			// The scale is then a guess, so the sensor's own noise has the last word.
			span, widest = max(UsualRange, 2*math.Abs(p.Steady[j])), sampled.Largest
		}
		g.Slew = append(g.Slew, firstSlew*span)
		quickest, furthest := stepExtremes(plant.Only([]int{j}), p.Ramp)
		floats.AddScaled(jumps, modelError*span, quickest)
		floats.AddScaled(reaches, span, furthest)
	}
	sensor := func(name string, jump float64) sampled.Sensor {
		jump = max(1e-30, min(linalg.Bounded(jump), sampled.Largest))
		s := sampled.Sensor{Low: -sampled.Largest, High: sampled.Largest, Jump: jump, Widest: min(widest*jump, sampled.Largest)}
		if valid, given := faults.Valid[name]; given {
			s.Low, s.High = max(valid.Low, s.Low), min(valid.High, s.High)
		}
		return s
	}
	for i, name := range p.Measured {
		jump := jumps[i] + harmless*reaches[i]
		if noise != nil {
			jump += noiseJumps * noise[i]
		}
		g.Outputs = append(g.Outputs, sensor(name, jump))
	}
	for k, name := range p.Feedforward {
		g.Disturbances = append(g.Disturbances, sensor(name, disturbanceJump(p, k, reaches)))
	}
	guarded.Holding = holding(p, plant)
	if p.Copy != nil && guarded.Holding != nil {
		guarded.Pairs = pairs(guarded.Holding, len(p.Measured))
	}
	return &guarded
}

// stepExtremes returns each output's largest change in one period, and its furthest value, within so many periods of a
// step of 1 in a plant's only input. It leaves out the dead time, and the time after a mode has grown e-fold.
func stepExtremes(plant lti.Ported, periods int) (quickest, furthest []float64) {
	plant.Ports = make([]lti.Port, len(plant.Ports))
	if growth := lti.Growth(plant.Core.Poles()); growth > 0 {
		periods = int(min(float64(periods), 2+1/growth))
	}
	runner := process.NewRunner(plant, 0)
	last := slices.Clone(runner.Outputs())
	quickest, furthest = slices.Clone(last), slices.Clone(last)
	for range min(periods, 20*simulate.LongestMove) {
		runner.Advance([]float64{1})
		for i, v := range runner.Outputs() {
			quickest[i], furthest[i], last[i] = max(quickest[i], math.Abs(v-last[i])), max(furthest[i], math.Abs(v)), v
		}
	}
	return quickest, furthest
}

// disturbanceJump returns the change in disturbance k that would move an output well beyond the controls' reach.
func disturbanceJump(p *sampled.Program, k int, reaches []float64) float64 {
	model := copySystem(p)
	path := lti.Ported{Core: model.Between(lti.Selection([]int{len(p.Controls) + k}, len(p.Copy.B[0])).T(), nil), Inputs: 1}
	path.Ports = make([]lti.Port, 1)
	_, furthest := stepExtremes(path, p.Ramp)
	jump := math.Inf(1)
	for i, effect := range furthest {
		jump = min(jump, modelError*reaches[i]/effect)
	}
	return jump
}

// copySystem returns a program's copy, from the controls and the disturbances to the outputs ahead of their dead time.
func copySystem(p *sampled.Program) lti.System {
	c, outputs := p.Copy, len(p.Measured)
	m := sampled.Matrices{A: c.A, B: c.B, C: linalg.NewColumns(len(c.A), outputs), D: linalg.NewColumns(len(c.B[0]), outputs)}
	for _, tap := range c.Taps {
		floats.Add(m.C[tap.Output], tap.C)
	}
	return closedloop.Import(m)
}

// holding returns the controls that hold each goal at 1, or nil if there are none.
func holding(p *sampled.Program, plant lti.Ported) [][]float64 {
	m := &model{controls: len(p.Controls), held: p.Held()}
	if p.Copy != nil {
		m.System = copySystem(p)
	} else {
		m.System = plant.Expand(func(float64) lti.System { return lti.Static(lti.Identity(1)) })
	}
	if m.held > m.controls || !m.balance() {
		return nil
	}
	states, _, _ := m.Dims()
	return closedloop.Rows(m.rest)[states:]
}

// pairs gives each of several controls the output with which its relative gain at rest is largest (Bristol's). It
// returns nil unless that makes a pairing whose Gauss–Seidel sweeps converge, as they do if Jacobi's do with every sign alike.
func pairs(holding [][]float64, outputs int) (chosen []int) {
	if outputs < 2 || len(holding) != outputs {
		return nil
	}
	inverse, gain := lti.Block(closedloop.Dense(holding), 0, 0, outputs, outputs), &mat.Dense{}
	if gain.Inverse(inverse) != nil {
		return nil
	}
	for j, row := range holding {
		relative := floats.MulTo(make([]float64, outputs), row[:outputs], mat.Col(nil, j, gain))
		if slices.Contains(chosen, floats.MaxIdx(relative)) {
			return nil
		}
		chosen = append(chosen, floats.MaxIdx(relative))
	}
	coupling := mat.NewDense(outputs, outputs, nil)
	coupling.Apply(func(j, k int, _ float64) float64 { return math.Abs(holding[j][chosen[k]] / holding[j][chosen[j]]) }, coupling)
	if !(lti.Growth(lti.System{A: lti.Sum(coupling, -1, lti.Identity(outputs))}.Poles()) < 0) {
		return nil
	}
	return chosen
}
