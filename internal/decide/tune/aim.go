package tune

import (
	"maps"
	"math"
	"slices"

	"alphapi/block"
	"alphapi/goal"
	"alphapi/internal/decide/transient"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/fit/process"
	"alphapi/multiloop"
)

// SetAim gives the job its block and its goal, which must be valid. A nil block is the default one. Sample gives the nominal
// model. The result must have its operating point.
func (j *Job) SetAim(b *block.Block, g goal.Goal, sample process.Sampler) {
	j.Family.Include(process.Drifted(sample, j.Model.Paths[len(j.Model.Paths)-1], j.Filters.Share()))
	signals := multiloop.Signals{Outputs: j.Outputs, Controls: j.Controls, Cascade: j.Family.Cascade}
	j.Blocks = pid.Blocks{Family: j.Family}
	j.Blocks.Setups, _ = j.Layout.Setups(signals, b, j.Limits, j.Family.Period) // they were validated
	j.Limits = maps.Collect(maps.All(j.Limits))
	for i, setup := range j.Blocks.Setups {
		if setup.Named() && !math.IsInf(setup.Limit.High, 1) {
			j.Limits[setup.Control] = setup.Limit
		}
		if j.Layout.Stated() || signals.Cascade {
			j.Blocks.Plans = append(j.Blocks.Plans, j.plan(signals, i))
			j.Wanted.Integral = j.Wanted.Integral && (i >= j.Family.Held() || j.Blocks.Integral(i))
		}
	}
	if len(j.Outputs) == 1 && j.Blocks.Named() {
		j.Blocks.Delay(j.Result.OperatingPoint[j.Controls[0]])
	}
	if j.Aim = (transient.Aim{Goal: g, Sample: sample}); j.Aim.Gentle() {
		j.Slowest = 0
	}
}

// plan returns what is fixed of the loop of output i. It is one of several.
func (j *Job) plan(signals multiloop.Signals, i int) pid.Plan {
	own, setup := j.Layout.Loops[j.Outputs[i]], j.Blocks.Setups[i]
	p := pid.Plan{
		Control: slices.Index(j.Controls, j.Layout.Moves(signals, i)),
		Terms:   own.Terms(),
		Present: own.Current,
		Kept:    own.Keep,
	}
	switch {
	case p.Terms == pid.ThreeTerms:
		p.Terms = pid.FourTerms
	case p.Terms == 0 && j.Structure == PIStructure:
		p.Terms = pid.TwoTerms
	}
	if numbers := setup.Block().Present; numbers != nil {
		path := j.Model.Paths[i*len(j.Controls)+max(p.Control, 0)]
		if signals.Cascade {
			path = j.Model.Parts[i]
		}
		g, _ := setup.Read(numbers, path.Direction()) // the block was validated
		p.Present = &g
	}
	return p
}

// ForGains reports whether there is a block, a goal, a layout or a filter, so that only the gains of PIDs will do.
func (j *Job) ForGains() bool {
	return j.Blocks.Named() || j.Blocks.Plans != nil || j.Filters.Any() || j.Aim.Goal.Kind() != goal.LoadError
}
