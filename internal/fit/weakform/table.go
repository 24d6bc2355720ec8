package weakform

import (
	"context"
	"math/bits"

	"alphapi/internal/clean/record"
	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/linalg"
)

// Table holds rows in compressed form, grouped by the folds that they touch,
// so that neither its memory nor the cost of a fit grows with their number.
type Table struct {
	Stats
	width  int
	groups []group
}

type group struct {
	// folds has a bit for each fold.
	folds uint
	rows  *linalg.Compressor
}

// Rows is a selection from a Table.
type Rows struct {
	linalg.Columns
	// Count is the number of windows that the columns stand for.
	Count int
}

// NewTable returns an empty Table for rows of the given width.
func NewTable(width int) *Table { return &Table{width: width} }

// Tabulate scans a log into a Table by the log's folds.
func Tabulate(ctx context.Context, l *record.Log, t *Terms, w Window) (*Table, error) {
	table := NewTable(t.Width())
	var err error
	table.Stats, err = Scan(ctx, l, t, w, func(row []float64, first, last int) { table.Add(row, FoldsOf(l, first, last)) })
	return table, err
}

// FoldsOf returns a bit for each fold among the rows from first to before last,
// unless it is pinned.
func FoldsOf(l *record.Log, first, last int) (folds uint) {
	for row := first; row < last; row += l.Stretch {
		folds |= 1 << l.Fold(row)
	}
	return (folds | 1<<l.Fold(last-1)) &^ l.Pinned
}

// Add copies in a row that touches the given folds.
func (t *Table) Add(row []float64, folds uint) {
	for _, g := range t.groups {
		if g.folds == folds {
			g.rows.Add(row)
			return
		}
	}
	t.groups = append(t.groups, group{folds, linalg.NewCompressor(t.width)})
	t.Add(row, folds)
}

func (t *Table) selection(keep func(folds uint) bool) Rows {
	merged := linalg.NewCompressor(t.width)
	for _, g := range t.groups {
		if keep(g.folds) {
			merged.Merge(g.rows)
		}
	}
	return Rows{merged.Factor(), merged.Rows}
}

// All returns every row.
func (t *Table) All() Rows { return t.selection(func(uint) bool { return true }) }

// Without returns the rows that share no sample with a fold.
func (t *Table) Without(fold int) Rows {
	return t.selection(func(folds uint) bool { return folds&(1<<fold) == 0 })
}

// Touching returns the rows that Without leaves out.
func (t *Table) Touching(fold int) Rows {
	return t.selection(func(folds uint) bool { return folds&(1<<fold) != 0 })
}

// Jackknife returns the scale for estimates made without each fold in turn. It
// allows for the windows that go with two folds.
func (t *Table) Jackknife() jackknife.Scale {
	var rows, left float64
	for _, g := range t.groups {
		rows += float64(g.rows.Rows)
		left += float64(g.rows.Rows * bits.OnesCount(g.folds))
	}
	return jackknife.New(record.Folds, left/rows/record.Folds)
}
