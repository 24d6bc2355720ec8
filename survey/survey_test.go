package survey_test

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"alphapi/internal/deliver/starter"
	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/route"
	"alphapi/survey"
)

// plant has a valve that sticks, which upsets another loop, a loop that rings, a cascade and a loop that is sound.
var plant = sync.OnceValue(func() []loops.Tagged {
	sound := loops.Plants[0].Tuned()
	sticky, ringing, upset, inner := sound, sound.Stepped(1), sound, sound
	sticky.Static, sticky.Sliding, ringing.Kp = 3, 1, 5.6*sound.Kp
	stuck, outer := sticky.Log(loops.Rows, 1), sound.Log(loops.Rows, 2)
	load, setpoint := loops.Controls(stuck), loops.Controls(outer)
	upset.Load = func(t float64) float64 { return 2 * (load[int(t)] - 50) }
	inner.Setpoint = func(t float64) float64 { return 3 * (setpoint[int(t)] - 50) }
	return []loops.Tagged{{Tag: "FIC1", Log: sound.Stepped(2).Log(loops.Rows, 3)}, {Tag: "TIC2", Log: outer},
		{Tag: "FIC3", Log: upset.Log(loops.Rows, 4)}, {Tag: "=PIC4", Log: stuck}, {Tag: "FIC5", Log: inner.Log(loops.Rows, 5)},
		{Tag: "PIC6", Log: ringing.Log(loops.Rows, 6)}}
})

func export(long bool, all ...loops.Tagged) string {
	var text strings.Builder
	loops.WriteExport(&text, long, all...)
	return text.String()
}

func check(ctx context.Context, text string) (*survey.Survey, error) {
	return survey.Check(ctx, route.Log{Name: "plant.csv", Source: strings.NewReader(text)}, survey.Settings{})
}

func TestTheBadLoopsComeFirstWithTheirCauses(t *testing.T) {
	for _, long := range []bool{false, true} {
		s := testkit.Must(check(t.Context(), export(long, plant()...)))
		var got []string
		for _, l := range s.Loops[:3] {
			got = append(got, l.Tag+": "+l.State()+": "+l.Retune.Answer)
		}
		if want := []string{"=PIC4: stiction, oscillation (valve): no", "PIC6: oscillation (tuning): yes",
			"FIC3: oscillation (outside): no"}; !slices.Equal(got, want) {
			t.Errorf("the first are %q", got)
		}
		if slices.ContainsFunc(s.Loops[3:], func(l *survey.Loop) bool { return len(l.Findings) > 0 }) {
			t.Error(s.Verdict())
		}
		if len(s.Swings) != 1 || !slices.Equal(s.Swings[0].Tags, []string{"=PIC4", "FIC3"}) {
			t.Errorf("the swings are %v", s.Swings)
		}
		if !slices.Equal(s.Cascades, []survey.Cascade{{Outer: "TIC2", Inner: "FIC5"}}) {
			t.Errorf("the cascades are %v", s.Cascades)
		}
		var table strings.Builder
		testkit.Must(0, s.WriteCSV(&table))
		rows := testkit.Must(csv.NewReader(strings.NewReader(table.String())).ReadAll())
		if len(rows) != 7 || rows[1][0] != "'=PIC4" || rows[3][7] != "'=PIC4" {
			t.Error(table.String())
		}
	}
}

func TestValvesThatStickApartAreEachNamed(t *testing.T) {
	l := loops.Plants[0].Tuned()
	l.Static, l.Sliding = 3, 1
	all := []loops.Tagged{{Tag: "FIC1", Log: l.Log(loops.Rows, 1)}, {Tag: "FIC2", Log: l.Log(loops.Rows, 3)}}
	for _, l := range testkit.Must(check(t.Context(), export(false, all...))).Loops {
		testkit.WantText(t, l.State(), "stiction")
	}
}

func TestACascadeThatSwingsBlamesNeitherAValveNorOneTuning(t *testing.T) {
	outer, inner := plant()[3], loops.Plants[0].Tuned()
	setpoint := loops.Controls(outer.Log)
	inner.Setpoint = func(t float64) float64 { return setpoint[int(t)] - 50 }
	s := testkit.Must(check(t.Context(), export(false, outer, loops.Tagged{Tag: "FIC5", Log: inner.Log(loops.Rows, 5)})))
	testkit.WantText(t, fmt.Sprint(s.Loops[0].Findings, s.Loops[1].Findings), "setpoint of FIC5", "put =PIC4 in manual")
	if got := s.Loops[0].State() + ", " + s.Loops[1].State(); got != "oscillation (unknown), oscillation (outside)" {
		t.Error(got)
	}
}

func TestALoopsReportIsThatOfItsOwnProblem(t *testing.T) {
	text := export(true, plant()[:2]...)
	var keys strings.Builder
	tables := testkit.Must(logfile.Inspect(t.Context(), "plant.csv", strings.NewReader(text), logfile.Options{}))
	testkit.Must(0, starter.WriteLoop(&keys, tables, "tic2", logfile.Options{}))
	want, _, err := route.Check(t.Context(), testkit.Must(problem.Parse("p", []byte(keys.String()))), nil,
		route.Log{Name: "plant.csv", Source: strings.NewReader(text)})
	all := testkit.Must(check(t.Context(), text)).Loops
	l := all[slices.IndexFunc(all, func(l *survey.Loop) bool { return l.Tag == "TIC2" })]
	if err != nil || !reflect.DeepEqual(l.Report, want[0]) || l.Retune.Answer != "no" {
		t.Errorf("%v: %+v", err, l.Retune)
	}
}

func TestALoopThatCannotBeReadDoesNotEndTheSurvey(t *testing.T) {
	dead := "t,sp,pv,op,mode\n"
	for k := range loops.Rows {
		dead += fmt.Sprintf("%d,50,%s,40,AUTO\n", k, map[bool]string{true: "50", false: "Bad"}[k < 100])
	}
	s := testkit.Must(check(t.Context(), export(false, plant()[1], loops.Tagged{Tag: "LIC9", Log: dead})))
	testkit.WantText(t, s.Verdict()+s.Loops[0].Error, "nothing wrong was found in 1 loop", "1 more could not", "plant.csv: line 102")

	_, err := check(t.Context(), export(false, loops.Tagged{Tag: "LIC9", Log: dead}))
	testkit.WantError(t, err, "no loop could be checked")
	_, err = check(t.Context(), "t,a,b\n0,1,2\n1,2,3\n")
	testkit.WantError(t, err, "plant.csv: no loop was found by its tags")
}

func TestASurveyEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	log := route.Log{Name: "plant.csv", Source: strings.NewReader(export(false, plant()...))}
	if _, err := survey.Check(ctx, log, survey.Settings{Progress: func(string) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
