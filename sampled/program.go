package sampled

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Largest is the size from which a reading counts as not finite. A Program also has it for a limit that is absent.
const Largest = 1e30

// LongestDelay is the most periods that a Program remembers in one line.
const LongestDelay = 100_000

// mostPeriods is the most that a Program counts, which a 32-bit number holds.
const mostPeriods = 1_000_000_000

// Program is the whole update of a controller that holds setpoints: the feedback, the setpoints' own
// path, feedforward, limits and the start. It is in the rig's units, as deviations from where it
// was started. State runs it.
type Program struct {
	// Controller is the feedback. With a Copy it reads the outputs less what the copy expects, and its
	// AntiWindup is not used. Without one it reads them less their setpoints.
	Controller
	// Inner counts the last of its Measured signals, which are those of a cascade's inner loops. They take no setpoint.
	Inner int `json:"inner,omitempty"`
	// Feedforward names the disturbances that are read.
	Feedforward []string `json:"feedforward,omitempty"`
	// Low and High have each control's limits, and Steady the value that stands in for an unknown one at the start.
	Low    []float64 `json:"low"`
	High   []float64 `json:"high"`
	Steady []float64 `json:"steady"`
	// Ramp is the number of periods over which an error at the start is taken up.
	Ramp int `json:"ramp"`
	// Copy may be nil.
	Copy *Copy `json:"copy,omitempty"`
	// Curves, if it is not nil, straightens a single loop. All else then works between its tables.
	Curves *Curves `json:"curves,omitempty"`
	// Rates has the most that each control's actuator moves in a period, or is nil. The controls keep to it, so that the Copy does too.
	Rates []float64 `json:"rates,omitempty"`
	// Leads has the periods by which each setpoint is advanced while it ramps, so that the output does not lag behind. It may be nil.
	Leads []float64 `json:"leads,omitempty"`
	// Guard may be nil.
	Guard *Guard `json:"guard,omitempty"`
	// Holding has a row for each control: its change at rest for a change of 1 in each output, and then in each
	// disturbance. It may be nil. Without a Copy, it finishes a move while readings are missing.
	Holding [][]float64 `json:"holding,omitempty"`
	// Pairs has, for each of several controls, the output whose setpoint gives way when that control cannot hold it.
	// It may be nil, and needs a Copy and Holding.
	Pairs []int `json:"pairs,omitempty"`
	// Overrides has one for each inner signal that is limited, from the outside in.
	Overrides []Override `json:"overrides,omitempty"`
}

// Copy is a model of the plant without its dead time, which is steered to the setpoints. With g the setpoints and
// then the disturbances, the steering is v = Ng − Fx, and adds to the feedback. Then x becomes Ax + B(v, d), where v
// has lost whatever the limits cut off the control.
type Copy struct {
	A [][]float64 `json:"A"`
	B [][]float64 `json:"B"`
	F [][]float64 `json:"F"`
	N [][]float64 `json:"N"`
	// Taps add up to what the outputs are expected to be.
	Taps []Tap `json:"taps"`
	// Waits has the periods for which each disturbance is held back, so that the control does not act too soon.
	Waits []int `json:"waits,omitempty"`
}

// Tap is the part C·x of an output, so many periods late.
type Tap struct {
	Output int       `json:"output"`
	Delay  int       `json:"delay"`
	C      []float64 `json:"C"`
}

// Curves has what changes along the range of a single loop. A table that is nil changes nothing.
type Curves struct {
	// Control maps the control to its effect, and Output maps the reading and the setpoint to what the dynamics move.
	Control *Table `json:"control,omitempty"`
	Output  *Table `json:"output,omitempty"`
	// Bias maps the copy's output, after Output, to the effect that is needed to hold it beyond what the copy says.
	Bias *Table `json:"bias,omitempty"`
}

// Table is a function that is straight between points, with X rising. Beyond its ends it keeps their slopes.
type Table struct {
	X []float64 `json:"x"`
	Y []float64 `json:"y"`
}

// At returns the function's value, which is x for a nil Table.
func (t *Table) At(x float64) float64 {
	if t == nil {
		return x
	}
	k, _ := slices.BinarySearch(t.X, x)
	k = max(1, min(k, len(t.X)-1))
	return t.Y[k-1] + (x-t.X[k-1])*(t.Y[k]-t.Y[k-1])/(t.X[k]-t.X[k-1])
}

// Inverse returns that of a rising function.
func (t *Table) Inverse() *Table {
	if t == nil {
		return nil
	}
	return &Table{t.Y, t.X}
}

func (t *Table) valid() bool {
	return t == nil ||
		len(t.X) > 1 && len(t.X) == len(t.Y) && slices.IsSorted(t.X) && len(slices.Compact(slices.Clone(t.X))) == len(t.X)
}

// Held returns the number of measured signals that take a setpoint. They come first.
func (p *Program) Held() int { return len(p.Measured) - p.Inner }

// Rate returns the most that control j moves in a period, which is Largest if there is no limit.
func (p *Program) Rate(j int) float64 {
	if p.Rates == nil {
		return Largest
	}
	return p.Rates[j]
}

// Plain returns the Program of a controller alone. Limits and steady values are by name, and may be nil.
func Plain(c *Controller, limits map[string]Limit, steady map[string]float64, ramp int) *Program {
	p := &Program{Controller: *c, Ramp: ramp}
	for _, name := range c.Controls {
		limit, ok := limits[name]
		if !ok {
			limit = Unlimited()
		}
		p.Low = append(p.Low, max(limit.Low, -Largest))
		p.High = append(p.High, min(limit.High, Largest))
		p.Steady = append(p.Steady, steady[name])
	}
	return p
}

// Validate returns an error unless the program can be run.
func (p *Program) Validate() error {
	outputs, m, q := len(p.Measured), len(p.Controls), len(p.Feedforward)
	if err := p.Controller.Validate(); err != nil {
		return err
	}
	if len(p.Low) != m || len(p.High) != m || len(p.Steady) != m || p.Ramp < 1 || p.Ramp > mostPeriods {
		return errors.New("needs limits and a steady value for each control, and a ramp from 1 period up")
	}
	if p.Inner < 0 || p.Held() < 1 {
		return errors.New("inner: must leave an output with a setpoint")
	}
	for j, low := range p.Low {
		if !(low < p.High[j]) {
			return fmt.Errorf("the limits of %s must run from low to high", p.Controls[j])
		}
	}
	if p.Rates != nil && !positive(p.Rates, m) {
		return errors.New("rates: needs one above zero for each control")
	}
	if p.Leads != nil && (len(p.Leads) != outputs || p.Copy == nil ||
		!(slices.Min(p.Leads) >= 0 && slices.Max(p.Leads) <= LongestDelay)) {
		return fmt.Errorf("leads: needs a copy, and one from 0 to %d periods for each output", LongestDelay)
	}
	if err := cmp.Or(p.validateGuard(), p.validateHolding(), p.validateOverrides()); err != nil {
		return err
	}
	if c := p.Curves; c != nil {
		rising := c.Control.valid() && c.Control.Inverse().valid() && c.Output.valid() && c.Output.Inverse().valid()
		if !rising || !c.Bias.valid() || outputs*m != 1 || c.Bias != nil && p.Copy == nil {
			return errors.New("curves: are for one loop, and must rise from point to point")
		}
	}
	c := p.Copy
	if c == nil {
		if q > 0 {
			return errors.New("feedforward needs a copy")
		}
		return nil
	}
	n, late := len(c.A), func(periods int) bool { return periods < 0 || periods > LongestDelay }
	misfit := func(t Tap) bool { return t.Output < 0 || t.Output >= outputs || late(t.Delay) || len(t.C) != n }
	if n == 0 || len(c.Waits) != q || len(c.Taps) > outputs*outputs*(m+q) || slices.ContainsFunc(c.Waits, late) ||
		slices.ContainsFunc(c.Taps, misfit) {
		return fmt.Errorf("copy: its taps and waits must suit its states and the signals, with delays from 0 to %d", LongestDelay)
	}
	return errors.Join(shaped("copy.A", c.A, n, n), shaped("copy.B", c.B, n, m+q), shaped("copy.F", c.F, m, n),
		shaped("copy.N", c.N, m, outputs+q))
}

func (p *Program) validateHolding() error {
	outputs, m := len(p.Measured), len(p.Controls)
	if p.Holding != nil && shaped("", p.Holding, m, outputs) != nil {
		if err := shaped("holding", p.Holding, m, outputs+len(p.Feedforward)); err != nil {
			return err
		}
	}
	if p.Pairs == nil {
		return nil
	}
	whole := p.Copy != nil && p.Holding != nil && m == outputs && len(p.Pairs) == m
	for j, i := range p.Pairs {
		whole = whole && i >= 0 && i < outputs && !slices.Contains(p.Pairs[:j], i) && p.Holding[j][i] != 0
	}
	if !whole {
		return errors.New("pairs: must give each control an output of its own that it holds, and needs a copy")
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) < Largest }

func notFinite(v float64) bool { return !finite(v) }

// positive reports whether there are so many values, all above zero.
func positive(values []float64, count int) bool {
	return len(values) == count && !slices.ContainsFunc(values, func(v float64) bool { return !(v > 0) })
}

// within returns the value from low to high that is nearest to v. For NaN, that is low.
func within(v, low, high float64) float64 {
	switch {
	case v > high:
		return high
	case v > low:
		return v
	}
	return low
}

// between is within for ends in either order.
func between(v, a, b float64) float64 {
	if a > b {
		a, b = b, a
	}
	return within(v, a, b)
}
