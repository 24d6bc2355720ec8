package ui_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
)

// phaseMargin returns the one that the open loop's plot states.
func (b tab) phaseMargin() (degrees float64) {
	b.Helper()
	_, rest, _ := strings.Cut(b.text("#responses"), "The phase margin is ")
	if _, err := fmt.Sscanf(rest, "%f", &degrees); err != nil {
		b.Fatal("no phase margin is shown: ", b.text("#tune-verdict"))
	}
	return degrees
}

func TestFromTheExampleTableToAPIAndANotch(t *testing.T) {
	b := browse(t, serve(t).Address())
	b.click("[data-example=axis]")
	b.want("#response", "The table's gain", "The table's phase", "300 points", "cannot show that a plant is stable")
	b.want("#model", "measured", "resonance at 140 Hz")
	testkit.WantText(t, b.copied(), "Kc ", "Notch: ", "Its biquad: b0 ")
	b.look("table")
	usual := b.phaseMargin()

	b.stated(`press("#recommend")`)
	b.settle()
	b.want("#judged", "These gains pass", "has 1 times the new load error")
	b.stated(`press("#own-filters button")`, `put("#slider", "1.3")`)
	b.settle()
	b.want("#judged", "These gains fail")
	if gentle := b.phaseMargin(); gentle < usual+5 {
		t.Errorf("a gentler loop has a phase margin of %g°, against %g°", gentle, usual)
	}
	b.agrees(b.saved("#files a", ".csv"))
}

// invertedLoop returns −L, with 1% noise, for the plant 2/(0.05s + 1) with 2 ms of delay, under Kp 0.5 and Ki 20 every millisecond.
func invertedLoop(header string) string {
	rng, text := rand.New(rand.NewPCG(1, 1)), header
	for hertz := 0.3; hertz < 300; hertz *= 1.06 {
		s := complex(0, 2*math.Pi*hertz)
		l := -(0.5 + 20*0.001/(1-cmplx.Exp(-0.001*s))) * 2 * cmplx.Exp(-0.0025*s) / (0.05*s + 1)
		l *= 1 + 0.007*complex(rng.NormFloat64(), rng.NormFloat64())
		text += fmt.Sprintf("%.5g,%.3f,%.2f\n", hertz, 20*math.Log10(cmplx.Abs(l)), cmplx.Phase(l)*180/math.Pi)
	}
	return text
}

func TestADroppedTableAsksWhatItIsOf(t *testing.T) {
	const header = "Frequency (Hz),Magnitude (dB),Phase (deg)\n"
	b := browse(t, serve(t).Address())
	b.drop(write(t, "loop.csv", invertedLoop(header)))
	b.want("#response", "The table's gain", "Say what the table is of")
	b.look("table-asks")
	b.pick("[data-key='response.of']", "open loop")
	b.want("#block > .error", "Fill in “Period (s)”")
	b.stated(`key("loop.structure", "pi")`, `key("loop.notches", "")`, `key("loop.period", "0.001")`)
	b.settle()
	b.want("#current", "The tuning that ran", "needs the tuning that ran")
	b.stated(`key("current.kc", "0.5")`, `key("current.ti", "0.025")`, `put("#form", "kp")`)
	b.settle()
	b.want("#model-facts", "u → y: gain 2")
	b.want("#tune-facts", "−L")
	b.want("#judged", "The gains that ran")
	b.look("table-loop")

	for _, c := range [][3]string{{"response.sign", "-1", "sign = -1"}, {"loop.low_pass", "true", "low_pass = true"},
		{"known.resonance_drift", "0,1", "resonance_drift = 0.1"}, {"response.frequency_unit", "rad/s", `frequency_unit = "rad/s"`},
		{"response.gain_unit", "dB", `gain_unit = "dB"`}, {"response.phase_unit", "deg", `phase_unit = "deg"`},
		{"response.step", "1", "step = 1"}, {"response.sheet", "1", `sheet = "1"`}, {"response.columns.real", "2", "real = 2"}} {
		testkit.WantText(t, b.stated(fmt.Sprintf("key(%q, %q)", c[0], c[1])), c[2])
	}
	testkit.WantText(t, b.stated(`press("[data-filter='low-pass']")`, `put("#own-filters input", "80")`),
		`filters = [{ kind = "low-pass", frequency_hz = 80 }]`)
	b.settle()
	b.want("#response > .error", "“Columns”")

	// What a table is of, and the tuning that ran, belong to its file.
	b.drop(write(t, "next.csv", invertedLoop(header)))
	if text := b.stated("0"); strings.Contains(text, "[response]") || strings.Contains(text, "[current]") ||
		!strings.Contains(text, "period = 0.001") {
		t.Error("the next table has ", text)
	}
	b.drop(write(t, "bare.csv", invertedLoop("")))
	b.stated(`press("#as-table")`)
	b.settle()
	b.want("#response", "The table's gain", "Assumed:", "“Frequency unit”")
}
