// Package expr compiles the arithmetic expressions of a problem file.
//
// The expr-lang parser reads the text. This package accepts the arithmetic
// part of its syntax and evaluates it in floating point.
package expr

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// Limits on one expression.
const (
	MaxLength = 16384 // bytes
	MaxDepth  = 200   // nested brackets
)

// Scope holds the names that an expression may use.
type Scope struct {
	// Variables names the elements of the slice passed to Eval.
	Variables []string
	Constants map[string]float64
}

var constants = map[string]float64{"pi": math.Pi, "e": math.E}

var typography = strings.NewReplacer("−", "-", "×", "*", "·", "*")

// Parse compiles text. Errors give the character position where one is known.
func Parse(text string, scope Scope) (*Expr, error) {
	text = typography.Replace(text)
	if err := screen(text); err != nil {
		return nil, err
	}
	masked, words, err := mask(text)
	if err != nil {
		return nil, err
	}
	// The length bounds the number of nodes.
	tree, err := parser.ParseWithConfig(masked, &conf.Config{})
	if syntax, ok := errors.AsType[*file.Error](err); ok {
		cause := strings.Replace(syntax.Message, "token EOF", "end", 1)
		return nil, fmt.Errorf("at character %d: %.120s", syntax.From+1, cause)
	}
	if err != nil {
		return nil, err
	}
	return compiler{scope, words}.compile(tree.Node)
}

// compiler turns a tree of masked text into an Expr.
type compiler struct {
	Scope
	words map[int]string
}

// screen enforces the limits, and keeps out the parser's other syntax: it
// would, for one, read the "// 2" of "x // 2" as a comment.
func screen(text string) error {
	if strings.TrimSpace(text) == "" {
		return errors.New("the expression is empty")
	}
	if len(text) > MaxLength {
		return fmt.Errorf("the expression is longer than the limit of %d bytes", MaxLength)
	}
	depth, previous := 0, ' '
	for i, r := range []rune(text) {
		switch {
		case r == '(':
			depth++
			if depth > MaxDepth {
				return fmt.Errorf("at character %d: brackets nest deeper than the limit of %d", i+1, MaxDepth)
			}
		case r == ')':
			depth--
		case previous == '/' && (r == '/' || r == '*'),
			!unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsSpace(r) && !strings.ContainsRune("+-*/^.,_", r):
			return fmt.Errorf("at character %d: unexpected %q; the operators are + - * / ^", i+1, r)
		}
		previous = r
	}
	return nil
}

func (s compiler) compile(node ast.Node) (*Expr, error) {
	switch n := node.(type) {
	case *ast.FloatNode:
		return Constant(n.Value), nil
	case *ast.IdentifierNode:
		return s.lookup(n)
	case *ast.UnaryNode:
		if sign, ok := map[string]float64{"-": -1, "+": 1}[n.Operator]; ok {
			return s.operation('*', &ast.FloatNode{Value: sign}, n.Node)
		}
	case *ast.BinaryNode:
		if op := strings.Replace(n.Operator, "**", "^", 1); len(op) == 1 {
			return s.operation(op[0], n.Left, n.Right)
		}
	case *ast.CallNode:
		if name, ok := n.Callee.(*ast.IdentifierNode); ok {
			return s.call(name, s.words[name.Location().From], n.Arguments)
		}
	}
	return nil, errorAt(node, "this is not arithmetic")
}

func (s compiler) lookup(n *ast.IdentifierNode) (*Expr, error) {
	word := s.words[n.Location().From]
	if isNumber(word) {
		v, err := strconv.ParseFloat(strings.ReplaceAll(word, "_", ""), 64)
		if whole, other := strconv.ParseInt(word, 0, 64); err != nil && other == nil {
			v, err = float64(whole), nil
		}
		if err != nil {
			return nil, errorAt(n, fmt.Sprintf("%.60s is out of range or is not a number", word))
		}
		return Constant(v), nil
	}
	if i := slices.Index(s.Variables, word); i >= 0 {
		return &Expr{op: opVariable, index: i}, nil
	}
	for _, table := range []map[string]float64{s.Constants, constants} {
		if v, ok := table[word]; ok {
			return Constant(v), nil
		}
	}
	known := slices.Concat(s.Variables, slices.Sorted(maps.Keys(s.Constants)))
	return nil, errorAt(n, fmt.Sprintf("unknown name %.60q; known here: %.300s", word, strings.Join(known, ", ")))
}

func (s compiler) operation(op byte, left, right ast.Node) (*Expr, error) {
	a, err := s.compile(left)
	if err != nil {
		return nil, err
	}
	b, err := s.compile(right)
	if err != nil {
		return nil, err
	}
	return binary(op, a, b), nil
}

func (s compiler) call(at ast.Node, name string, arguments []ast.Node) (*Expr, error) {
	f, ok := functions[name]
	if !ok {
		known := strings.Join(slices.Sorted(maps.Keys(functions)), ", ")
		return nil, errorAt(at, fmt.Sprintf("unknown function %.60q; the functions are %s", name, known))
	}
	if len(arguments) != 1 {
		return nil, errorAt(at, name+" takes one argument")
	}
	a, err := s.compile(arguments[0])
	if err != nil {
		return nil, err
	}
	return &Expr{op: opCall, name: name, function: f, a: a}, nil
}

func errorAt(node ast.Node, cause string) error {
	return fmt.Errorf("at character %d: %s", node.Location().From+1, cause)
}
