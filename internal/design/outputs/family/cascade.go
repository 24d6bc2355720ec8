package family

import (
	"slices"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
)

// Chain makes the family that of a cascade, whose outputs are its loops' signals from the outside in. Loaded is the nominal
// model in the rig's units, as process.Join gives it with its loads. It may be nil if no design is to be made.
func (f *Family) Chain(loaded *lti.Ported) {
	f.Cascade = true
	if loaded != nil {
		f.loaded = loaded.InUnits(f.LoadUnits(), f.Outputs)
	}
}

// Held returns the number of outputs that have a setpoint of their own. They come first.
func (f *Family) Held() int {
	if f.Cascade {
		return 1
	}
	return len(f.Outputs)
}

// LoadUnits returns the size, in the rig's units, of each input of the Loaded model.
func (f *Family) LoadUnits() []float64 {
	inner := slices.Clone(f.Outputs[f.Held():])
	slices.Reverse(inner)
	return slices.Concat(f.Inputs, inner)
}

// Loaded returns the nominal model with an input for each load: at the controls, and then between a cascade's parts from the
// inside out.
func (f *Family) Loaded() lti.Ported {
	if !f.Cascade {
		return f.Nominal
	}
	loaded := f.loaded
	loaded.Ports = slices.Concat(f.Nominal.Ports, loaded.Ports[len(f.Nominal.Ports):])
	return loaded
}

// OnLoaded returns a controller for the Loaded model, which leaves the further inputs alone.
func (f *Family) OnLoaded(k lti.System) lti.System {
	if !f.Cascade {
		return k
	}
	return k.Between(nil, lti.Selection([]int{0}, len(f.Outputs)).T())
}

// Around returns the loop gain of a plant and a controller where the peaks are taken: at the outputs, or at a cascade's control.
func (f *Family) Around(g, k lti.Matrix) lti.Matrix {
	if f.Cascade {
		return k.Mul(g)
	}
	return g.Mul(k)
}

// Include adds plausible models, which are in the rig's units and may have modes of their own.
func (f *Family) Include(models []process.Sampler) {
	for _, model := range models {
		f.Plausible = append(slices.Clip(f.Plausible), model(f.Period).InUnits(f.Inputs, f.Outputs))
		f.Profiled = true
	}
}
