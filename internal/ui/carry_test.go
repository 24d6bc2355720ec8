package ui_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"alphapi/internal/dev/testkit"
)

// stepped is a bump test under a header, with each row written by a function of its number.
func stepped(header string, rows int, row func(k int, y, u float64) string) string {
	return header + "\n" + heating(rows, 2, func(k int, _ float64) float64 { return 30 * float64(min(1, k/60)) }, row)
}

// timed is a bump test whose clock counts so much in each row.
func timed(heading string, rows int, each float64) string {
	return stepped(heading+",temperature,power", rows, func(k int, y, u float64) string {
		return fmt.Sprintf("%.9g,%.2f,%g\n", each*float64(k), y, u)
	})
}

func untimed() string {
	return stepped("temperature,power", 700, func(_ int, y, u float64) string { return fmt.Sprintf("%.2f,%g\n", y, u) })
}

// walled has a second sensor, which moves by a share of the first.
func walled(share float64) string {
	return stepped("t,temperature,temp_wall,power", 700, func(k int, y, u float64) string {
		return fmt.Sprintf("%d,%.2f,%.3f,%g\n", k, y, share*y, u)
	})
}

func (b tab) problem() string {
	b.Helper()
	return testkit.ReadFile(b.download("problem.toml"))
}

func (b tab) enter(selector, text string) {
	b.Helper()
	b.keys(selector, text+"\t")
	b.settle()
}

func (b tab) addRun(path string) {
	b.Helper()
	b.of("#picker", `dataset.by = "add"`)
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#picker"), []string{path}))
	b.do(chromedp.WaitReady(chromedp.CSS("#files li + li")))
	b.settle()
}

// leaveOut takes a part of the shown log from the fit, in the unit of its axis.
func (b tab) leaveOut(from, to string) {
	b.Helper()
	b.enter("#from", from)
	b.enter("#to", to)
	b.click("#omit")
}

func TestAClockBelongsToItsFile(t *testing.T) {
	b, plain := browse(t, serve(t).Address()), write(t, "clock.csv", timed("t", 700, 1))
	b.drop(plain)
	right := b.copied()

	b.drop(write(t, "noclock.csv", untimed()))
	b.enter("[data-key='log.sample_time']", "0,5")
	b.want("#read", "every 0.5 s")
	if b.drop(plain); b.copied() != right {
		t.Error("the step outlived its log: ", b.copied())
	}
	b.want("#notice", "Kept for clock.csv: the roles")

	b.drop(write(t, "minutes.csv", timed("t", 700, 1./60)))
	b.pick("[data-key='log.time_unit']", "min")
	b.want("#read", "every 1 s")
	if b.drop(write(t, "seconds.csv", timed("time (s)", 700, 1))); b.copied() != right {
		t.Error("the unit outlived its log: ", b.copied())
	}
}

func TestTheLoopsChoicesPassToItsNextLog(t *testing.T) {
	b := browse(t, serve(t).Address())
	b.drop(write(t, "two1.csv", walled(0.25)))
	b.pick("#role-output", "temp_wall")
	b.pick("#kind", "ISA")
	before := b.copied()
	if b.drop(write(t, "two2.csv", walled(0.25))); b.copied() != before || !strings.Contains(before, "per temp_wall") {
		t.Errorf("%s became %s", before, b.copied())
	}

	const problem = "outputs = ['y']\ncontrols = ['u']\nlimits.u = [0, 90]\nblock.kind = 'series'\n" +
		"current = { Kc = 1, Ti = 300 }\n" +
		"plant.transfer = '2/(130*s + 1)'\n[log]\ncolumns = { y = 'temperature', u = 'power' }\nstretches = [[0, 650]]"
	log := write(t, "first.csv", timed("t", 700, 1))
	b.drop(write(t, "p.toml", problem), log)
	b.drop(write(t, "second.csv", timed("time (s)", 600, 1)))
	b.want("#notice", "the block, the limits, your own gains")
	kept := b.problem()
	if testkit.WantText(t, kept, "u = [0, 90]", `"series"`, "Ti = 300", `t = "time (s)"`); strings.Contains(kept, "stretches") {
		t.Error(kept)
	}

	b.drop(log)
	b.drop(write(t, "p.toml", problem))
	b.drop(write(t, "other.csv", strings.Replace(timed("t", 700, 1), "temperature,power", "level,valve", 1)))
	b.want("#notice", "Nothing was kept for other.csv")
	if testkit.WantText(t, b.copied(), "valve per level"); strings.Contains(b.problem(), "stretches") {
		t.Error(b.problem())
	}
	b.click("#undo")
	b.want("#files", "first.csv")
	testkit.WantText(t, b.problem(), "stretches = [[0, 650]]", `"series"`)
}

func TestStretchesBelongToTheirRun(t *testing.T) {
	b := browse(t, serve(t).Address())
	short, long := write(t, "short.csv", timed("t", 500, 1)), write(t, "long.csv", timed("t", 700, 1))
	b.drop(short)
	b.addRun(long)
	b.leaveOut("300", "360")
	const used = "[0, 300] as stated; [360, 499] as stated; [0, 699] the whole log"
	problem := b.download("problem.toml")
	testkit.WantText(t, command(t, "learn", problem, short, long), used)
	if b.click("#files li + li button"); strings.Contains(b.text("#stretches"), "Let alphapi choose") {
		t.Error("the other run shows ", b.text("#stretches"))
	}
	if b.click("[aria-label='Remove short.csv']"); b.value("document.activeElement.id") != "undo" {
		t.Error("the focus was lost")
	}
	if strings.Contains(b.problem(), "stretches") {
		t.Error(b.problem())
	}
}

func TestStretchesAndZoomKeepTheirRowsUnderAnotherClock(t *testing.T) {
	b := browse(t, serve(t).Address())
	b.drop(write(t, "noclock.csv", untimed()))
	b.enter("[data-key='log.sample_time']", "0.5")
	b.leaveOut("200", "250")
	b.enter("[data-key='log.sample_time']", "0.25")
	testkit.WantText(t, b.problem(), "stretches = [[0, 100], [125, 174.75]]")
	b.do(chromedp.Reload())
	b.settle()
	var from, to, points float64
	testkit.Must(fmt.Sscan(b.of("#from", "value")+" "+b.of("#to", "value")+" "+b.of("#signals polyline", "points.length"), &from,
		&to, &points))
	if from != 100 || to != 125 || math.Abs(points-102) > 2 {
		t.Errorf("it shows %g rows, from %g to %g", points, from, to)
	}
}
