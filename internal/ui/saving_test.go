package ui_test

import (
	"context"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/ui"
)

func TestWorkIsSavedAfterTheServerHasGone(t *testing.T) {
	s, log := testkit.Must(ui.Listen(0)), write(t, "oven 2.csv", bump())
	t.Cleanup(s.Close)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	go s.Serve(ctx) //nolint:errcheck // a request would fail
	b := browse(t, s.Address())
	b.drop(log)
	b.want("#unlimited", "no limits on heater")
	report := b.download("report.html")
	if testkit.WantText(t, testkit.ReadFile(report), "<h1>oven 2.csv"); filepath.Base(report) != "oven_2_report.html" ||
		!strings.HasPrefix(b.value("document.title"), "oven 2.csv") {
		t.Error(report, " is from ", b.value("document.title"))
	}
	b.click("#noise summary")
	b.enter("[data-key='loop.noise_gain']", "12 dB")
	b.want("#noise .error", "“Noise gain” must be a number")
	stop()
	b.do(chromedp.WaitVisible(chromedp.CSS("#gone")))
	problem := b.saved("#gone button", "problem.toml")

	again := b.another(serve(t).Address())
	again.drop(problem, log)
	if again.of("[data-key='loop.noise_gain']", "ariaInvalid") != "true" {
		t.Error("the field is not marked: ", again.text("#tune"))
	}
	again.enter("[data-key='loop.noise_gain']", "12")
	again.keys("[data-key='limits.$u']", "0\t100")
	again.settle()
	if testkit.WantText(t, again.copied(), "Kc "); again.text("#unlimited") != "" {
		t.Error(again.text("#unlimited"))
	}
}

func TestAnExampleIsSavedAndUndone(t *testing.T) {
	b := browse(t, serve(t, bump()).Address())
	b.settle()
	b.pick("#kind", "ISA")
	before := b.copied()
	if key := regexp.MustCompile(`\b(block|loop|log|goal)\.(filter|spans|period)|\[log\]`).FindString(b.text("main")); key != "" {
		t.Error("the page speaks of ", key)
	}
	b.want("#take-facts", "give “Fixed filter (s)”")
	b.click("[data-example=bump]")
	testkit.WantText(t, testkit.ReadFile(b.saved("#files a", "bump.csv")), "t (s),temperature (°C),power (%)\n0,")
	if b.click("#undo"); b.copied() != before {
		t.Error("the example lost the work")
	}
	b.click("[aria-label='Remove log.csv']")
	if b.click("#undo"); b.copied() != before {
		t.Error("removing the log lost the work")
	}

	b.click("#noise summary")
	b.enter("[data-key='loop.noise_gain']", "0,01")
	b.do(chromedp.Reload())
	b.settle()
	b.want("#tune-verdict", "Refused", "set “Noise gain” to")
	b.look("unmet")
	b.drop(write(t, "empty.csv", "t,temperature,power\n"))
	b.want("#log-error", "no rows")
}
