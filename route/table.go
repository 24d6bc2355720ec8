package route

import (
	"cmp"
	"context"
	"fmt"

	"alphapi/bode"
	"alphapi/problem"
)

// readTable is Read for a table of a frequency response.
func readTable(ctx context.Context, p *problem.File, logs []Log) (*Data, error) {
	switch {
	case p.Shaping == nil:
		return nil, fmt.Errorf("%s: a frequency response needs a problem with outputs in place of states", logs[0].Name)
	case len(logs) != 1:
		return nil, fmt.Errorf("%s: give one table of a frequency response, not %d; put several sweeps in one file", p.Name, len(logs))
	}
	name := logs[0].Name
	t, err := bode.Read(ctx, name, logs[0].Source, *cmp.Or(p.Response, &bode.Options{}))
	if err != nil {
		return nil, err
	}
	d := &Data{problem: p, key: p.FitKey(), table: t, names: []string{name}}
	d.read = []string{t.String()}
	for _, note := range t.Notes {
		d.notes = append(d.notes, name+": "+note)
	}
	for _, assumed := range t.Assumptions {
		d.Warnings = append(d.Warnings, name+": "+assumed)
	}
	d.notes = append(d.notes, d.Warnings...)
	return d, nil
}

// Table returns the frequency response that was read, or nil for logs.
func (d *Data) Table() *bode.Table { return d.table }
