package starter_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"alphapi/internal/deliver/starter"
	"alphapi/internal/dev/testkit"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/sim"
)

// start returns a log's starter, and its rows as that reads them.
func start(t *testing.T, log string) (text string, rows []sim.Sample, restarts int) {
	c := testkit.Must(logfile.Inspect(t.Context(), "log", strings.NewReader(log), logfile.Options{}))[0]
	roles, _ := starter.Guess(c)
	text = starter.Problem(c, roles, logfile.Options{}).String()
	layout := testkit.Must(problem.Parse("p.toml", []byte(text))).Log
	layout.NewRun = func() error { restarts++; return nil }
	if err := logfile.Scan(t.Context(), "log", strings.NewReader(log), layout, func(s sim.Sample) error {
		rows = append(rows, sim.Sample{T: s.T, U: []float64{s.U[0]}})
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return text, rows, restarts
}

func lines(count int, line func(k int) string) (text string) {
	for k := range count {
		text += line(k) + "\n"
	}
	return text
}

func stamp(k int) string { return fmt.Sprintf("2026-03-03 10:%02d:%02d,000 - Recv: ", k/60, k%60) }

func TestPrintersLogsGiveTheirBlockAndWhatIsKnown(t *testing.T) {
	text, _, _ := start(t, lines(60, func(k int) string { return stamp(k) + fmt.Sprintf("T:%d.05 @:%d", 25+k, 127*(1-k/40)) }))
	testkit.WantText(t, text, `kind = "prusa"`, "integrator = false", "initial = { power = 0 }")

	text, rows, _ := start(t, "echo:Marlin 2.0.9.3\n"+lines(60, func(k int) string {
		line := stamp(k) + fmt.Sprintf("T:%d.00 /0.00 B:24.90 /0.00 @:%d B@:0", 25+k, 80*min(k/5, 1))
		return line[:len(line)-len("0 B@:0")*(1-min(1, (k+1)%20))]
	}))
	if testkit.WantText(t, text, `kind = "marlin"`, `version = "2.0"`); len(rows) != 60 || rows[19].U[0] != 80 {
		t.Errorf("%d rows, and a cut line has %g", len(rows), rows[19].U[0])
	}

	run := "Starting Klippy...\nGit version: 'v0.12.0-85-gd785b396'\n" + lines(50, func(k int) string {
		return fmt.Sprintf("Stats %d.0: heater_bed: target=60 temp=%d.0 pwm=%.3f", 100+k, 20+k, min(0.6, 2-float64(k)/26))
	})
	text, rows, restarts := start(t, run+run)
	if testkit.WantText(t, text, `version = "0.12"`, "heater_bed_pwm = [0, 0.6]"); len(rows) != 100 || restarts != 1 {
		t.Errorf("%d rows, and %d restarts", len(rows), restarts)
	}
}

func TestACommandThatIsFollowedIsASetpoint(t *testing.T) {
	for _, names := range [][3]string{{"pos_cmd", "pos", "volts"}, {"command", "feedback", "output"}} {
		var position, speed float64
		text, _, _ := start(t, "time,"+strings.Join(names[:], ",")+",target\n"+lines(2000, func(k int) string {
			command := 100 * float64(k/500%2)
			u := 0.01 * (command - position)
			position, speed = position+0.001*speed, speed+(3000*u-speed)/40
			return fmt.Sprintf("%g,%g,%.3f,%.5f,0", 0.001*float64(k), command, position, u)
		}))
		testkit.WantText(t, text, fmt.Sprintf("controls = [%q]", names[2]), fmt.Sprintf("setpoints = { %s = %q }", names[1], names[0]))
	}
}

func TestAHeadersStartAndEndGiveTheUnit(t *testing.T) {
	log := "Start time,10:00:00.000\nEnd time,10:00:00.250\n\ntime,u,y\n" + lines(2000, func(k int) string {
		return fmt.Sprintf("%g,%d,%.3f", 0.125*float64(k), k/500, math.Sqrt(float64(k)))
	})
	if text, rows, _ := start(t, log); math.Abs(rows[1].T-0.125e-3) > 1e-12 {
		t.Errorf("the second row is at %g s, with:\n%s", rows[1].T, text)
	}
	layout := logfile.Layout{States: []string{"y"}, Controls: []string{"u"}}
	testkit.WantError(t, logfile.Scan(t.Context(), "log", strings.NewReader(log), layout, func(sim.Sample) error { return nil }), `time_unit = "ms"`)
}
