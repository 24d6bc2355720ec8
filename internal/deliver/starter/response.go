package starter

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"alphapi/bode"
	"alphapi/internal/kernel/phrase"
)

// WriteResponse describes a table of a frequency response, and writes a problem file to start from. What the table does not say
// is left for its user to fill in, and learn asks for it.
func WriteResponse(w io.Writer, t *bode.Table, o bode.Options) error {
	var b strings.Builder
	fmt.Fprintf(&b, "This is %s.\n", t)
	for _, note := range slices.Concat(t.Assumptions, t.Notes) {
		fmt.Fprintf(&b, "Note: %s.\n", printable(note))
	}
	b.WriteString(`
# A problem file to start from. Fill in each line that is marked FILL IN, and remove its #.
outputs = ["y"]
controls = ["u"]

[loop]
`)
	fmt.Fprintf(&b, "# period = %g  # FILL IN: the seconds between the controller's updates\n",
		phrase.Rounded(math.Pi/2/t.Frequencies[len(t.Frequencies)-1], 1))
	b.WriteString(
		"structure = \"pid\"\nnotches = 1  # the most notch filters; one is added only if it clearly helps\n\n[response]\n",
	)
	if t.Of == bode.Unknown {
		b.WriteString(
			`# of = "plant"  # FILL IN: "plant" for y over u, "open-loop" for L, or "closed-loop" for y over its setpoint` + "\n",
		)
	} else {
		fmt.Fprintf(&b, "of = %q\n", t.Of)
	}
	if o.Sheet != "" {
		fmt.Fprintf(&b, "sheet = %q\n", printable(o.Sheet))
	}
	if t.Of != bode.Plant {
		b.WriteString("\n# For a loop, FILL IN the tuning that ran while it was measured.\n# [current]\n# kp = 1.0\n# ki = 10.0\n")
	}
	_, err := io.WriteString(w, b.String())
	return err
}
