package ui_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"alphapi/internal/dev/loops"
)

// about returns the request for a log and the keys of a problem.
func about(t testing.TB, address, log, keys string) string {
	return fmt.Sprintf(`{"logs": [%q], "problem": {%s}}`, post[opened](t, address+"upload?name=log.csv", log).Log.ID, keys)
}

const heated = `"outputs": ["temperature"], "controls": ["power"]`

func TestNoOtherSignalDecidesWhatIsDrawn(t *testing.T) {
	address := serve(t).Address()
	for name, c := range map[string]struct {
		has   func(k int) bool
		first float64
	}{"slow": {func(k int) bool { return k%60 == 0 }, 0}, "late": {func(k int) bool { return k >= 400 }, 400},
		"blanks": {func(k int) bool { return k%10 != 5 }, 0}} {
		log := stepped("t,ambient,temperature,power", 700, func(k int, y, u float64) string {
			return fmt.Sprintf("%d,%s,%.2f,%g\n", k, map[bool]string{true: fmt.Sprint(20 + k%7)}[c.has(k)], y, u)
		})
		s := post[plotted](t, address+"signals", about(t, address, log, heated)).Series
		if len(s[2].X) != 700 || len(s[3].X) != 700 || len(s[1].X) < 10 || s[1].X[0] != c.first {
			t.Errorf("%s: it draws %d and %d rows, and ambient at %v", name, len(s[2].X), len(s[3].X), s[1].X)
		}
	}
}

func TestTagsAreDrawnOnTheRowsOfTheFit(t *testing.T) {
	address, start := serve(t).Address(), time.Date(2026, 3, 1, 10, 0, 0, 0, time.UTC)
	log := "Time,Tag,Value\n" + start.Add(-time.Minute).Format(time.DateTime) + ",aux,0\n" + heating(700, 2,
		func(k int, _ float64) float64 { return float64(k % 9) }, func(k int, y, u float64) string {
			stamp := start.Add(time.Duration(k) * time.Second).Format(time.DateTime)
			return map[bool]string{true: fmt.Sprintf("%s,aux,%d\n", stamp, k)}[k%100 == 0] +
				fmt.Sprintf("%[1]s,temperature,%.2[2]f\n%[1]s,power,%[3]g\n", stamp, y, u)
		})
	p := post[plotted](t, address+"signals", about(t, address, log, heated))
	if p.Start.Seconds != float64(start.Unix()) || !p.Start.Dated {
		t.Errorf("it starts at %+v", p.Start)
	}
	last := p.Series[len(p.Series)-3:]
	if at := slices.Index(last[0].Y, 300); len(last[1].X) != 700 || at < 0 || last[0].X[at] != 300 {
		t.Errorf("it draws %d rows, and aux as %v", len(last[1].X), last[0])
	}
}

func TestAGapIsNotDrawnOver(t *testing.T) {
	address := serve(t).Address()
	log := stepped("t,temperature,power", 700, func(k int, y, u float64) string {
		return map[bool]string{true: fmt.Sprintf("%d,%.2f,%g\n", k, y, u)}[k < 300 || k >= 400]
	})
	// A fault in the tuning has no bearing on the plots.
	s := post[plotted](t, address+"signals", about(t, address, log, heated+`, "loop": {"peak": -1}`)).Series[1]
	if len(s.Gaps) != 1 || s.X[s.Gaps[0]-1] != 299 || s.X[s.Gaps[0]] != 400 {
		t.Errorf("the gaps are at %v", s.Gaps)
	}
}

func TestARoleIsDrawnFromAnyColumn(t *testing.T) {
	address, header := serve(t).Address(), "t"
	for k := range 70 {
		header += fmt.Sprint(",x", k)
	}
	log := stepped(header+",temperature,power", 700, func(k int, y, u float64) string {
		return fmt.Sprintf("%d%s,%.2f,%g\n", k, strings.Repeat(fmt.Sprint(",", k*k%7), 70), y, u)
	})
	if s := post[plotted](t, address+"signals", about(t, address, log, heated)).Series; len(s[71].X) != 700 || s[72].Y[699] != 30 {
		t.Errorf("it draws %d rows", len(s[71].X))
	}
}

func TestTheCheckIsOfTheWholeLog(t *testing.T) {
	address, log := serve(t).Address(), loops.Plants[3].Tuned().Stepped(1).Log(4000, 1)
	const loop = `"outputs": ["pv"], "controls": ["op"], "log": {"setpoints": {"pv": "sp"}, "mode": "mode"%s}`
	check := func(more string) string {
		return fmt.Sprint(post[map[string]any](t, address+"check", about(t, address, log, fmt.Sprintf(loop, more))))
	}
	if whole, part := check(""), check(`, "stretches": [[0, 2000]]`); whole != part {
		t.Errorf("%s\nbecame\n%s", whole, part)
	}
}

func TestABadValveIsTheHeadline(t *testing.T) {
	b := browse(t, serve(t, loops.Faults[slices.IndexFunc(loops.Faults, func(f loops.Fault) bool { return f.Name == "stiction" })].
		On(loops.Plants[0], 1).Log(4000, 1)).Address())
	b.settle()
	b.want("#headline", "Mend the valve first")
	b.want("#findings", "where a valve that sticks would have been")
	if b.look("valve"); b.of("#headline", "getBoundingClientRect().bottom < innerHeight") != "true" {
		t.Error("it is out of sight")
	}
	b.want("header", "Bad valve")
	if b.want("#model", "Refused"); strings.Contains(b.text("#model"), "It was at rest") {
		t.Error("a loop that was running at 50 is said to have been off")
	}
}
