// Package pid is the structure with a PID for each output, each in its block: what a search may move, and what then runs.
package pid

import (
	"cmp"
	"errors"

	"alphapi/block"
	"alphapi/internal/kernel/linalg"
)

// Tuning is one loop's gains in parallel form, with times in seconds. With the period h, e = r − y, and
// Δy the change in y since the last period:
//
//	I = I + Ki·h·e    D = (Filter·D − Kd·Δy)/(Filter + h)    u = u₀ + Kp·(b·r − y) + I + D
//
// The gains are negative for a plant whose gain is.
type Tuning struct {
	Kp     float64 `json:"kp"`
	Ki     float64 `json:"ki"`
	Kd     float64 `json:"kd"`
	Filter float64 `json:"filter"`
}

// Validate returns an error unless the tuning is that of a controller.
func (t Tuning) Validate() error {
	gains := []float64{t.Kp, t.Ki, t.Kd}
	switch size := linalg.Norm(gains); {
	case !(size > 0 && size < 1e50):
		return errors.New("needs a gain that is not zero, and all of a sensible size")
	case !(t.Filter >= 0 && t.Filter < 1e50):
		return errors.New("the filter's time must not be negative")
	}
	return nil
}

// Weighted returns the gains of a tuning with a setpoint weight. Nil stands for 1.
func Weighted(t Tuning, b *float64) block.Gains {
	return block.Gains{Kp: t.Kp, Ki: t.Ki, Kd: t.Kd, Filter: t.Filter, B: *cmp.Or(b, new(1.0))}
}

// Loop is a Tuning with its signals, and with the weight b on its setpoint.
type Loop struct {
	Output  string `json:"output"`
	Control string `json:"control"`
	Tuning
	B float64 `json:"b"`
	// Block has the settings of its own block, if it is one of several loops and that was named. Kept is set if it is as it was.
	Block *block.Settings `json:"block,omitempty"`
	Kept  bool            `json:"kept,omitempty"`
	// Overshoot is the share of a small move by which that equation passes the setpoint, on the model.
	Overshoot float64 `json:"overshoot"`
	// FullOvershoot is the like at b = 1, which most blocks have. It is nil in a result that was saved without it.
	FullOvershoot *float64 `json:"overshoot_at_b1,omitempty"`
}
