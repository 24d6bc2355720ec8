package cli

import (
	"testing"

	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
)

func TestCheckSaysWhatIsWrongAndExitsByIt(t *testing.T) {
	t.Chdir(t.TempDir())
	l := loops.Plants[0].Tuned().Stepped(1)
	testkit.WriteFile(t, "p.toml", loops.Problem)
	testkit.WriteFile(t, "good.csv", l.Log(loops.Rows, 1))
	l.Static, l.Sliding = 3, 1
	testkit.WriteFile(t, "<b>.csv", l.Log(loops.Rows, 1))

	stdout, _ := run(t, 1, "check p.toml <b>.csv --json")
	got := decode[struct {
		Findings    []struct{ Kind string }
		Controller  struct{ Kp float64 }
		DesignHolds *bool `json:"design_holds"`
	}](t, stdout)
	if got.Findings[0].Kind != "stiction" || got.DesignHolds != nil {
		t.Error(stdout)
	}
	testkit.WantClose(t, "kp", []float64{got.Controller.Kp}, []float64{l.Kp}, 0.15)

	run(t, 0, "learn p.toml good.csv -o r.json")
	stdout, _ = run(t, 0, "check p.toml <b>.csv good.csv --result r.json -o check.html")
	testkit.WantText(t, stdout, "nothing wrong", "it holds", "stiction")
	testkit.WantText(t, testkit.ReadFile("check.html"), "<svg", "&lt;b&gt;.csv")
	_, stderr := run(t, 2, "check p.toml missing.csv")
	testkit.WantText(t, stderr, "missing.csv")
}
