package route_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"alphapi/internal/dev/resonant"
	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

func fromTable(t *testing.T, source, table string) (*result.File, error) {
	t.Helper()
	p, err := problem.Parse("p.toml", []byte(source))
	if err != nil {
		return nil, err
	}
	data, err := route.Read(t.Context(), p, route.Log{Name: "table.csv", Source: strings.NewReader(table)})
	if err != nil {
		return nil, err
	}
	return data.Learn(t.Context())
}

func TestEachFormOfATableGivesASafeNotch(t *testing.T) {
	axis := resonant.Plants[0]
	judge := resonant.NewJudge(axis, 0.03, true)
	for form, sign := range map[string]float64{"plant": 1, "open-loop": -1, "closed-loop": 1} {
		r := designed(t, axis.File(form), axis.Table(form, 300, sign, 1))
		// A separate search finds 228 with a notch, and 8,100 without.
		if peak, load := judge.Peak(axis.Printed(r)), judge.LoadError(axis.Printed(r)); peak > 1.7 || load > 250 {
			t.Errorf("%s: the true peak is %.3g, and the load error %.4g", form, peak, load)
		}
		if warned := strings.Contains(fmt.Sprint(r.Warnings), "response.sign = -1"); warned != (sign < 0) {
			t.Errorf("%s: the warnings are %q", form, r.Warnings)
		}
		testkit.WantText(t, briefOf(r), "On the points", "resonance at 120 Hz")
	}
}

func TestResonantPlantsKeepTheirPeak(t *testing.T) {
	testkit.Campaign(t)
	for k, p := range resonant.Plants {
		form := resonant.Forms[k%len(resonant.Forms)]
		r := testkit.Must(resonant.Learn(t.Context(), p, form, 1))
		if err := r.Check(); err != nil {
			t.Errorf("%s, from its %s: %v", p.Name, form, err)
		} else if peak := resonant.NewJudge(p, 0.03, true).Peak(p.Printed(r)); peak > 1.8 {
			t.Errorf("%s, from its %s: the true peak is %.3g", p.Name, form, peak)
		}
	}
}

func TestATableThatLeavesSomethingOpenIsAskedAbout(t *testing.T) {
	axis := resonant.Plants[0]
	const head = "outputs = ['y']\ncontrols = ['u']\n"
	for source, want := range map[string]string{
		"loop.period = 0.00025":                                         "response.of: the table does not say what it measures",
		"response.of = 'plant'":                                         "loop.period: is missing",
		"loop.period = 0.00025\nresponse.of = 'open-loop'":              "current: is missing",
		"loop.period = 0.00025\nresponse.of = 'loop'":                   `line 4: response.of: must be "plant"`,
		"loop.period = 10\nresponse.of = 'plant'":                       "above half the sampling rate",
		"loop.period = 0.00025\nresponse.of = 'plant'\nknown.sign = -1": "known.sign: the table shows a gain of the other sign",
	} {
		_, err := fromTable(t, head+source, axis.Table("plant", 100, 1, 1))
		testkit.WantError(t, err, "p.toml", want)
	}
}

func TestATableOfNoiseIsRefused(t *testing.T) {
	table, random := "Frequency (Hz),Gain (dB),Phase (deg)\n", rand.New(rand.NewPCG(1, 1))
	for k := range 200 {
		table += fmt.Sprintf("%d,%g,%g\n", k+1, 10*random.NormFloat64(), 360*random.Float64())
	}
	r := testkit.Must(fromTable(t, resonant.Plants[0].File("plant"), table))
	testkit.WantText(t, briefOf(r), "rejected: the table is only noise", "measure again")
}

func TestALoopKeepsItsGainLowBeyondItsTable(t *testing.T) {
	// The model is a plain lag, which any gain would suit.
	var w, re, im []float64
	for at := 0.1; at < 30; at *= 1.05 {
		w, re, im = append(w, at), append(re, real(1/complex(1, at))), append(im, imag(1/complex(1, at)))
	}
	file := testkit.MATFile(true, map[string]testkit.MAT{"w": testkit.Doubles(w, uint32(len(w)), 1), "H": testkit.Complex(re, im)})
	r := designed(t, "outputs = ['y']\ncontrols = ['u']\nloop = { period = 0.001, structure = 'pi' }\nresponse.of = 'plant'", file)
	law, _ := lawAt(r.Shaping.Linear().Gains[0], 30, 0.001)
	if gain := cmplx.Abs(law / complex(1, 30)); gain > 0.4 || gain < 0.3 {
		t.Errorf("the loop's gain is %.3g where the table ends", gain)
	}
	testkit.WantText(t, fmt.Sprint(r.Warnings), "measure to higher frequencies")
}

func TestHumAtOnePointCostsNoGain(t *testing.T) {
	axis := resonant.Plants[0]
	rows := strings.Split(axis.Table("plant", 300, 1, 1), "\n")
	rows[150] = strings.Split(rows[150], ",")[0] + ",20,10"
	r := designed(t, axis.File("plant"), strings.Join(rows, "\n"))
	if load := resonant.NewJudge(axis, 0.03, true).LoadError(axis.Printed(r)); load > 250 {
		t.Errorf("the load error is %.4g", load)
	}
	testkit.WantText(t, fmt.Sprint(r.Warnings), "left out as interference")
}

// With a damping of ζ at ω, and a gain of 2, pure integral action is unstable from Ki = ζω, and has a peak of 1.6 at 3/8 of that.
func TestASharpModeGetsIntegralActionAlone(t *testing.T) {
	const source = "outputs = ['y']\ncontrols = ['u']\nloop = { period = 2e-5, structure = 'pi', noise_gain = 10 }\n" +
		"plant.transfer = '2*exp(-6e-5*s)/(s^2/25e6 + 0.02*s/5000 + 1)'"
	r := testkit.Must(route.Solve(t.Context(), testkit.Must(problem.Parse("p.toml", []byte(source)))))
	if err := r.Check(); err != nil {
		t.Fatal(err)
	}
	if ki := r.Shaping.Linear().Gains[0].Ki; ki < 17 || ki > 30 {
		t.Errorf("Ki is %.3g", ki)
	}
}

const mixed = `
outputs = ["y"]
controls = ["u"]
plant.transfer = "200/((10*s + 1)*(0.05*s + 1)^2)"
weights = { S = "(s/1.5 + 10)/(s + 0.001)", KS = 1 }
`

func TestWeightsGiveTheLeastLevelAndNoOtherLimit(t *testing.T) {
	r := designed(t, mixed+"loop.period = 0.0005\ncurrent = { kp = 0.2, ki = 0.02 }", "")
	testkit.WantClose(t, "γ", []float64{r.Gamma}, []float64{1.366}, 0.005)
	// That PI cancels the slow lag, so S is s/4 at low frequencies.
	testkit.WantClose(t, "the PI's γ", []float64{r.Shaping.Controller("present").Weighted.Gamma}, []float64{2.5}, 0.05)

	// The least peak of T around a pole p and a delay d is exp(pd), which is far above the usual limit.
	unstable := "outputs = ['y']\ncontrols = ['u']\nplant.transfer = 'exp(-s)/(s - 1)'\nweights.T = 1\nloop.period = 0.05\n"
	r = designed(t, unstable, "")
	testkit.WantClose(t, "γ", []float64{r.Gamma}, []float64{math.Exp(1.025)}, 0.03)
	testkit.WantText(t, fmt.Sprint(r.Warnings), "little margin")
	r = testkit.Must(route.Solve(t.Context(), testkit.Must(problem.Parse("p.toml", []byte(unstable+"loop.peak = 2")))))
	testkit.WantText(t, briefOf(r), "rejected", "the limit is 2", "weights.S")
}

func TestFaultyWeightsAreNamed(t *testing.T) {
	for extra, want := range map[string]string{
		"weights.T = 's + 1'":                   "weights.T: divide it by a fast lag",
		"weights.S = '1/(s - 1)'":               "weights.S: check the signs",
		"weights.KS = [1, 2]":                   "weights.KS: give one weight",
		"weights = {}":                          "at least one",
		"weights.S = 1\nloop.structure = 'pid'": "leave out any structure",
		"weights.S = 1\nloop.integral = true":   "a pole at s = 0",
	} {
		_, err := problem.Parse("p.toml", []byte("outputs = ['y']\ncontrols = ['u']\n"+extra))
		testkit.WantError(t, err, want)
	}
}

func TestAChangeToTheOtherKindsSettingsIsWarnedOf(t *testing.T) {
	p := testkit.Must(problem.Parse("p.toml", []byte(mixed+"loop.period = 0.01")))
	if r := testkit.Must(route.Solve(t.Context(), p)); r.Warnings != nil {
		t.Error(r.Warnings)
	}
	p.Settings.Period = 1
	testkit.WantText(t, fmt.Sprint(testkit.Must(route.Solve(t.Context(), p)).Warnings), "Shaping.Settings")
}

func TestAChirpShowsItsMeasuredResponse(t *testing.T) {
	ram := resonant.Plants[3]
	points := designed(t, ram.File(resonant.Chirp), ram.Log(1)).Shaping.Model.Curves[0].Measured
	var misses []float64
	for k, w := range points.Frequency {
		want := ram.At(w) * cmplx.Rect(1, -w*ram.Period/2)
		misses = append(misses, cmplx.Abs(cmplx.Rect(points.Gain[k], points.Phase[k]*math.Pi/180)/want-1))
	}
	if slices.Sort(misses); len(misses) < 30 || misses[len(misses)*9/10] > 0.15 {
		t.Errorf("the points miss the plant by %.2f", misses)
	}
}
