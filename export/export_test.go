package export_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"alphapi/export"
	"alphapi/internal/dev/exported"
	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sampled"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func need(t *testing.T, programs ...string) {
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("%s is not installed; .ci/run installs it", program)
		}
	}
}

func solve(t *testing.T, source string) *result.File {
	f := testkit.Must(problem.Parse("p.toml", []byte(source)))
	return result.FromShaping(testkit.Must(loopshape.Solve(t.Context(), f.Shaping.Problem, f.Shaping.Plant, &f.Shaping.Settings)), f)
}

const heaterSource = `title = "*/ #error ??/\n%{ \\"
outputs = ["température"]
controls = ["heater"]
limits = { heater = [0, 100] }
loop = { period = 2, noise_gain = 10 }
plant.transfer = "0.7*exp(-10*s)/((140*s + 1)*(20*s + 1))"`

// dressed returns a result with feedforward and curves in its program.
func dressed(r *result.File) *result.File {
	details, p, c := *r.Shaping, *r.Shaping.Program, *r.Shaping.Program.Copy
	p.Feedforward, p.Copy, details.Program, c.Waits = []string{"draught"}, &c, &p, []int{3}
	c.B, c.N = nil, [][]float64{{c.N[0][0], -0.5}}
	for _, row := range r.Shaping.Program.Copy.B {
		c.B = append(c.B, []float64{row[0], row[0] / 2})
	}
	table := func(y ...float64) *sampled.Table { return &sampled.Table{X: []float64{-5, 45, 55, 90}, Y: y} }
	p.Curves = &sampled.Curves{Control: table(0, 30, 50, 100), Output: table(-5, 50, 55, 95), Bias: table(-3, 0, 2, 1)}
	return &result.File{Result: r.Result, Problem: r.Problem, Shaping: &details}
}

func TestEachLanguageFollowsTheGoUpdate(t *testing.T) {
	heater := sync.OnceValue(func() *result.File { return solve(t, heaterSource) })
	results := map[string]func() *result.File{
		"heater":                 heater,
		"curves and feedforward": func() *result.File { return dressed(heater()) },
		"two PI loops": sync.OnceValue(func() *result.File {
			return solve(t, processes.All[19].File("loop.structure = 'pi'\nlimits.u1 = [0, 60]"))
		}),
		"a safe value": sync.OnceValue(func() *result.File {
			r := solve(t, strings.Replace(heaterSource, "period = 2", "period = 2, safe.heater = 0.1, valid.'température' = [0, 300]", 1))
			r.Shaping.Program.Guard.Patience, r.Shaping.Program.Rates = 12, []float64{7}
			return r
		}),
		"a cascade with inner limits": sync.OnceValue(func() *result.File {
			return solve(t, `outputs = ["batch"]
controls = ["valve"]
limits = { valve = [0, 100], jacket = [48, 53] }
loop = { period = 1, structure = "pi", inner = ["jacket"] }
plant.transfer = ["-1.2*exp(-14*s)/((20*s+1)*(150*s+1))", "-1.5*exp(-4*s)/(20*s+1)"]`)
		}),
		"format 3": func() *result.File { return testkit.Must(result.Load("../testdata/formats/result-3-outputs.json")) },
	}
	for language, program := range exported.Programs {
		for name, design := range results {
			t.Run(fmt.Sprint(language, "/", name), func(t *testing.T) {
				need(t, program)
				t.Parallel()
				r := design()
				c, p := testkit.Must(exported.Launch(t.Context(), t.TempDir(), r, language)), testkit.Must(r.Program())
				defer c.Close()
				rng := rand.New(rand.NewPCG(1, 1))
				about := func(level, spread float64, count int) (values []float64) {
					for range count {
						values = append(values, float64(float32(level+spread*rng.NormFloat64())))
					}
					return values
				}
				outputs, u, d := len(p.Measured), about(40, 1, len(p.Controls)), about(5, 1, len(p.Feedforward))
				c.Start(about(50, 0, outputs), u, d)
				state, setpoints := p.StartAt(about(50, 0, outputs), u, d), about(51, 0, p.Held())
				var got, want []float64
				for k := range 260 {
					y, d := about(50, 0.2, outputs), about(5, 1, len(d))
					if k%50 == 49 {
						y[0], setpoints = math.NaN(), about(50, 20, p.Held())
					}
					if k > 105 && k < 140 && k%2 == 0 {
						setpoints[0] += 0.125
					}
					y[0] += when(k > 170 && k < 200, 1000, 0) + when(k > 210 && k < 230, math.Inf(1), 0)
					got, want = append(got, c.Step(setpoints, y, d)...), append(want, state.Step(setpoints, y, d)...)
					got, want = append(got, float64(c.Status())), append(want, float64(state.Status()))
				}
				testkit.WantClose(t, "controls", got, want, map[bool]float64{true: 1e-4, false: 1e-9}[language == export.C])
			})
		}
	}
}

func TestAnEarlierResultExportsAsItsOwnController(t *testing.T) {
	r := testkit.Must(result.Load("../testdata/formats/result-3-outputs.json"))
	u0, p := r.OperatingPoint[r.Sampled.Controls[0]], r.Problem.Shaping.Problem
	state, z := testkit.Must(r.Program()).Start([]float64{u0}, nil), make([]float64, len(r.Sampled.A))
	for k := range 60 {
		e := 30 * math.Sin(float64(k)/7)
		want := u0 + r.Sampled.Update(z, []float64{e}, sampled.Deviations(p.Limits, p.Controls, r.OperatingPoint))[0]
		testkit.WantClose(t, "control", append(slices.Clone(state.Step([]float64{5}, []float64{5 + e}, nil)), 1), []float64{want, 1}, 1e-9)
	}
}

// The period is a ten-thousandth of the lag, so the integrator's changes are far below the last digit of its sum.
func TestSinglePrecisionLeavesNoSteadyError(t *testing.T) {
	need(t, "gcc")
	r := solve(t, "outputs = ['y']\ncontrols = ['u']\nloop = { period = 0.01, noise_gain = 3 }\nplant.transfer = '1/((100*s+1)*(10*s+1))'")
	var source strings.Builder
	if err := export.Write(t.Context(), &source, r, export.C, "slow"); err != nil {
		t.Fatal(err)
	}
	directory := t.TempDir()
	testkit.WriteFile(t, filepath.Join(directory, "slow.h"), source.String())
	testkit.WriteFile(t, filepath.Join(directory, "main.c"), `#include "slow.h"
int main(void) {
    static slow_state s;
    float r = 20, y = 20, u = 0;
    double a = 0, b = 0;
    slow_start(&s, &y, NULL, &u);
    for (long k = 0; k < 400000; k++) {
        slow_step(&s, &r, &y, NULL, &u);
        r = 25;
        a += ((double)u - 60 - a)/10000;
        b += (a - b)/1000;
        y = (float)(20 + b);
    }
    return !(y > 24.9999f && y < 25.0001f);
}`)
	if err := exported.Run(t.Context(), directory, "gcc", append(exported.Strict, "-std=c99", "main.c", "-o", "main")...); err != nil {
		t.Fatal(err)
	}
	if err := exported.Run(t.Context(), directory, filepath.Join(directory, "main")); err != nil {
		t.Errorf("the output is not at its setpoint: %v", err)
	}
}

func TestRoundingThatBreaksTheLoopIsRefused(t *testing.T) {
	r := solve(t, "outputs = ['y']\ncontrols = ['u']\nloop = { period = 0.5, structure = 'pi' }\nplant.transfer = 'exp(-s)/(5*s+1)'")
	// The same controller, with a state so small that single precision loses what feeds it.
	c := &r.Shaping.Program.Controller
	c.B, c.C, c.AntiWindup = [][]float64{{c.B[0][0] * 1e-38}}, [][]float64{{c.C[0][0] * 1e38}}, [][]float64{{c.AntiWindup[0][0] * 1e-38}}
	var source strings.Builder
	testkit.WantError(t, export.Write(t.Context(), &source, r, export.C, "loop"), "in single precision", "out of range")
	// Two huge modes that cancel exactly, but not once they are rounded.
	c.A = [][]float64{{1, 0, 0}, {0, 0.5, 0}, {0, 0, 0.5}}
	c.B, c.C = [][]float64{{c.B[0][0] * 1e38}, {1}, {1 + 4e-8}}, [][]float64{{c.C[0][0] / 1e38, 1e9 + 40, -1e9}}
	c.AntiWindup = [][]float64{{c.AntiWindup[0][0] * 1e38}, {0}, {0}}
	testkit.WantError(t, export.Write(t.Context(), &source, r, export.C, "loop"), "in single precision", "unstable")
	if source.Len() > 0 {
		t.Error("source was written")
	}
}

func TestTheHeaderCompilesAsCPlusPlus(t *testing.T) {
	need(t, "g++")
	var source strings.Builder
	if err := export.Write(t.Context(), &source, dressed(solve(t, heaterSource)), export.C, "loop"); err != nil {
		t.Fatal(err)
	}
	directory := t.TempDir()
	testkit.WriteFile(t, filepath.Join(directory, "loop.h"), source.String())
	testkit.WriteFile(t, filepath.Join(directory, "main.cpp"), "#include \"loop.h\"\n#include \"loop.h\"\nint main() {}\n")
	if err := exported.Run(t.Context(), directory, "g++", append(exported.Strict, "main.cpp")...); err != nil {
		t.Error(err)
	}
	if regexp.MustCompile(`\b(double|malloc)\b`).MatchString(source.String()) {
		t.Error("the header uses double or the heap")
	}
}

// avrMain prints each control in thousandths, and then the most cycles that a step took.
const avrMain = `#include <avr/io.h>
#include <avr/sleep.h>
#include <stdlib.h>
#include "loop.h"
static loop_state s;
static void put(char c) { while (!(UCSR0A & _BV(UDRE0))) {} UDR0 = c; }
static void print(long v) { char text[12]; put('='); for (char *c = ltoa(v, text, 10); *c; c++) { put(*c); } put('\n'); }
int main(void) {
    float r = 50, y = 50, u = 40;
    unsigned most = 0;
    UCSR0B = _BV(TXEN0);
    TCCR1B = _BV(CS10);
    loop_start(&s, &y, NULL, &u);
    for (int k = 0; k < 60; k++) {
        y = 50 + (float)(k % 7)/16;
        TCNT1 = 0;
        loop_step(&s, &r, &y, NULL, &u);
        unsigned cycles = TCNT1;
        most = cycles > most ? cycles : most;
        r = 51;
        print((long)(1000*u));
    }
    print(most);
    put('\n');
    sleep_mode();
}`

func TestRunsOnAnATmega328P(t *testing.T) {
	need(t, "avr-gcc", "avr-size", "simavr")
	r, directory := solve(t, heaterSource), t.TempDir()
	var source strings.Builder
	if err := export.Write(t.Context(), &source, r, export.C, "loop"); err != nil {
		t.Fatal(err)
	}
	testkit.WriteFile(t, filepath.Join(directory, "loop.h"), source.String())
	testkit.WriteFile(t, filepath.Join(directory, "main.c"), avrMain)
	if err := exported.Run(t.Context(), directory, "avr-gcc", strings.Fields("-mmcu=atmega328p -std=gnu99 -Os -Wall -Wextra -Werror main.c -o main.elf")...); err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(directory, "main.elf")
	printed := testkit.Must(exec.CommandContext(t.Context(), "simavr", "-m", "atmega328p", "-f", "16000000", program).CombinedOutput())
	var got, want []float64
	for _, match := range regexp.MustCompile(`=(-?\d+)`).FindAllSubmatch(printed, -1) {
		got = append(got, testkit.Must(strconv.ParseFloat(string(match[1]), 64))/1000)
	}
	state := r.Shaping.Program.Start([]float64{40}, nil)
	for k := range 60 {
		want = append(want, state.Step([]float64{50 + float64(min(k, 1))}, []float64{50 + float64(k%7)/16}, nil)...)
	}
	if len(got) != len(want)+1 {
		t.Fatalf("the chip printed %s", printed)
	}
	testkit.WantClose(t, "controls", got[:60], want, 1e-4)
	t.Logf("%.0f cycles a step, and these bytes:\n%s", 1000*got[60], testkit.Must(exec.Command("avr-size", program).Output()))
}

func TestWhatCannotBeExported(t *testing.T) {
	states := testkit.Must(result.Load("../testdata/formats/result-3.json"))
	testkit.WantError(t, export.Write(t.Context(), nil, states, export.C, "loop"), "state feedback", "outputs")
	testkit.WantError(t, export.C.Validate("a;b"), "ASCII letters")
	testkit.WantError(t, export.MATLAB.Validate("end"), "word of the language")
	testkit.WantError(t, export.Python.Validate("none"), "word of the language")
	testkit.WantError(t, export.Language("rust").Validate("loop"), "c, python or matlab")
}
