package mishap

// Evident is a mishap that the rows show with no fit. Every explanation then has it, so it pays nothing.
// It looks at the rows as they were logged. If it finds its mishap, it corrects them and says so.
type Evident func(r *Raw) (f Finding, found bool)

// Evidents lists them in the order in which they are looked for.
var Evidents = []Evident{Clipped, Held, BetweenRows}

// Raw is one run of an output, row for row.
type Raw struct {
	// Control is nil unless there is just one.
	Output, Control []float64
	// Variance is that of each reading beyond the sensor's noise, against that. It is infinite for one that says nothing.
	Variance []float64
	// Early is the share of a row by which the control was taken to act before it was logged.
	Early float64
	// Floor is the least noise that the readings may be taken to have.
	Floor float64
	// Step is the seconds between rows.
	Step                    float64
	OutputName, ControlName string
}

// fewestHeld is the fewest rows at one value that are no coincidence.
const fewestHeld = 8

// renewals returns the rows at which a signal takes a new value.
func renewals(y []float64) (rows []int) {
	for k := 1; k < len(y); k++ {
		if y[k] != y[k-1] {
			rows = append(rows, k)
		}
	}
	return rows
}
