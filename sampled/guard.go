package sampled

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
)

// Lasting is the number of periods for which a reading that the plant cannot have reached must last, to be believed.
// A glitch on a wire or a bus takes a few.
const Lasting = 8

// Passing is the number of periods within which a true jump is over, and has been believed. A door or a cold batch takes a few
// to act, and then Lasting. Readings that were set aside for longer make an outage, as do those that were invalid for Lasting.
const Passing = 3 * Lasting

// Recovery is the number of periods in which a control is eased out of its safe value, once readings are back.
const Recovery = 10

// The numbers by which a gate follows a sensor's noise.
const (
	// GateSteps is the gate over the median change between readings, which is over five standard deviations of that.
	GateSteps = 8
	// GateGrowth is the factor by which the gate opens or closes in one period.
	GateGrowth = 1.25
	// BlindGate is how far it opens, against its least, while there is no reading.
	BlindGate = 4
)

// Status says whether a running program uses its readings.
type Status int

// The statuses.
const (
	Using    Status = iota // every value was used
	SetAside               // one was missing, invalid or out of the plant's reach
	Lost                   // an output has been so for longer than the Guard's Patience
)

// Guard says which readings a Program believes, and what it does without them.
type Guard struct {
	// Outputs and Disturbances describe the sensors in order. Any that is left out is believed while it is finite.
	Outputs      []Sensor `json:"outputs"`
	Disturbances []Sensor `json:"disturbances,omitempty"`
	// Safe has the values that some controls take, by name, once an output has been missing for Patience periods.
	Safe     map[string]float64 `json:"safe,omitempty"`
	Patience int                `json:"patience"`
	// Slew has the most that each control moves in the first period of its Recovery. The nth allows n times that.
	Slew []float64 `json:"slew"`
}

// Sensor bounds one signal's readings.
type Sensor struct {
	// A reading outside Low to High is a fault, however long it lasts.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Jump is the change in one period that the plant cannot exceed. For a noisy sensor, that gate opens up to Widest.
	Jump   float64 `json:"jump"`
	Widest float64 `json:"widest"`
}

// Sensors returns one for each output and then for each disturbance that is read.
func (p *Program) Sensors() []Sensor {
	all := slices.Repeat([]Sensor{{-Largest, Largest, Largest, Largest}}, len(p.Measured)+len(p.Feedforward))
	if g := p.Guard; g != nil {
		copy(all[:len(p.Measured)], g.Outputs)
		copy(all[len(p.Measured):], g.Disturbances)
	}
	return all
}

// Guarded returns the program's Guard. Without one, it is never lost and has no limit on its slew.
func (p *Program) Guarded() *Guard {
	return cmp.Or(p.Guard, &Guard{Patience: mostPeriods, Slew: slices.Repeat([]float64{Largest}, len(p.Controls))})
}

func (p *Program) validateGuard() error {
	g := p.Guarded()
	unusable := func(s Sensor) bool { return !(s.Low < s.High && s.Jump > 0 && s.Widest >= s.Jump) }
	if slices.ContainsFunc(p.Sensors(), unusable) {
		return errors.New("guard: each sensor needs a range from low to high, a positive jump, and a widest gate of at least that")
	}
	if g.Patience < 1 || g.Patience > mostPeriods || !positive(g.Slew, len(p.Controls)) {
		return errors.New("guard: needs a patience from 1 period up, and a positive slew for each control")
	}
	for _, name := range slices.Sorted(maps.Keys(g.Safe)) {
		if j := slices.Index(p.Controls, name); j < 0 || !(g.Safe[name] >= p.Low[j] && g.Safe[name] <= p.High[j]) {
			return fmt.Errorf("guard: safe: %.70q must be a control, with a value within its limits", name)
		}
	}
	return nil
}

// watch follows one sensor.
type watch struct {
	Sensor
	// last is the latest reading that was believed, and seen the latest valid one. Both are Largest until there is one.
	last, seen, gate float64
	// lasted counts the periods for which a reading has been out of reach.
	lasted int
}

func (s Sensor) valid(raw float64) bool { return finite(raw) && raw >= s.Low && raw <= s.High }

// newWatch holds later readings against a first one, unless that is invalid. Straight is the table that they pass through.
func newWatch(s Sensor, raw float64, straight *Table) watch {
	w := watch{Sensor: s, last: Largest, seen: Largest, gate: s.Jump}
	if s.valid(raw) {
		w.last = straight.At(raw)
		w.seen = w.last
	}
	return w
}

// believes reports whether a reading is valid, and either near what lies between the last one and the expected
// one, or has lasted. If so, it is the last from then on.
func (w *watch) believes(raw float64, straight *Table, expected float64) bool {
	if !w.valid(raw) {
		w.gate = within(w.gate*GateGrowth, 0, max(w.gate, BlindGate*w.Jump))
		return false
	}
	reading := straight.At(raw)
	if !finite(w.last) {
		w.last, w.seen, expected = reading, reading, reading
	}
	far, step := math.Abs(reading-between(reading, w.last, expected)), math.Abs(reading-w.seen)
	if step > w.gate {
		w.lasted = 0
	}
	w.lasted++
	believed := far <= w.gate || w.lasted >= Lasting
	if believed {
		w.last, w.lasted = reading, 0
	}
	factor := 1 / GateGrowth
	if GateSteps*min(far, step) > w.gate {
		factor = GateGrowth
	}
	w.gate, w.seen = within(w.gate*factor, w.Jump, w.Widest), reading
	return believed
}
