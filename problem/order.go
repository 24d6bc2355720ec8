package problem

import (
	"slices"
	"strings"

	"alphapi/block"
)

// optional returns nil if v is absent.
func (d *decoder) optional(v *value) *float64 {
	if !v.given() {
		return nil
	}
	return new(d.number(v))
}

// block reads the PID block that the controller will run in.
func (d *decoder) block(f *File) { f.Shaping.Settings.Block = d.blockOf(f, f.root.get("block")) }

// blockOf returns nil if the table is absent.
func (d *decoder) blockOf(f *File, table *value) *block.Block {
	if !d.table(table, "kind", "version", "full_power", "spans", "period", "filter", "b", "window", "windup", "range").given() {
		return nil
	}
	p := f.Shaping.Problem
	return &block.Block{
		Kind: d.text(table.get("kind")), Version: d.text(table.get("version")), FullPower: d.positive(table.get("full_power")),
		Spans:  d.limits(table.get("spans"), slices.Concat(p.Outputs, p.Controls)),
		Period: d.positive(table.get("period")), Window: d.positive(table.get("window")),
		Filter: d.optional(table.get("filter")), B: d.optional(table.get("b")),
		Windup: block.Windup(strings.ToLower(d.text(table.get("windup")))), Range: d.positive(table.get("range")),
	}
}

// goal reads what the loop is tuned for.
func (d *decoder) goal(f *File) { d.goalOf(f, f.root.get("goal")) }

func (d *decoder) goalOf(f *File, v *value) {
	g, table := &f.Shaping.Settings.Goal, d.table(v, "move", "overshoot", "settle", "profile", "load", "band", "response_time")
	g.Move = d.vector(table.get("move"), []string{"the output at rest", "the new setpoint"})
	g.Overshoot, g.Settle = d.optional(table.get("overshoot")), d.positive(table.get("settle"))
	g.Load, g.Band, g.ResponseTime = d.number(table.get("load")), d.positive(table.get("band")),
		d.positive(table.get("response_time"))
	if load := table.get("load"); load.given() && g.Load == 0 {
		d.fail(load, "must not be zero")
	}
	if points := table.get("profile"); d.is(points, isList) {
		g.Profile = [][2]float64{}
		for _, point := range points.list {
			if pair := d.vector(point, []string{"the seconds", "the setpoint"}); pair != nil {
				g.Profile = append(g.Profile, [2]float64(pair))
			}
		}
	}
}
