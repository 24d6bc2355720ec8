package cli

import (
	"strings"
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

func TestCheckWithNoProblemListsAnExportsLoops(t *testing.T) {
	t.Chdir(t.TempDir())
	l := loops.Plants[0].Tuned()
	sound := loops.Tagged{Tag: "FIC1", Log: l.Log(loops.Rows, 1)}
	l.Static, l.Sliding = 3, 1
	var export strings.Builder
	loops.WriteExport(&export, false, sound, loops.Tagged{Tag: "<b>2", Log: l.Log(loops.Rows, 1)})
	testkit.WriteFile(t, "plant.csv", export.String())

	stdout, _ := run(t, 1, "check plant.csv --json -o loops.html")
	got := decode[struct {
		Loops []struct {
			Tag      string
			Findings []struct{ Kind string }
		}
	}](t, stdout).Loops
	if len(got) != 2 || got[0].Tag != "<b>2" || got[0].Findings[0].Kind != "stiction" || len(got[1].Findings) != 0 {
		t.Error(stdout)
	}
	page := testkit.ReadFile("loops.html")
	if testkit.WantText(t, page, "<svg", "&lt;b&gt;2"); strings.Contains(page, "<b>") {
		t.Error("a tag is markup")
	}
	stdout, _ = run(t, 1, "check plant.csv -o loops.csv")
	testkit.WantText(t, stdout+testkit.ReadFile("loops.csv"), "1 of 2 loops; start with <b>2", "tag,found,")

	stdout, _ = run(t, 0, "inspect plant.csv --loop fic1")
	testkit.WriteFile(t, "p.toml", stdout)
	run(t, 0, "check p.toml plant.csv")
	for command, want := range map[string]string{"inspect plant.csv --loop X": "the loops are FIC1", "check p.toml": "give a log",
		"check plant.csv -o plant.csv": "overwrite", "check p.toml plant.csv --decimal ,": "[log]"} {
		_, stderr := run(t, 2, command)
		testkit.WantText(t, stderr, want)
	}
}
