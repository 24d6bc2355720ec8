package starter_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"alphapi/internal/deliver/starter"
	"alphapi/internal/dev/testkit"
	"alphapi/logfile"
)

func TestLoopsAreFoundByTheirTags(t *testing.T) {
	for header, want := range map[string]string{
		"FIC1.PV (m3/h),FIC1.SP,fic1.op (%),TI2.PV":          "FIC1: 2 3 4",
		"FIC1.MV,FIC1.SV,FIC1.PV":                            "FIC1: 4 3 2",
		"FIC1:MV,FIC1:WSP,FIC1:OUT":                          "FIC1: 2 3 4",
		"A/PID1/OUT.CV,A/PID1/PV.CV,A/PID1/SP.CV":            "A/PID1: 3 4 2",
		"PV_TC7,SP_TC7,CV_TC7":                               "TC7: 2 3 4",
		"10FC1PV,10FC1OP":                                    "10FC1: 2 0 3",
		"LIC3.PV,LIC3.SP,Loop,Stop,Cost,Timeout,Pump.Status": "LIC3: the log has no numbers for its control (OP)",
	} {
		text := "t," + header + "\n"
		for k := range 3 {
			text += fmt.Sprint(k, strings.Repeat(fmt.Sprint(",", k*k), 1+strings.Count(header, ",")), "\n")
		}
		var got string
		for _, l := range starter.Loops(testkit.Must(logfile.Inspect(t.Context(), "log", strings.NewReader(text), logfile.Options{}))[0]) {
			setpoint := cmp.Or(l.Setpoint, &logfile.Signal{})
			got += l.Tag + ": " + cmp.Or(l.Lacks, fmt.Sprint(l.Output.Position, setpoint.Position, l.Control.Position))
		}
		if got != want {
			t.Errorf("%s gives %q", header, got)
		}
	}
}
