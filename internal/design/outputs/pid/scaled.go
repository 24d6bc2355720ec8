package pid

import "alphapi/internal/design/outputs/family"

// Gains are one loop's in a family's units, with times in its periods.
type Gains struct {
	Output, Control    int
	Kp, Ki, Kd, Filter float64
}

// Scaled returns a single loop's tuning in a family's units. No design uses it; it is part of the released API.
func (t Tuning) Scaled(f *family.Family) Gains {
	unit := f.Outputs[0] / f.Inputs[0]
	return Gains{Kp: t.Kp * unit, Ki: t.Ki * unit * f.Period, Kd: t.Kd * unit / f.Period, Filter: t.Filter / f.Period}
}
