package block

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"alphapi/internal/kernel/phrase"
	"alphapi/sampled"
)

// Kind describes one make or form of block.
type Kind struct {
	// Name is the one that a problem file gives, and Title is for sentences.
	Name, Title string

	// Period is the block's own, in seconds, or zero if it is its user's. If the user sets it like a gain, Usual is
	// its default. Any Tick is the step in which it is set, up to Longest.
	Period, Usual, Tick, Longest float64
	// Late is the number of periods before an output acts, and Hold the seconds for which a small change may wait.
	Late, Hold float64
	// Versions, if its releases differ, take the place of Hold and Range. VersionHint tells a user which is which.
	Versions    []Version
	VersionHint string
	// Pulses is set if its period is also the cycle of a relay that it drives.
	Pulses bool

	Form  Form
	Units Units
	// FullScale is its output at 100% duty, if that is not 100. PowerHint says where a user finds that duty in a log.
	FullScale float64
	PowerHint string
	// Fields are the three numbers of its Form. Signed is set if they are negative for a plant whose gain is.
	Fields [3]Field
	Signed bool

	// Terms, if it is not zero, is the most that it has: 1 for a P, 2 for a PI and 3 for a PID. A field that it lacks has no Name.
	Terms int
	// IntegralLag is the share of a period by which its integral trails that of Gains. OnError is as in a Law.
	IntegralLag float64
	OnError     bool
	// Outer, if it is not nil, is what the block runs in a cascade's outer loop.
	Outer *Kind

	// Filter is the derivative's, and Dial is how the user sets it, or nil.
	Filter Filter
	Dial   *Dial
	// Weights are the setpoint weights that a design chooses among, the highest first. Allowed are those that
	// the user may state, and nil stands for any. WeightName is the setting's name, if it is a number.
	Weights, Allowed []float64
	WeightName       string

	// Windups has its anti-windup or, if that is not known, each that it may have.
	Windups []Windup
	// Range and Apart are as in a Law.
	Range float64
	Apart bool
	// HeatsOnly is set if its control runs from zero and cannot be reversed. Limit is its default, if it has one.
	HeatsOnly bool
	Limit     *sampled.Limit

	// write returns the lines to paste, and what else must be set.
	write func(*Setup, Gains, shown) (lines, notes []string)
}

// Form is the way in which a block's three numbers give its gains.
type Form int

// The forms.
const (
	Parallel Form = iota // Kp, Ki and Kd
	Standard             // Kc·(1 + 1/(Ti·s) + Td·s)
	Series               // Kc·(1 + 1/(Ti·s))·(1 + Td·s)
	Band                 // the proportional band 100/Kc, with Ti and Td of either of those
)

// Units are those of a block's gain.
type Units int

// The units. A block with no FullScale of its own takes the output in per cent of span too, if that span is given.
const (
	RigUnits    Units = iota // the control's for each of the output's
	Duty                     // parts of its FullScale for each of the output's
	Span                     // per cent of the control's span for each per cent of the output's
	SpanIfGiven              // the same, or else the rig's
)

// Field is one number that a block takes.
type Field struct {
	Name string
	// Seconds is its unit of time, if that is not a second.
	Seconds float64
	// Step and Most bound what can be typed. Zero stands for three digits, and for any size.
	Step, Most float64
}

// Filter describes the smoothing of a block's derivative. The zero value is none.
type Filter struct {
	// Usual returns its time constant as the block comes, at a period. It may be nil.
	Usual func(g Gains, period float64) float64
	// Mean is set for a moving mean with as much delay as that lag.
	Mean bool
	// Unknown is set if its makers do not say, or if it differs from make to make.
	Unknown bool
}

// Dial is the setting of a filter.
type Dial struct {
	Field
	// Number returns the setting for some gains, and Time the filter's time constant for a setting.
	Number func(g Gains, period float64) float64
	Time   func(number float64, g Gains, period float64) float64
}

// Kinds lists all. Each is described in a file of its own.
var Kinds = []*Kind{
	marlin, marlinBed, prusa, prusaBed, klipper, arduino, esphome, simplePID, isa, series, band, pidCompact, pide,
	odrive, simpleFOC, linuxCNC,
}

// plain is the equation of Gains, in a block of which nothing else is known.
var plain = &Kind{
	Title:      "the PID equation",
	Fields:     named("kp", "ki", "kd"),
	Signed:     true,
	Filter:     Filter{Unknown: true},
	Dial:       seconds,
	WeightName: "b",
	Windups:    usualWindups,
	Weights: []float64{
		1,
		0.95,
		0.9,
		0.85,
		0.8,
		0.75,
		0.7,
		0.65,
		0.6,
		0.55,
		0.5,
		0.45,
		0.4,
		0.35,
		0.3,
		0.25,
		0.2,
		0.15,
		0.1,
		0.05,
		0,
	},
	write: func(*Setup, Gains, shown) (_, _ []string) { return nil, nil },
}

// seconds is the Dial of a filter that is set by its time constant.
var seconds = &Dial{
	Field:  Field{Name: "filter"},
	Number: func(g Gains, _ float64) float64 { return g.Filter },
	Time:   func(number float64, _ Gains, _ float64) float64 { return number },
}

var (
	anyWeight    = []float64{1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0}
	fullWeight   = []float64{1}
	eitherWeight = []float64{1, 0}
	usualWindups = []Windup{Clamp, Conditional}
)

func named(first, second, third string) [3]Field {
	return [3]Field{{Name: first}, {Name: second}, {Name: third}}
}

// Find returns the kind with a name, in any letter case, or nil.
func Find(name string) *Kind {
	if k := slices.IndexFunc(Kinds, func(k *Kind) bool { return strings.EqualFold(k.Name, name) }); k >= 0 {
		return Kinds[k]
	}
	return nil
}

// Names returns the name of each kind.
func Names() (names []string) {
	for _, k := range Kinds {
		names = append(names, k.Name)
	}
	return names
}

// typed returns the period that the block takes in place of one.
func (k *Kind) typed(period float64) float64 {
	switch {
	case k.Tick == 0 || period == 0:
		return period
	case period > k.Longest:
		return 3 * phrase.RoundDown(k.Longest/3)
	}
	return Field{Step: k.Tick}.round(max(period, k.Tick), math.Round)
}

// fieldNames lists those that it has, for a sentence.
func (k *Kind) fieldNames() string {
	var names []string
	for _, f := range k.Fields[:cmp.Or(k.Terms, len(k.Fields))] {
		names = append(names, f.Name)
	}
	return phrase.And(names)
}
