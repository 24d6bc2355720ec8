package problem

import "alphapi/sampled"

// loop reads how the controller will be run.
func (d *decoder) loop(f *File) {
	table := d.table(f.root.get("loop"), "period", "peak", "noise_gain", "integral")
	f.Settings.Period = d.positive(table.get("period"))
	f.Problem.Limits = d.limits(f.root.get("limits"), f.Problem.Controls)
}

// limits returns nil if the table is absent.
func (d *decoder) limits(table *value, controls []string) map[string]sampled.Limit {
	if !d.table(table, controls...).given() {
		return nil
	}
	limits := map[string]sampled.Limit{}
	for _, name := range table.names() {
		if ends := d.vector(table.get(name), []string{"the lower limit", "the upper limit"}); ends != nil {
			limits[name] = sampled.Limit{Low: ends[0], High: ends[1]}
		}
	}
	return limits
}
