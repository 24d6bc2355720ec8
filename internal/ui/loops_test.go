package ui_test

import (
	"strings"
	"testing"

	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
)

func TestAClickOpensALoopOfAnExport(t *testing.T) {
	sound := loops.Plants[0].Tuned().Stepped(1)
	sticky := sound
	sticky.Static, sticky.Sliding = 3, 1
	var export strings.Builder
	loops.WriteExport(&export, false, loops.Tagged{Tag: "FIC1", Log: sound.Log(loops.Rows, 2)},
		loops.Tagged{Tag: "<b>2", Log: sticky.Log(loops.Rows, 1)}, loops.Tagged{Tag: "FIC3", Log: sound.Log(loops.Rows, 3)})
	b := browse(t, serve(t).Address())
	b.drop(write(t, "plant.csv", export.String()))
	b.want("#export-verdict", "1 of 3 loops; start with <b>2")
	b.want("#loops tr", "<b>2", "The valve sticks", "serviced")
	b.want("#loops [aria-pressed=true]", "<b>2")
	b.want("#signals", "Measurement: <b>2.PV", "Control: <b>2.OP")
	b.want("#headline", "Mend the valve first")
	testkit.WantText(t, testkit.ReadFile(b.saved("[data-list='loops.csv']", "loops.csv")), "\n<b>2,")

	b.click("#loops tr + tr button")
	testkit.WantText(t, b.copied(), "_OP per FIC")
	b.look("export")
}
