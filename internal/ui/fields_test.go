package ui_test

import (
	"fmt"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/problem"
)

// stated does some things without waiting for any design, and returns the problem file that the page would then save.
func (b tab) stated(actions ...string) string {
	b.Helper()
	b.value(hands)
	b.value(strings.Join(actions, ", "))
	return b.value(`Promise.all([import("./toml.js"), import("./work.js")]).then(([{ toml }, { work }]) => toml(work.problem))`)
}

func TestEachFieldStatesItsKey(t *testing.T) {
	b := browse(t, serve(t, walled(0.5)).Address())
	b.settle()
	for _, c := range []struct{ before, key, typed, want string }{
		{"", "log.decimal", `"."`, `decimal = "."`}, {"", "log.date_order", `"dmy"`, `date_order = "dmy"`},
		{"", "log.encoding", `"windows-1252"`, `encoding = "windows-1252"`},
		{"", "log.between_rows", `"hold"`, `between_rows = "hold"`}, {"", "log.open_loop", `"true"`, "open_loop = true"},
		{"", "log.initial.$u", `"0,5"`, "power = 0.5"}, {"", "known.integrator", `"false"`, "integrator = false"},
		{"", "loop.period", `"2"`, "period = 2"}, {"", "loop.peak", `"1.45"`, "peak = 1.45"},
		{"", "loop.integral", `"false"`, "integral = false"},
		{`key("loop.integral", ""), put("#kind", "isa")`, "block.period", `"3"`, "period = 3"},
		{`key("block.spans.$u", "0", "100")`, "block.spans.$y", `"0", "400"`, "temperature = [0, 400]"},
		{"", "block.filter", `"4"`, "filter = 4"}, {"", "block.b", `"1"`, "b = 1"}, {"", "block.window", `"6"`, "window = 6"},
		{"", "block.windup", `"clamp"`, `windup = "clamp"`},
		{`put("#kind", "klipper"), key("block.full_power", "100"), key("block.window", "")`, "goal.settle", `"2"`, "settle = 2"},
		{`put("#kind", "marlin"), key("goal.settle", "")`, "block.version",
			`document.querySelector("[data-key='block.version']").options[1].value`, "version = "},
	} {
		text := b.stated(fmt.Sprintf("(%s, key(%q, %s))", strings.TrimSuffix("0, "+c.before, ", "), c.key, c.typed))
		testkit.WantText(t, text, c.want)
		if _, err := problem.Parse("the page's problem", []byte(text)); err != nil {
			t.Errorf("after %s: %v", c.key, err)
		}
	}
}

func TestRolesAndStretchesFollowTheirControls(t *testing.T) {
	b := browse(t, serve(t, stepped("t,temperature,power,wanted,state,ticks", 700, func(k int, y, u float64) string {
		return fmt.Sprintf("%d,%.2f,%g,%d,MAN,%d\n", k, y, u, 25, 2*k)
	})).Address())
	b.settle()
	guessed := b.stated("0")
	b.enter("#from", "1")
	testkit.WantText(t, b.stated(`press("#use")`), "stretches = [[60")
	testkit.WantText(t, b.stated(`put("#role-setpoint", "3"), put("#role-mode", "-1"), put("#role-time", "5")`),
		`temperature = "wanted"`, `t = "ticks"`)
	testkit.WantText(t, b.stated(`put("#role-mode", "4"), put("#role-control", "3")`), `mode = "state"`, `controls = ["wanted"]`)
	testkit.WantText(t, b.stated(`put("#action", "-1"), key("current.kc", "2")`), "kc = -2")
	b.click("#reading summary")
	if b.click("#guess"); b.stated("0") != guessed {
		t.Error("a fresh guess is ", b.stated("0"))
	}
	b.stated(`key("loop.peak", "1.3")`)
	b.drop(write(t, "again.csv", timed("t", 700, 1)))
	b.want("#notice", "Kept")
	if b.click("#afresh"); strings.Contains(b.stated("0"), "peak") {
		t.Error("starting afresh kept ", b.stated("0"))
	}
}

func TestGainsAreNotJudgedWithoutAModel(t *testing.T) {
	b := browse(t, serve(t, bump()).Address())
	b.settle()
	b.stated(`key("known.sign", "-1")`)
	b.enter("[data-key='current.kc']", "2")
	b.want("#judged", "cannot be judged", "no model of the plant", "See Model")
}
