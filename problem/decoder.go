package problem

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/read/expr"
)

// decoder turns values into Go types. It keeps the first error and from then
// on returns zero values, so that its callers need not test each result.
type decoder struct {
	err        error
	parameters map[string]float64
}

func (d *decoder) fail(v *value, format string, args ...any) {
	if d.err == nil {
		d.err = v.errorf(format, args...)
	}
}

// is reports whether v is of the kind, and fails if it is of another.
func (d *decoder) is(v *value, k kind) bool {
	if v.given() && v.kind != k {
		d.fail(v, "must be %s, not %s", k, v.kind)
	}
	return d.err == nil && v.kind == k
}

// need fails if v is absent.
func (d *decoder) need(v *value) *value {
	if !v.given() {
		d.fail(v, "is missing")
	}
	return v
}

// table fails unless v is absent or a table with only the allowed keys.
func (d *decoder) table(v *value, allowed ...string) *value {
	if d.is(v, isTable) {
		for _, name := range v.names() {
			if (name == "operating_point" || name == "limits") && v.key != "" && !slices.Contains(allowed, name) {
				d.fail(v.table[name], "belongs at the top of the file, above the first [table]")
			}
			if !slices.Contains(allowed, name) && d.err == nil {
				d.fail(v.table[name], "unknown key; the keys here are %s", strings.Join(allowed, ", "))
			}
		}
	}
	return v
}

func (d *decoder) text(v *value) string {
	if !d.is(v, isText) {
		return ""
	}
	if strings.ContainsRune(v.text, '\ufffd') {
		d.fail(v, "has a character from a legacy code page; save the file as UTF-8")
	}
	return v.text
}

// on reads a switch, which is off if v is absent.
func (d *decoder) on(v *value) bool { return d.is(v, isSwitch) && v.on }

// expression compiles text or a number. It returns nil only after a failure.
func (d *decoder) expression(v *value, variables []string) *expr.Expr {
	if v.kind == isNumber && linalg.Finite([]float64{v.number}) {
		return expr.Constant(v.number)
	}
	if v.kind != isText {
		d.fail(v, "must be a finite number or an expression in quotes")
	}
	text := d.text(v)
	if d.err != nil {
		return nil
	}
	e, err := expr.Parse(text, expr.Scope{Variables: variables, Constants: d.parameters})
	if err != nil {
		d.fail(v, "%v", err)
	}
	return e
}

// number reads a finite number or an expression in the parameters. It returns
// zero if v is absent.
func (d *decoder) number(v *value) float64 {
	if !v.given() {
		return 0
	}
	e := d.expression(v, nil)
	if e == nil {
		return 0
	}
	x := e.Eval(nil)
	if !linalg.Finite([]float64{x}) {
		d.fail(v, "must be finite, but is %g", x)
	}
	return x
}

// positive is number for a key where zero stands for its absence.
func (d *decoder) positive(v *value) float64 {
	x := d.number(v)
	if v.given() && x <= 0 {
		d.fail(v, "must be above 0, not %g", x)
	}
	return x
}

// count is positive for a whole number.
func (d *decoder) count(v *value) int {
	x := d.positive(v)
	if x != math.Trunc(x) || x > 1e9 {
		d.fail(v, "must be a whole number of reasonable size, not %g", x)
		return 0
	}
	return int(x)
}

// list returns v's elements, of which there must be one per name.
func (d *decoder) list(v *value, names []string) []*value {
	if d.is(v, isList) && len(v.list) != len(names) {
		d.fail(v, "has the wrong dimensions: it has %d entries, but needs %d, for %s", len(v.list), len(names),
			strings.Join(names, ", "))
	}
	if d.err != nil {
		return nil
	}
	return v.list
}

// elements reads each of a list's. It returns nil if there are none.
func elements[T any](list []*value, read func(*value) T) (all []T) {
	for _, element := range list {
		all = append(all, read(element))
	}
	return all
}

// entries reads each of a table's, in the order of the file. It returns nil if v is not a table.
func entries[T any](v *value, read func(*value) T) map[string]T {
	if v.kind != isTable {
		return nil
	}
	all := map[string]T{}
	for _, name := range v.names() {
		all[name] = read(v.get(name))
	}
	return all
}

// vector returns nil if v is absent.
func (d *decoder) vector(v *value, names []string) []float64 {
	return elements(d.list(v, names), d.number)
}

// matrix reads a list of rows. A single column may be a plain list.
func (d *decoder) matrix(v *value, rows, columns []string) *mat.Dense {
	m := mat.NewDense(len(rows), len(columns), nil)
	if d.need(v).kind == isList && len(v.list) > 0 && v.list[0].kind == isList &&
		(len(v.list) != len(rows) || len(v.list[0].list) != len(columns)) {
		d.fail(v, "has the wrong dimensions: it is %d×%d, but must be %d×%d, with rows for %s and columns for %s",
			len(v.list), len(v.list[0].list), len(rows), len(columns), strings.Join(rows, ", "), strings.Join(columns, ", "))
	}
	for i, row := range d.list(v, rows) {
		if len(columns) == 1 && row.kind != isList {
			m.Set(i, 0, d.number(row))
		} else {
			copy(m.RawRowView(i), d.vector(row, columns))
		}
	}
	return m
}

// weight reads a symmetric matrix, its diagonal, or a multiple of the identity.
func (d *decoder) weight(v *value, names []string) *mat.SymDense {
	w := mat.NewSymDense(len(names), nil)
	switch {
	case d.need(v).kind != isList:
		for i := range names {
			w.SetSym(i, i, d.number(v))
		}
	case len(v.list) > 0 && v.list[0].kind != isList:
		for i, x := range d.vector(v, names) {
			w.SetSym(i, i, x)
		}
	default:
		m := d.matrix(v, names, names)
		rounding := 1e-14 * mat.Norm(m, 1)
		for i := range names {
			for j := i; j < len(names); j++ {
				upper, lower := m.At(i, j), m.At(j, i)
				if math.Abs(upper-lower) > rounding+1e-9*math.Sqrt(math.Abs(m.At(i, i)))*math.Sqrt(math.Abs(m.At(j, j))) {
					d.fail(v, "must be symmetric, but row %d, column %d is %g and its mirror image is %g", i+1, j+1, upper, lower)
				}
				w.SetSym(i, j, upper/2+lower/2)
			}
		}
	}
	return w
}
