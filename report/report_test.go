package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"alphapi/examples"
	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/solver"
)

func solve(t *testing.T, f *problem.File) *result.File {
	return &result.File{Result: *testkit.Must(solver.Solve(t.Context(), f.Problem, f.Plant, f.Region, &f.Settings)), Problem: f}
}

var (
	drawing   = regexp.MustCompile(`(?s)<svg.*?</svg>`)
	reference = regexp.MustCompile(`(?:href|src)="(.{5})|url\(|<script|https?:|NaN`)
)

// render returns the page, after checking that it stands alone and has so many
// well-formed figures.
func render(t *testing.T, r *result.File, model *problem.File, figures int) string {
	t.Helper()
	var page strings.Builder
	if err := Write(t.Context(), &page, r, model); err != nil {
		t.Fatal(err)
	}
	for _, match := range reference.FindAllStringSubmatch(regexp.MustCompile(`base64,[^"]*`).ReplaceAllString(page.String(), ""), -1) {
		if match[1] != "data:" {
			t.Errorf("the page has %q", match[0])
		}
	}
	drawings := drawing.FindAllString(page.String(), -1)
	for _, svg := range drawings {
		if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil {
			t.Error(err)
		}
	}
	if len(drawings) != figures {
		t.Errorf("%d figures, want %d", len(drawings), figures)
	}
	return page.String()
}

func TestAcceptedResult(t *testing.T) {
	r := solve(t, testkit.Must(examples.Load("motor")))
	testkit.WantText(t, render(t, r, nil, 6), "Verdict: accepted", "not proof", "stabilising", "other states at 0", "within the bound γ² = 100",
		fmt.Sprintf("voltage = <span>%.6g*angle</span>", r.Controller.Actor[0][0]), `<image preserveAspectRatio="none"`)
}

func TestModelIsOptional(t *testing.T) {
	r := solve(t, testkit.Must(examples.Load("spring")))
	r.Problem.Plant = nil
	testkit.WantText(t, render(t, r, nil, 4), "give a model")
	render(t, r, testkit.Must(examples.Load("spring")), 8)
	testkit.WantError(t, Write(t.Context(), io.Discard, r, testkit.Must(examples.Load("motor"))), "motor.toml: has states [angle speed current]")
}

func TestResultsWithNoSolution(t *testing.T) {
	f := testkit.Must(examples.Load("pendulum"))
	f.Settings.Start = solver.StartZero
	testkit.WantText(t, render(t, solve(t, f), nil, 4), "There is no valid solution", "FAIL", "do not use", "What to try")
	f.Problem.Gamma = 0.1
	testkit.WantText(t, render(t, solve(t, f), nil, 0), "Verdict: infeasible", "too small")
}

func TestOneUnstableStateAndNoDisturbance(t *testing.T) {
	f := testkit.Must(problem.Parse("p.toml", []byte("states=['θ']\ncontrols=['u']\ncost={Q=1,R=1}\nplant={A=[1],B=[1]}")))
	testkit.WantText(t, render(t, solve(t, f), nil, 4), "V predicts 0.6036", "runs away")
}

func TestTextStaysText(t *testing.T) {
	const markup = `</title><script>alert("x")</script>`
	r := solve(t, testkit.Must(examples.Load("spring")))
	r.Problem.Title, r.Warnings, r.Checks[0].Detail, r.Problem.Problem.Controls = markup, []string{markup}, markup, []string{"<script>"}
	testkit.WantText(t, render(t, r, nil, 8), "&lt;/title&gt;&lt;script&gt;")
}

func TestExtremeWeightsStillDraw(t *testing.T) {
	for _, weight := range []float64{0, 5e-324, -1e308} {
		r := solve(t, testkit.Must(examples.Load("spring")))
		for _, weights := range [][]float64{r.Controller.Critic, r.Controller.Actor[0], r.History[0].Critic} {
			for k := range weights {
				weights[k] = weight
			}
		}
		r.History, r.Region = r.History[:2], solver.Cube(2, 0)
		render(t, r, nil, 8)
	}
}

func TestSetIsDrawnBesideTheLinearOne(t *testing.T) {
	testkit.WantText(t, render(t, solve(t, testkit.Must(examples.Load("reactor"))), nil, 9), ">this controller<", ">linear controller<", "times the size of the linear")
}

func TestLongHistoryIsThinned(t *testing.T) {
	r := solve(t, testkit.Must(examples.Load("spring")))
	short := len(render(t, r, nil, 8))
	r.History = slices.Repeat(r.History[:1], solver.IterationLimit)
	if size := len(render(t, r, nil, 8)); size > short+100_000 {
		t.Errorf("the page grew from %d to %d bytes", short, size)
	}
}

func TestSampledLoopIsShown(t *testing.T) {
	f := testkit.Must(examples.Load("rig"))
	f.Settings.Period, f.Settings.Start = 0.02, solver.StartRiccati
	page := render(t, solve(t, f), nil, 7)
	testkit.WantText(t, page, "As it will run", "S peaks at", ">T<", "every 0.02 s", "Margins")
	if strings.Contains(page, "Convergence") {
		t.Error("a single step is plotted")
	}
}

func TestTimeAxisFitsTheResponse(t *testing.T) {
	for _, rate := range []float64{0.003, 15} {
		f := testkit.Must(problem.Parse("p.toml", fmt.Appendf(nil, "states=['x']\ncontrols=['u']\ncost={Q=1,R=1}\nplant={A=[0],B=[%g]}", rate)))
		s := responses(t.Context(), solve(t, f), f)
		if s.err != nil {
			t.Fatal(s.err)
		}
		var last float64
		for _, label := range regexp.MustCompile(`>([0-9.]+)</text>`).FindAllStringSubmatch(string(s.Figures[1].Drawing), 3) {
			last = max(last, testkit.Must(strconv.ParseFloat(label[1], 64)))
		}
		if last*rate < 2 || last*rate > 7 {
			t.Errorf("with a time constant of %g s, the axis is labelled up to %g", 1/rate, last)
		}
	}
}

func TestMain(m *testing.M) { testkit.Main(m) }
