package ui_test

import (
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"alphapi/internal/cli"
	"alphapi/internal/dev/testkit"
)

// hands acts as a user would, on whatever is offered at that moment.
const hands = `(() => {
	window.offered = (selector) => [...document.querySelectorAll(selector)]
		.filter((n) => !n.disabled && !n.closest("[hidden], [inert]"));
	const tell = (node) => ["input", "change"].forEach((type) => node.dispatchEvent(new Event(type, { bubbles: true })));
	window.press = (selector) => offered(selector).at(-1)?.click();
	window.put = (selector, ...values) => offered(selector).slice(0, values.length).forEach((node, k) => {
		if (node.options && ![...node.options].some((o) => o.value === values[k] && !o.disabled)) return;
		node.value = values[k];
		tell(node);
	});
	window.key = (key, ...values) => put("[data-key='" + key + "']", ...values);
})()`

var walkedGoals = []string{
	`put("#goal-kind", "")`,
	`put("#goal-kind", "move"), key("goal.move", "40", "50"), key("goal.overshoot", "3")`,
	`put("#goal-kind", "profile"), key("goal.profile", "0 40\n600 50")`,
	`put("#goal-kind", "band"), key("goal.load", "10"), key("goal.band", "6")`,
	`put("#goal-kind", "response_time"), key("goal.response_time", "60")`,
}

var walkedActions = []string{
	`put("#slider", "1.4")`, `put("#slider", "1.8")`, `put("#kind", "isa")`, `put("#kind", "")`,
	`put("#kind", "klipper"), key("block.full_power", "127")`, `put("#form", "kp")`, `put("#form", "kc")`,
	`put("#gains input", "2")`,
	`press("#recommend")`, `key("loop.structure", "pi")`, `key("limits.$u", "0", "90")`, `key("known.sign", "1")`,
	`key("log.time_unit", "min"), key("log.time_unit", "s")`, `put("#from", "1")`, `press("#whole")`,
	`put("#from", "6"), put("#to", "7"), press("#omit")`, `press("#stretches button")`, `press("#cancel")`, `press("#resume")`,
	`press("#files button"), press("#undo")`, `press("#guess"), press("#undo")`, `press("#which button")`,
	`put("#role-inner", "-1")`, `press("#own-filters button")`,
}

// walks is their number, however many examples and goals there are. A campaign takes every pair of those.
const walks = 10

func TestRandomWalksEndInWhatLearnGives(t *testing.T) {
	b := browse(t, serve(t).Address())
	b.value(hands)
	examples := strings.Split(b.value(`offered("[data-example]").map((own) => own.dataset.example)`), ",")
	count, accepted := walks, 0
	if os.Getenv("CAMPAIGNS") != "" {
		count = len(examples) * len(walkedGoals)
	}
	for k := range count {
		// Each round of the examples starts from the next goal.
		e, round := k%len(examples), k/len(examples)
		t.Run(examples[e], func(t *testing.T) {
			own := b
			if own.T = t; own.walk(examples[e], walkedGoals[(e+round)%len(walkedGoals)], rand.New(rand.NewPCG(uint64(k), 0))) {
				accepted++
			}
		})
	}
	if accepted < count/3 {
		t.Errorf("only %d walks ended in gains to compare", accepted)
	}
}

// walk opens an example, sets a goal and takes some random actions. It reports whether it ended in settings.
func (b tab) walk(example, goal string, rng *rand.Rand) bool {
	b.value(`document.querySelector("#files").replaceChildren(), press("[data-example=` + example + `]")`)
	b.do(chromedp.WaitReady(chromedp.CSS("#files a")))
	// At Marlin's own period and range, a gentle goal takes minutes to refuse.
	b.value(`import("./work.js").then(({ get, set }) => get(["block"]) && set(["block", "period"], 1))`)
	b.value(`key("block.range", "300"), key("loop.structure", "pi")`)
	walk := []string{goal}
	for range 8 {
		walk = append(walk, walkedActions[rng.IntN(len(walkedActions))])
	}
	for _, action := range append(walk, `press("#resume")`) {
		b.value(action)
	}
	// The remedies for a refusal take long, and have no bearing on its verdict.
	for b.value(`offered("#trying").length && press("#cancel"), document.body.ariaBusy`) != "false" {
		time.Sleep(20 * time.Millisecond)
	}
	accepted := b.agrees(b.saved("#files a", ".csv"))
	if b.value(`fetch("alive").then((response) => response.ok)`) != "true" || b.Failed() {
		b.Fatalf("after %s\nthe page has %s", strings.Join(walk, "\n"), b.text("#tune"))
	}
	return accepted
}

// agrees fails unless learn gives the page's verdict and settings for its problem file. It reports whether there are settings.
func (b tab) agrees(log string) bool {
	b.Helper()
	var out, messages strings.Builder
	status := cli.Run(b.Context(), "test", []string{"learn", b.download("problem.toml"), log}, nil, &out, &messages)
	if accepted := strings.HasPrefix(b.text("#status"), "Accepted"); accepted != (status == 0) {
		b.Error("learn ends in ", status, ": ", &out, &messages)
	}
	for line := range strings.Lines(b.text("#settings")) {
		if !strings.Contains(out.String(), strings.TrimSpace(line)) {
			_, gains, _ := strings.Cut(strings.TrimSpace(line), ": ")
			testkit.WantText(b.T, out.String(), "  "+gains+"\n")
		}
	}
	return b.text("#settings") != ""
}
