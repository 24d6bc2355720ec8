package loops

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"time"
)

// Tagged is the Log of a loop, under its tag.
type Tagged struct{ Tag, Log string }

// WriteExport writes the logs of some loops as one, with timestamps: in long form, or with a column for each signal.
// They must have the same rows.
func WriteExport(to io.Writer, long bool, loops ...Tagged) {
	w, parameters := bufio.NewWriter(to), []string{"SP", "PV", "OP", "MODE"}
	defer w.Flush()
	rests, header := make([]string, len(loops)), "Time"
	for k, l := range loops {
		_, rests[k], _ = strings.Cut(l.Log, "\n")
		for _, parameter := range parameters {
			header += "," + l.Tag + "." + parameter
		}
	}
	if long {
		header = "Time,Tag,Value"
	}
	for fmt.Fprint(w, header); rests[0] != ""; {
		var seconds float64
		fmt.Sscanf(rests[0][:strings.IndexByte(rests[0], ',')], "%g", &seconds) //nolint:errcheck // Log wrote it
		stamp := time.Date(2025, 3, 3, 0, 0, int(seconds), 0, time.UTC).Format(time.DateTime)
		if !long {
			fmt.Fprint(w, "\n", stamp)
		}
		for k, l := range loops {
			var row string
			row, rests[k], _ = strings.Cut(rests[k], "\n")
			for c, cell := range strings.Split(row, ",")[1:] {
				if long {
					fmt.Fprint(w, "\n", stamp, ",", l.Tag, ".", parameters[c])
				}
				fmt.Fprint(w, ",", cell)
			}
		}
	}
	fmt.Fprintln(w)
}

// Controls returns the control in each row of a Log.
func Controls(log string) (all []float64) {
	for _, row := range strings.Fields(log)[1:] {
		var skipped, u float64
		fmt.Sscanf(row, "%g,%g,%g,%g", &skipped, &skipped, &skipped, &u) //nolint:errcheck // Log wrote it
		all = append(all, u)
	}
	return all
}
