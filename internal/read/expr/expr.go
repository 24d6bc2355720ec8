package expr

import "math"

// Operations other than the binary operators, which stand for themselves.
const (
	opConstant byte = iota
	opVariable
	opCall
)

var functions = map[string]func(float64) float64{
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan,
	"asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
	"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh,
	"exp": math.Exp, "log": math.Log, "ln": math.Log, "sqrt": math.Sqrt, "abs": math.Abs,
}

// Expr is a compiled expression. It is safe for concurrent use.
type Expr struct {
	op       byte
	value    float64
	index    int
	name     string
	function func(float64) float64
	a, b     *Expr
}

// Constant returns the expression whose value is v.
func Constant(v float64) *Expr { return &Expr{op: opConstant, value: v} }

func binary(op byte, a, b *Expr) *Expr {
	e := &Expr{op: op, a: a, b: b}
	if a.op == opConstant && b.op == opConstant {
		return Constant(e.Eval(nil))
	}
	return e
}

// Eval returns the expression's value for the given values of the scope's
// variables. Outside a function's domain it returns NaN or an infinity.
func (e *Expr) Eval(v []float64) float64 {
	switch e.op {
	case opConstant:
		return e.value
	case opVariable:
		return v[e.index]
	case opCall:
		return e.function(e.a.Eval(v))
	}
	a, b := e.a.Eval(v), e.b.Eval(v)
	switch e.op {
	case '+':
		return a + b
	case '-':
		return a - b
	case '*':
		return a * b
	case '/':
		return a / b
	}
	if b == 2 {
		return a * a
	}
	return math.Pow(a, b)
}
