package ui_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
)

// choices are some that a user would not like to make twice. The period is in error, so that no design is waited for.
const choices = `put("#kind", "isa"), key("limits.$u", "0", "90"), key("current.Kc", "3"), key("block.period", "-1")`

func (b tab) wantChoices(after string) {
	b.Helper()
	if text := b.stated("0"); !strings.Contains(text, `"isa"`) || !strings.Contains(text, "[0, 90]") ||
		!strings.Contains(text, "Kc = 3") || b.of("[data-key='current.Kc']", "value") != "3" {
		b.Errorf("after %s, the problem is\n%s", after, text)
	}
}

// until waits for an element to have a text, whatever else the page is doing.
func (b tab) until(selector, text string) {
	b.Helper()
	for b.value(fmt.Sprintf("document.querySelector(%q)?.innerText.includes(%q)", selector, text)) != "true" {
		time.Sleep(20 * time.Millisecond)
	}
}

func TestNoRunOfStepsLosesTheWork(t *testing.T) {
	b := browse(t, serve(t, timed("t", 700, 1)).Address())
	b.until("#signals", "Measurement")
	b.stated(choices, `press("#files button")`)
	b.want("#notice", "Your choices will pass")
	b.drop(write(t, "next.csv", timed("t", 600, 1)))
	b.want("#notice", "Kept for next.csv")
	b.wantChoices("× and a new log")

	b.stated(`press("#files button")`, `press("[data-example=bump]")`)
	b.until("#files", "bump.csv")
	b.stated(`press("[data-example=heater]")`)
	b.until("#files", "heater.csv")
	b.stated(`press("#undo")`)
	b.want("#notice", "your work on bump.csv")
	b.stated(`press("#undo")`)
	b.want("#notice", "your work on next.csv")
	b.wantChoices("×, two examples and two steps back")

	b.stated(`press("#undo")`)
	if b.want("#notice", "your work on log.csv"); b.of("#undo", "hidden") != "true" {
		t.Error("Undo is offered with no step left")
	}
	b.stated(`press("#redo")`, `press("#redo")`)
	b.want("#files", "bump.csv")
}

func TestEachLoopOfAnExportKeepsItsWork(t *testing.T) {
	export := func(name string, seed uint64) string {
		var text strings.Builder
		sound := loops.Plants[0].Tuned().Stepped(1)
		loops.WriteExport(&text, false, loops.Tagged{Tag: "FIC1", Log: sound.Log(600, seed)},
			loops.Tagged{Tag: "FIC2", Log: sound.Log(600, seed+1)})
		return write(t, name, text.String())
	}
	b := browse(t, serve(t, testkit.ReadFile(export("first.csv", 1))).Address())
	open := func(tag string) {
		b.stated(fmt.Sprintf(`offered("#loops button").find((own) => own.innerText === %q).click()`, tag))
		b.until("#loops [aria-pressed=true]", tag)
	}
	b.until("#loops", "FIC2")
	open("FIC1")
	b.stated(choices)
	open("FIC2")
	if b.want("#notice", "Your choices for FIC1 come back"); strings.Contains(b.stated(`key("loop.period", "-1")`), "isa") {
		t.Error("FIC2 has the block of FIC1")
	}
	open("FIC1")
	b.wantChoices("a look at another loop")

	open("FIC2")
	b.drop(export("second.csv", 3))
	open("FIC1")
	b.want("#files", "second.csv")
	b.wantChoices("a new export")
}
