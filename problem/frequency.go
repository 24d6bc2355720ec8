package problem

import (
	"math"
	"strings"

	"alphapi/bode"
	"alphapi/loopshape"
)

// response reads how to take a table of a frequency response.
func (d *decoder) response(f *File) {
	table := d.table(f.root.get("response"), "of", "sign", "columns", "frequency_unit", "gain_unit", "phase_unit", "sheet", "step")
	if !table.given() {
		return
	}
	text := func(key string) string { return d.text(table.get(key)) }
	columns := d.table(table.get("columns"), "frequency", "gain", "phase", "real", "imaginary", "coherence")
	at := func(key string) int { return d.count(columns.get(key)) }
	f.Response = &bode.Options{
		Of: bode.Meaning(text("of")), Sign: d.sign(table.get("sign")), Sheet: text("sheet"), Step: d.count(table.get("step")),
		FrequencyUnit: text("frequency_unit"), GainUnit: text("gain_unit"), PhaseUnit: text("phase_unit"),
		Columns: bode.Columns{
			Frequency: at("frequency"), Gain: at("gain"), Phase: at("phase"),
			Real: at("real"), Imaginary: at("imaginary"), Coherence: at("coherence"),
		},
	}
	if err := f.Response.Validate(); err != nil {
		key, cause, _ := strings.Cut(err.Error(), " ")
		d.fail(f.root.find(key), "%s", cause)
	}
	if sign := table.get("sign"); sign.given() && f.Response.Of == bode.Plant {
		d.fail(sign, "is for the table of a loop")
	}
}

// sign returns 1 or −1, or zero if the value is absent.
func (d *decoder) sign(v *value) int {
	sign := d.number(v)
	if v.given() && math.Abs(sign) != 1 {
		d.fail(v, "must be 1 or -1, not %g", sign)
	}
	return int(sign)
}

// sensitivityWeights reads those of a mixed-sensitivity design.
func (d *decoder) sensitivityWeights(f *File) {
	s, table := &f.Shaping.Settings, d.table(f.root.get("weights"), "S", "KS", "T")
	if !table.given() {
		return
	}
	diagonal := func(v *value) []loopshape.Transfer {
		if v.given() && v.kind != isList {
			return []loopshape.Transfer{d.rational(v)}
		}
		return elements(v.list, d.rational)
	}
	s.Weights, s.NoIntegral = loopshape.Weights{
		S:  diagonal(table.get("S")),
		KS: diagonal(table.get("KS")),
		T:  diagonal(table.get("T")),
	}, true
	if !s.Weights.Any() {
		d.fail(table, "give at least one of S, KS and T")
	}
	if integral := f.root.find("loop.integral"); integral.on {
		d.fail(integral, "with [weights], ask for integral action by a pole at s = 0 in weights.S")
	}
}
