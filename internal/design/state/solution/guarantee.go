package solution

import (
	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/state/game"
)

// Guarantee is what the delivered controller was checked to do, on the given
// model or on the one fitted to the logs.
//
// With γ the design's level, a run from x₀ stays in the set while
// V(x₀) + γ²∫wᵀw ≤ Level.
type Guarantee struct {
	// Gamma is the level met: from rest, ∫(Q + uᵀRu) ≤ Gamma²·∫wᵀw. It is the H∞
	// norm of a linear loop, and zero with no disturbances. It includes the hold,
	// estimator and delay of the result's Loop, unless the log has no noise and
	// no delay, and no period was given.
	Gamma float64 `json:"gamma"`
	// CostFactor bounds the cost with no disturbance acting, as a multiple of
	// V(x₀). It is zero for a linear loop that has disturbances.
	CostFactor float64 `json:"cost_factor,omitempty"`
	// Level is the c of the checked set, the part of V ≤ c around the origin.
	// It is nil if the check is global, and so are the next three unset.
	Level *float64 `json:"level"`
	// Extent is the box around the set.
	Extent *Region `json:"extent,omitempty"`
	// Energy is the ∫wᵀw that cannot drive the loop from rest out of the set.
	Energy float64 `json:"disturbance_energy,omitempty"`
	// BoundedBy says what ends the set.
	BoundedBy Bound `json:"bounded_by,omitempty"`
	// Linear is the linear controller's set, if the loop is nonlinear.
	Linear *LinearSet `json:"linear,omitempty"`
	// Spread is the range of Gamma, or with no disturbances of CostFactor,
	// under the uncertainty of a fitted model.
	Spread *Spread `json:"spread,omitempty"`
}

// Bound names what ends a checked set.
type Bound string

// The bounds.
const (
	// BoundInequality is a state at which the dissipation inequality fails.
	BoundInequality Bound = "inequality"
	// BoundRegion is the edge of the model's region.
	BoundRegion Bound = "region"
	// BoundLog is the edge of the states that the logs visited.
	BoundLog Bound = "log"
	// BoundLimits is a state at which a control reaches its limit or, if it has
	// none, the edge of the range that the logs used.
	BoundLimits Bound = "limits"
	// BoundMirrored is the edge of the region, or of the visited states, taken
	// with its mirror image because it does not surround the origin.
	BoundMirrored Bound = "mirrored"
)

// LinearSet is the set xᵀPx ≤ Level on which the Riccati solution of the linear
// model passes the same check.
type LinearSet struct {
	P     [][]float64 `json:"P"`
	Level float64     `json:"level"`
	// Ratio is the volume of the delivered controller's set over this one's.
	Ratio float64 `json:"volume_ratio"`
}

// Spread is a confidence interval of about 95%.
type Spread struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// Contains reports whether x is in the set that was checked for c.
func (g *Guarantee) Contains(c *game.Controller, x []float64) bool {
	if g.Level == nil {
		return true
	}
	// The set is star-shaped, and V may fall again beyond it.
	const steps = 16
	between := make([]float64, len(x))
	for k := steps; k > 0; k-- {
		if !(c.V(floats.ScaleTo(between, float64(k)/steps, x)) <= *g.Level) {
			return false
		}
	}
	for i := 0; i < len(x) && g.Extent != nil; i++ {
		if x[i] < 1.1*g.Extent.Lower[i] || x[i] > 1.1*g.Extent.Upper[i] {
			return false
		}
	}
	return true
}
