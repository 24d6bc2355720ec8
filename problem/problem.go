// Package problem is for callers who load or change a problem file: the signals, the settings of a design and, optionally,
// a model of the plant. docs/reference/problem.md gives the format.
package problem

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"alphapi/bode"
	"alphapi/internal/read/textio"
	"alphapi/logfile"
	"alphapi/sim"
	"alphapi/solver"
)

// Format is the newest version of the problem format. A file is written in the
// earliest that can hold it.
const Format = 7

// MaxSize is the limit on a problem file's size in bytes.
const MaxSize = 1 << 20

// File is a valid problem file. Changing its fields does not change what
// MarshalJSON writes.
type File struct {
	// Name is the name that errors give the file.
	Name  string
	Title string

	// Shaping is set if the file has outputs in place of states. Problem then has only
	// the signals, with the outputs as its States, and their operating point and limits.
	// A design then reads only Shaping: make any change there, and not in Problem, Settings or Plant.
	Shaping *Shaping

	// Problem has its default bases filled in, unless they are automatic. Its
	// Gamma is zero if the file gives none.
	Problem solver.Problem
	// Settings is for a problem with states. With outputs, a change to it has no effect but a warning in the result.
	Settings solver.Settings
	// Log says how to read the problem's logs.
	Log logfile.Layout

	// Response says how to read a table of a frequency response in place of logs. It is nil if the file has no [response].
	Response *bode.Options
	// Mode is the same with the loop's mode as a last disturbance, or is nil if that is not logged.
	Mode *logfile.Layout
	// Stretches has the two ends of each part of a log that is to be used, or is nil.
	Stretches [][2]Instant
	// RunStretches takes its place if each log has its own. Its keys are the names of files, without their folders.
	RunStretches map[string][][2]Instant
	// Plant is nil if the file has no [plant].
	Plant *sim.Plant
	// Region has each state within ±1 unless the file says otherwise.
	Region     solver.Region
	Simulation Simulation

	root *value
	// read is Settings as the file gave them.
	read solver.Settings
}

// Ignored reports whether a caller has changed the Settings of a problem with outputs, whose design reads Shaping.Settings.
func (f *File) Ignored() bool {
	now := f.Settings
	// Callers set these two for either kind of problem.
	now.Progress = nil
	if now.Method == solver.ModelBased {
		now.Method = f.read.Method
	}
	return f.Shaping != nil && f.root != nil && !reflect.DeepEqual(now, f.read)
}

// Instant is a timestamp or, if that is empty, the seconds from a log's first row.
type Instant struct {
	Stamp   string
	Seconds float64
}

// Load reads the problem file at path.
func Load(path string) (*File, error) {
	data, err := textio.ReadFile(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse reads a problem in TOML. Errors give name, the line and the key.
func Parse(name string, data []byte) (*File, error) {
	root, err := parseTOML(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return decode(name, root)
}

// ParseJSON reads a problem as MarshalJSON writes it.
func ParseJSON(name string, data []byte) (*File, error) {
	root, err := parseJSON(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return decode(name, root)
}

// MarshalJSON writes the file's keys as they were given, except that the bases
// are lists of terms and the format is stated.
func (f *File) MarshalJSON() ([]byte, error) { return json.Marshal(f.root) }

// keys maps the solver's field names to their places in the file.
var keys = map[string]string{
	"States":            "states",
	"Controls":          "controls",
	"Disturbances":      "disturbances",
	"MinGamma":          "disturbances",
	"Q":                 "cost.Q",
	"R":                 "cost.R",
	"Gamma":             "cost.gamma",
	"Critic":            "basis.critic",
	"Actor":             "basis.actor",
	"Disturbance":       "basis.disturbance",
	"Alpha":             "solver.alpha",
	"Tolerance":         "solver.tolerance",
	"MaxIterations":     "solver.max_iterations",
	"Start":             "solver.start",
	"Interval":          "solver.interval",
	"MaxStep":           "solver.max_step",
	"ResidualTolerance": "solver.residual_tolerance",
	"Initial":           "initial",
	"Plant":             "plant",
	"Region":            "region",
	"OperatingPoint":    "operating_point",
	"Method":            "solver.method",
	"Plain":             "solver.plain",
	"Window":            "solver.window",
	"BetweenRows":       "log.between_rows",
	"Rates":             "log.rates",
	"Unlogged":          "log.unlogged",
	"Period":            "loop.period",
	"Limits":            "limits",
	"Outputs":           "outputs",
	"Peak":              "loop.peak",
	"NoiseGain":         "loop.noise_gain",
	"Setpoints":         "log.setpoints",
	"LogInitial":        "log.initial",
	"Structure":         "loop.structure",
	"Feedforward":       "loop.feedforward",
	"Current":           "current",
	"Uncertainty":       "uncertainty",
	"Valid":             "loop.valid",
	"Safe":              "loop.safe",
	"Known":             "known",
	"KnownSign":         "known.sign",
	"RateLimit":         "known.rate_limit",
	"Block":             "block",
	"BlockKind":         "block.kind",
	"FullPower":         "block.full_power",
	"Spans":             "block.spans",
	"BlockPeriod":       "block.period",
	"RelayWindow":       "block.window",
	"BlockFilter":       "block.filter",
	"BlockB":            "block.b",
	"Windup":            "block.windup",
	"BlockRange":        "block.range",
	"BlockVersion":      "block.version",
	"GoalSettle":        "goal.settle",
	"Goal":              "goal",
	"GoalMove":          "goal.move",
	"GoalOvershoot":     "goal.overshoot",
	"GoalProfile":       "goal.profile",
	"GoalResponseTime":  "goal.response_time",
	"TestDisturbance":   "simulation.test_disturbance",
	"Inner":             "loop.inner",
	"Pairs":             "loop.pairs",
	"Loops":             "loops",
	"Notches":           "loop.notches",
	"Drift":             "known.resonance_drift",
	"Weights":           "weights",
	"WeightS":           "weights.S",
	"WeightKS":          "weights.KS",
	"WeightT":           "weights.T",
	"ResponseOf":        "response.of",
	"ResponseSign":      "response.sign",
}

// Locate rewords a *solver.FieldError to name the file, line and key that it
// is about. It returns any other error as it is.
func (f *File) Locate(err error) error {
	field, ok := errors.AsType[*solver.FieldError](err)
	if !ok || keyOf(field.Field) == "" {
		return err
	}
	return fmt.Errorf("%s: %w", f.Name, f.root.find(keyOf(field.Field)).errorf("%s", field.Cause))
}

// keyOf returns the key of a field, or nothing. One of a loop's own is named as in "Loops.NAME.BlockKind".
func keyOf(field string) string {
	rest, own := strings.CutPrefix(field, "Loops.")
	if !own {
		return keys[field]
	}
	name, part, _ := strings.Cut(rest, ".")
	if part == "Limits" {
		return keys[part]
	}
	return strings.TrimSuffix("loops."+name+"."+strings.TrimPrefix(keys[part], "loop."), ".")
}

// NeedPlant returns an error if the file has no model.
func (f *File) NeedPlant() error {
	if f.Shaping != nil && f.Shaping.Plant == nil {
		return fmt.Errorf("%s: there is no [plant]; give transfer, or the matrices A, B and C", f.Name)
	}
	if f.Shaping == nil && f.Plant == nil {
		return fmt.Errorf("%s: there is no [plant]; give the matrices A, B and K, or dynamics with one expression per state", f.Name)
	}
	return nil
}
