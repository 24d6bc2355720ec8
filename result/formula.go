package result

import (
	"fmt"
	"math"
	"regexp"
	"strings"
)

// Formula is V, a control or a disturbance, written out.
type Formula struct {
	Name string
	// Terms are the signed products, as in "-0.5*x1" and "+ 2*x1*x2".
	Terms []string
}

// String returns the formula in the syntax of a problem file's expressions.
func (f Formula) String() string { return f.Name + " = " + strings.Join(f.Terms, " ") }

// Formulas returns V, then the controls, then the worst disturbances, with
// weights to six digits. With an operating point they are in the rig's own
// units, as in "u = 0.4 - 2*(y - 150)". It returns nil if there is no Controller.
func (f *File) Formulas() []Formula {
	c := f.Controller
	if c == nil {
		return nil
	}
	p := c.Problem()
	formulas := []Formula{f.formula("V", 0, p.Critic.Terms(), c.Critic)}
	for j, name := range p.Controls {
		formulas = append(formulas, f.formula(name, f.OperatingPoint[name], p.Actor.Terms(), c.Actor[j]))
	}
	for j, name := range p.Disturbances {
		formulas = append(formulas, f.formula(name, f.OperatingPoint[name], p.Disturbance.Terms(), c.Disturbance[j]))
	}
	return formulas
}

// factor matches a state's name within a term.
var factor = regexp.MustCompile(`[\pL_][\pL\p{Nd}_]*`)

// deviation returns a signal less its steady value, which keeps more digits than
// a weight because it may dwarf the deviation.
func (f *File) deviation(name string) string {
	switch steady := f.OperatingPoint[name]; {
	case steady > 0:
		return fmt.Sprintf("(%s - %.9g)", name, steady)
	case steady < 0:
		return fmt.Sprintf("(%s + %.9g)", name, -steady)
	}
	return name
}

func (f *File) formula(name string, steady float64, terms []string, weights []float64) Formula {
	out := Formula{Name: name}
	if steady != 0 {
		out.Terms = []string{fmt.Sprintf("%.9g", steady)}
	}
	for k, w := range weights {
		sign := "+ "
		if w < 0 {
			sign = "- "
		}
		if out.Terms == nil {
			sign = strings.Trim(sign, "+ ")
		}
		out.Terms = append(out.Terms, fmt.Sprintf("%s%.6g*%s", sign, math.Abs(w), factor.ReplaceAllStringFunc(terms[k], f.deviation)))
	}
	return out
}
