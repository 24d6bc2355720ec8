package problem

import (
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"alphapi/internal/dev/testkit"
)

const base = `states = ["x1", "x2"]
controls = ["u"]
disturbances = ["w"]

[cost]
Q = [[2, -1], [-1, 3]]
R = 1
gamma = 2
`

const full = `title = "Every key"
format = 1
` + base + `
[parameters]
k = "2*pi"

[basis]
critic = [2, "x2^2*x1^2"]
disturbance = ["x2"]

[solver]
alpha = 0.5
interval = 0.1
tolerance = 1e-9
max_iterations = 70
start = "riccati"
residual_tolerance = 0.2
max_step = 0.01

[initial]
critic = { "x2*x1" = 4 }
disturbance.w = [7]

[plant]
dynamics = ["x2", "-k*sin(x1) + (x1*u - w)/2"]

[region]
x2 = [-3, 4]

[simulation]
duration = 3
step = 0.001
hold = 0.02
x0 = [1, 2]
amplitude = { w = 0.5 }
test_disturbance = ["2*t"]
test_duration = 9

[log]
time_unit = "ms"
decimal = ","
date_order = "dmy"
encoding = "cp1252"
columns = { t = "Zeit" }
`

func parse(text string) (*File, error) { return Parse("p.toml", []byte(text)) }

func saved(f *File) string { return string(testkit.Must(f.MarshalJSON())) }

func TestEveryKeyIsReadAndSaved(t *testing.T) {
	original := testkit.Must(parse(full))
	for _, f := range []*File{original, testkit.Must(ParseJSON("p.json", []byte(saved(original))))} {
		p, s, run := f.Problem, f.Settings, f.Simulation
		rate, w := make([]float64, 2), make([]float64, 1)
		f.Plant.Dynamics()(rate, []float64{math.Pi / 2, 5}, []float64{4}, []float64{6})
		run.Disturbance(w, 4, nil)
		testkit.WantClose(t, "rate", rate, []float64{5, -math.Pi - 3}, 1e-15)
		testkit.WantClose(t, "cost", []float64{p.Q.At(0, 0), p.Q.At(1, 0), p.R.At(0, 0), p.Gamma}, []float64{2, -1, 1, 2}, 0)
		testkit.WantClose(t, "solver", []float64{s.Alpha, s.Interval, s.Tolerance, float64(s.MaxIterations), s.ResidualTolerance, s.MaxStep}, []float64{0.5, 0.1, 1e-9, 70, 0.2, 0.01}, 0)
		testkit.WantClose(t, "initial", slices.Concat(s.Initial.Critic, s.Initial.Disturbance[0]), []float64{0, 4, 0, 0, 7}, 0)
		testkit.WantClose(t, "region", slices.Concat(f.Region.Lower, f.Region.Upper), []float64{-1, -3, 1, 4}, 0)
		testkit.WantClose(t, "simulation", slices.Concat([]float64{run.Duration, run.Step, run.Hold, run.TestDuration}, run.X0, run.Amplitude, w), []float64{3, 0.001, 0.02, 9, 1, 2, 1, 0.5, 8}, 0)
		got := slices.Concat([]string{f.Title, string(s.Start), f.Log.TimeUnit, f.Log.Decimal, f.Log.DateOrder, f.Log.Encoding, f.Log.Columns["t"]}, p.Critic.Terms(), p.Disturbance.Terms())
		if want := "Every key|riccati|ms|,|dmy|cp1252|Zeit|x1^2|x1*x2|x2^2|x1^2*x2^2|x2"; strings.Join(got, "|") != want || len(p.Actor.Terms()) != 9 {
			t.Errorf("got %q and the actor %v", got, p.Actor.Terms())
		}
	}
}

func TestFormsOfQ(t *testing.T) {
	for q, want := range map[string]float64{`3`: 15, `[1, 2]`: 9, `[[1, "1/2"], [0.5, 0.25]]`: 4, `"x1^2 + x2^4"`: 17} {
		p := testkit.Must(parse(strings.Replace(base, "[[2, -1], [-1, 3]]", q, 1))).Problem
		var got float64
		if p.Q == nil {
			got = p.StateCost([]float64{1, 2})
		} else {
			got = p.Q.At(0, 0) + 4*p.Q.At(0, 1) + 4*p.Q.At(1, 1)
		}
		if got != want {
			t.Errorf("Q = %s gives %g at (1, 2), want %g", q, got, want)
		}
	}
}

func TestSavedFormsMeanTheSame(t *testing.T) {
	want := saved(testkit.Must(parse(base)))
	for name, text := range map[string]string{
		"mark and CRLF":  "\ufeff" + strings.ReplaceAll(base, "\n", "\r\n"),
		"CR":             strings.ReplaceAll(base, "\n", "\r"),
		"UTF-16":         testkit.Must(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(base)),
		"legacy comment": "# Pr\xfcfstand " + strings.Repeat("[.", 100) + "\n" + base,
		"pasted":         "```toml\n" + strings.NewReplacer(" =", "\u00a0=", "-", "−", `"u"`, "“u”").Replace(base) + "```\n",
	} {
		if f, err := parse(text); err != nil || saved(f) != want {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// faults replace the first text with the second in the full problem.
var faults = [][3]string{
	{"gamma", "gama", "line 10: cost.gama: unknown key; the keys here are Q, R, gamma"},
	{"[region]", "[regoin]", "regoin: unknown key"},
	{"gamma = 2", "gamma = 2,5", "line 10, column 10: not valid TOML"},
	{"gamma = 2", "gamma = 2\ngamma = 3", "gamma is already defined"},
	{"gamma = 2", "gamma = nan", "line 10: cost.gamma: must be a finite number"},
	{"gamma = 2", "gamma = -1", "cost.gamma: must be above 0"},
	{"format = 1", "format = 8\nnew = 1", "version 8 is newer"},
	{"Every key", "Pr\xfcf", "line 1: title: has a character from a legacy code page"},
	{`["u"]`, `["x1"]`, `line 4: controls: the name "x1" is used twice`},
	{`["u"]`, `["t"]`, "reserved for time"},
	{`["u"]`, `["=u"]`, "cannot be a name"},
	{`["u"]`, `"u"`, "must be a list, not text"},
	{`["x1", "x2"]`, "[" + strings.Repeat(`"x",`, 129) + "]", "has 129 names; the limits are 1 to 128"},
	{"R = 1\n", "", "line 7: cost.R: is missing"},
	{"R = 1", "R = [[1, 0], [0, 1]]", "cost.R: has the wrong dimensions: it is 2×2, but must be 1×1"},
	{"R = 1", "R = 0", "line 9: cost.R: must be finite and positive definite"},
	{"[-1, 3]", "[-1]", "cost.Q[2]: has the wrong dimensions"},
	{"[-1, 3]", "[1, 3]", "must be symmetric"},
	{"[-1, 3]", "[-1, 0]", "positive semidefinite"},
	{"[[2, -1], [-1, 3]]", `"1 + x1^2"`, "must be 0 at the origin"},
	{"[[2, -1], [-1, 3]]", `"x3^2"`, `unknown name "x3"`},
	{"[[2, -1], [-1, 3]]", `"` + strings.Repeat("(", 999) + `"`, "nest deeper than the limit"},
	{"[[2, -1], [-1, 3]]", strings.Repeat("[", 500_000), "past the limits"},
	{"[2, \"x2^2*x1^2\"]", "[2, 2]", "basis.critic: term x1^2 appears twice"},
	{"[2, \"x2^2*x1^2\"]", "[2, 1000]", "degree 1000 is outside the limits"},
	{"[2, \"x2^2*x1^2\"]", "[2.5]", "must be a whole number"},
	{"alpha = 0.5", "alpha = 0", `solver.alpha: must be "auto", or a number`},
	{"alpha = 0.5", `alpha = "fast"`, `solver.alpha: must be "auto", or a number`},
	{"riccati", "random", "solver.start: must be"},
	{`"x2*x1" = 4`, `"x1^3" = 4`, "initial.critic.x1^3: is given twice or is not in the basis"},
	{"x1*u", "u^2", "plant.dynamics[2]: must be affine"},
	{`"x2", "-k`, `"-k`, "plant.dynamics: has the wrong dimensions"},
	{"[plant]", "[plant]\nA = 1", "not both"},
	{"dynamics =", "A = [[0, 1], [0, 0]]\nB = [0, 1]\n#", "plant.K: is missing"},
	{"[-3, 4]", "[1, 4]", "region.x2: must run from a lower to a higher end and contain 0"},
	{"w = 0.5", "v = 0.5", "simulation.amplitude.v: unknown key"},
	{"Every key", "“Every” key\"\nformat = 1\n\nstates = [1,,", "line 4, column"},
	{"format = 1", "operating_point = 3", `operating_point: must be "auto", or a table`},
	{"format = 1", "operating_point.x3 = 1", "operating_point.x3: unknown key"},
	{"[log]", "[log]\noperating_point = 'auto'", "belongs at the top of the file"},
	{"[log]", "[log]\nrates = { x1 = 'x2', x2 = 'x1' }", "log.rates: x1 must be the first or second derivative"},
	{"[log]", "[log]\nrates.x2 = 'u'", "must both be states"},
	{"[log]", "[log]\nunlogged.w = 'x1'", "log.unlogged: w enters as \"x1\", which is not a control"},
	{"[log]", "[log]\nunlogged.w = [1]", "log.unlogged.w: has the wrong dimensions"},
	{"[log]", "[log]\nbetween_rows = 'cubic'", "log.between_rows: must be"},
	{"[log]", "[log]\nsample_time = 0", "log.sample_time: must be above 0"},
	{"[solver]", "[solver]\nmethod = 'best'", "solver.method: must be"},
	{"[solver]", "[solver]\nplain = 'yes'", "solver.plain: must be true or false"},
	{"[solver]", "[solver]\nplain = true\nwindow = 1", "solver.plain: the paper's iteration has no smooth windows"},
	{`[2, "x2^2*x1^2"]`, `"auto"`, "initial: weights need a basis"},
	{"cp1252", "rune", "log.encoding: unknown encoding"},
}

func TestFaultsNameTheirPlaceAndCause(t *testing.T) {
	for _, fault := range faults {
		_, err := parse(strings.Replace(full, fault[0], fault[1], 1))
		testkit.WantError(t, err, "p.toml: ", fault[2])
	}
}

func FuzzParse(f *testing.F) {
	f.Add(full)
	f.Add(twoLoops + "plant.transfer = [['exp(-s)/(s+1)^2', 0], [3, '1/s']]\nloop.peak = 2")
	f.Add(oneLoop + "plant = { A = [[0, 1], [0, -2]], B = [0, 1], C = [3, 4], delay = 0.3 }")
	f.Add(base + "[plant]\nA = [[0, 1], [-2, -1]]\nB = [0, 1]\nK = [[1], [0]]\n")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := parse(text)
		if err != nil {
			testkit.WantError(t, err, "p.toml: ")
		} else if again, err := ParseJSON("p.json", []byte(saved(file))); err != nil || saved(again) != saved(file) {
			t.Errorf("the problem does not survive saving: %v", err)
		}
	})
}
