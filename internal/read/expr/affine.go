package expr

// Affine splits e into parts[0] + Σ parts[1+j]·v[first+j] for j < count, where
// no part depends on those variables. It reports false if e is not written in
// that form, as when one of them is squared or inside a function.
func (e *Expr) Affine(first, count int) (parts []*Expr, ok bool) {
	split, ok := e.split(first)
	if !ok {
		return nil, false
	}
	parts = make([]*Expr, count+1)
	for j := range parts {
		parts[j] = split.at(j)
	}
	return parts, true
}

// affineForm maps 0 to the free part and 1+j to the factor of input j.
type affineForm map[int]*Expr

func (f affineForm) at(j int) *Expr {
	if e, ok := f[j]; ok {
		return e
	}
	return Constant(0)
}

func (f affineForm) free() bool { return len(f) == 1 && f[0] != nil }

func (f affineForm) apply(op byte, operand *Expr) affineForm {
	for j, e := range f {
		f[j] = binary(op, e, operand)
	}
	return f
}

func (e *Expr) split(first int) (affineForm, bool) {
	switch {
	case e.op == opVariable && e.index >= first:
		return affineForm{1 + e.index - first: Constant(1)}, true
	case e.op == opVariable, e.op == opConstant:
		return affineForm{0: e}, true
	}
	a, ok := e.a.split(first)
	if !ok || e.op == opCall {
		return affineForm{0: e}, ok && a.free()
	}
	b, ok := e.b.split(first)
	switch {
	case !ok:
	case a.free() && b.free():
		return affineForm{0: e}, true
	case e.op == '+', e.op == '-':
		for j, part := range b {
			a[j] = binary(e.op, a.at(j), part)
		}
		return a, true
	case (e.op == '*' || e.op == '/') && b.free():
		return a.apply(e.op, e.b), true
	case e.op == '*' && a.free():
		return b.apply('*', e.a), true
	}
	return nil, false
}

// Linear reports whether e is written as a constant plus constant multiples of its
// variables.
func (e *Expr) Linear() bool {
	_, ok := e.split(0)
	return ok
}
