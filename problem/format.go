package problem

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"alphapi/basis"
	"alphapi/block"
	"alphapi/bode"
	"alphapi/logfile"
	"alphapi/loopshape"
	"alphapi/solver"
)

// pin writes the format and the bases into the document, so that a saved
// result means the same whatever a later release's defaults are.
func (f *File) pin() {
	f.root.table["format"] = &value{kind: isNumber, number: float64(f.Version())}
	if f.Shaping != nil {
		return
	}
	bases := &value{kind: isTable, key: "basis", line: f.root.get("basis").line, table: map[string]*value{}}
	for name, b := range map[string]basis.Basis{"critic": f.Problem.Critic, "actor": f.Problem.Actor,
		"disturbance": f.Problem.Disturbance} {
		given := f.root.get("basis").get(name)
		if b == nil {
			// The design chooses this basis, and its result lists the terms.
			if given.given() {
				bases.table[name] = given
			}
			continue
		}
		terms := &value{kind: isList, key: given.key, line: given.line}
		for _, term := range b.Terms() {
			terms.list = append(terms.list, &value{kind: isText, text: term})
		}
		bases.table[name] = terms
	}
	f.root.table["basis"] = bases
}

// format2Keys are the keys that format 1 does not have.
var format2Keys = []string{"operating_point", "solver.method", "solver.plain", "solver.window", "simulation.noise",
	"log.sample_time", "log.between_rows", "log.rates", "log.unlogged", "log.sheet"}

// format3Keys are the keys that format 2 does not have.
var format3Keys = []string{"loop", "limits", "outputs"}

// format4Keys are the keys that format 3 does not have.
var format4Keys = []string{
	"log.setpoints",
	"log.initial",
	"log.open_loop",
	"loop.structure",
	"loop.feedforward",
	"current",
	"uncertainty",
	"simulation.bump",
}

// format5Keys are the keys that format 4 does not have.
var format5Keys = []string{"loop.valid", "loop.safe", "known", "block", "goal", "log.mode", "log.stretches"}

// format6Keys are the keys that format 5 does not have.
var format6Keys = []string{"block.version", "goal.settle"}

// format7Keys are the keys that format 6 does not have.
var format7Keys = []string{
	"loop.inner",
	"loop.pairs",
	"loops",
	"loop.notches",
	"loop.low_pass",
	"known.resonance_drift",
	"current.filters",
	"response",
	"weights",
}

// format7Blocks are the kinds that it does not have.
var format7Blocks = []string{"odrive", "simplefoc", "linuxcnc"}

// Version returns the earliest format that can hold the file, which is the one
// that MarshalJSON states.
func (f *File) Version() int {
	given := func(key string) bool { return f.root.find(key).given() }
	switch p := f.Problem; {
	case slices.ContainsFunc(format7Keys, given) || slices.Contains(format7Blocks, strings.ToLower(f.root.find("block.kind").text)):
		return 7
	case slices.ContainsFunc(format6Keys, given) || strings.HasPrefix(strings.ToLower(f.root.find("block.kind").text), "prusa"),
		f.RunStretches != nil, given("current.b") && !given("block"):
		return 6
	case slices.ContainsFunc(format5Keys, given):
		return 5
	case slices.ContainsFunc(format4Keys, given):
		return 4
	case slices.ContainsFunc(format3Keys, given) || f.Log.Positions != nil ||
		max(len(p.Controls), len(p.Disturbances)) > solver.MaxInputs:
		return 3
	case p.AutoBasis || len(p.States) > solver.MaxStates || slices.ContainsFunc(format2Keys, given):
		return 2
	}
	return 1
}

// FitKey returns a text that is the same for two problems which read and fit their logs alike. It is made from the fields, so
// it follows a caller's changes to them.
func (f *File) FitKey() string {
	shaping := cmp.Or(f.Shaping, &Shaping{})
	p, s := shaping.Problem, shaping.Settings
	known := s.Known
	// A pointer would be written as its address.
	integrator := fmt.Sprint(known.Integrator != nil, *cmp.Or(known.Integrator, new(false)))
	mode := *cmp.Or(f.Mode, &logfile.Layout{})
	known.Integrator = nil
	return f.tableKey() + fmt.Sprintf(strings.Repeat("%#v ", 19), p.Cascade, f.Log, mode, f.Stretches, f.RunStretches,
		f.Problem.OperatingPoint, f.Settings.MaxStep,
		p.Outputs, p.Controls, p.Disturbances, p.OperatingPoint, known, integrator,
		s.LinearInputs, s.Setpoints, s.Initial, s.OpenLoop, s.Excerpts, s.MaxStep)
}

// tableKey is the part of FitKey for a table. One that is not of the plant alone depends on the loop that ran.
func (f *File) tableKey() string {
	if f.Response == nil || f.Shaping == nil {
		return ""
	}
	s := f.Shaping.Settings
	key := fmt.Sprintf("%#v %v %#v ", *f.Response, s.Period, s.Block.Periods(s.Period, 0))
	if f.Response.Of == bode.Plant {
		return key
	}
	// Their pointers would be written as addresses. They hold only finite numbers and text.
	ran, _ := json.Marshal(struct {
		Current *loopshape.Tuning
		Block   *block.Block
	}{s.Current, s.Block})
	return key + fmt.Sprint(string(ran), s.Filters.Present)
}

// SameFit reports whether two problems read and fit their logs alike.
func (f *File) SameFit(other *File) bool { return f.FitKey() == other.FitKey() }
