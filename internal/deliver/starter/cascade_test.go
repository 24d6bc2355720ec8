package starter

import (
	"strings"
	"testing"

	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
)

func TestACascadeIsRecognisedWithAnyOfItsLoopsClosed(t *testing.T) {
	for closed, setpoints := range []string{"", `setpoints = { a = "r1" }`, `setpoints = { b = "r2", a = "r1" }`} {
		text := written(t, loops.CascadeLog("t,a,b,u,r1,r2", "tjbusr", closed))
		testkit.WantText(t, text, `outputs = ["b"]`, `controls = ["u"]`, `inner = ["a"]`, setpoints)
		if closed == 0 && strings.Contains(text, "setpoints") {
			t.Error(text)
		}
	}
}

func TestACascadeIsRecognisedByItsTags(t *testing.T) {
	testkit.WantText(t, written(t, loops.CascadeLog("t,TC2.PV,TC2.SP,TC2.OP,TC1.PV,TC1.SP,TC1.OP", "tjsubro", 2)),
		`outputs = ["TC1_PV"]`, `controls = ["TC2_OP"]`, `inner = ["TC2_PV"]`, `TC1_PV = "TC1.SP", TC2_PV = "TC2.SP"`)
}

func TestASecondSensorIsNoSecondLoop(t *testing.T) {
	for _, log := range []string{loops.CascadeLog("t,jacket,batch,valve,sp", "tjbur", 2),
		loops.CascadeLog("t,jacket,batch,valve", "tjbu", 0)} {
		if text := written(t, log); strings.Contains(text, "\ninner") {
			t.Error(text)
		}
	}
}

func TestOneStepIsAControlAndNoFlag(t *testing.T) {
	testkit.WantText(t, written(t, testkit.ReadFile("../../../examples/cascade.csv")), `controls = ["steam"]`)
}
