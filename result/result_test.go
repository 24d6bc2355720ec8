package result_test

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"reflect"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/read/expr"
	"alphapi/problem"
	"alphapi/result"
)

// saved returns the path of a problem and of its result in a format. These files
// stand for what users have saved, and are never regenerated.
func saved(format string) (problem, result string) {
	return "../testdata/formats/problem-" + format + ".toml", "../testdata/formats/result-" + format + ".json"
}

var formats = []string{"1", "2", "3", "3-outputs", "4", "5", "5-block", "6", "7", "7-table", "7-weights"}

func ExampleLoad() {
	r, err := result.Load("../testdata/formats/result-1.json")
	if err == nil {
		err = r.Check()
	}
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{0.5, -0.4}
	fmt.Printf("V = %.3f, u = %.3f\n", r.Controller.V(x), r.Controller.U(x))
	// Output: V = 0.285, u = [0.200]
}

func TestEveryFormatOpensWhole(t *testing.T) {
	for _, format := range formats {
		savedProblem, savedResult := saved(format)
		r := testkit.Must(result.Load(savedResult))
		var written strings.Builder
		if err := r.WriteJSON(&written); err != nil {
			t.Fatal(err)
		}
		var before, after map[string]any
		if json.Unmarshal([]byte(testkit.ReadFile(savedResult)), &before) != nil || json.Unmarshal([]byte(written.String()), &after) != nil || !reflect.DeepEqual(before, after) {
			t.Errorf("loading and saving changed the result to:\n%s", written.String())
		}
		got, want := testkit.Must(r.Problem.MarshalJSON()), testkit.Must(testkit.Must(problem.Load(savedProblem)).MarshalJSON())
		if string(got) != string(want) {
			t.Errorf("the problem is %s, want %s", got, want)
		}
	}
}

func TestOnlyNewKeysRaiseTheFormat(t *testing.T) {
	const base = "states = ['x', 'v']\ncontrols = ['u']\ndisturbances = ['w']\ncost = { Q = 1, R = 1, gamma = 2 }\n"
	for line, format := range map[string]int{
		"": 1, "format = 2": 1, "log.time_unit = 'ms'": 1, "basis.critic = [2, 4]": 1,
		"loop.period = 0.1": 3, "limits.u = [-1, 1]": 3,
		"operating_point = 'auto'": 2, "operating_point.x = 1": 2, "basis.critic = 'auto'": 2,
		"log.sample_time = 1": 2, "log.between_rows = 'linear'": 2, "log.rates.v = 'x'": 2, "log.unlogged.w = 'u'": 2, "log.sheet = 'a'": 2,
		"solver.method = 'off-policy'": 2, "solver.plain = true": 2, "solver.window = 1": 2, "simulation.noise = 1": 2,
	} {
		var written strings.Builder
		if err := (&result.File{Problem: testkit.Must(problem.Parse("p", []byte(base+line)))}).WriteJSON(&written); err != nil {
			t.Fatal(err)
		}
		if strings.Count(written.String(), fmt.Sprintf(`"format": %d`, format)) != 2 {
			t.Errorf("with %q, the result and its problem are not both in format %d", line, format)
		}
	}
}

// formulasAt evaluates a result's formulas as a user would, at the states x.
func formulasAt(r *result.File, x ...float64) (values []float64) {
	for _, f := range r.Formulas() {
		_, text, _ := strings.Cut(f.String(), " = ")
		values = append(values, testkit.Must(expr.Parse(text, expr.Scope{Variables: r.Problem.Problem.States})).Eval(x))
	}
	return values
}

func TestFormulasAreExpressions(t *testing.T) {
	_, path := saved("1")
	testkit.WantClose(t, "V, u and w", formulasAt(testkit.Must(result.Load(path)), 0.5, -0.4), []float64{0.285, 0.2, -0.1}, 1e-6)
}

// The operating point is position = 0.25 and force = 5.
func TestFormulasAreInTheRigsUnits(t *testing.T) {
	_, path := saved("2")
	r, deviation := testkit.Must(result.Load(path)), []float64{0.05, -0.2}
	c := r.Controller
	testkit.WantClose(t, "at rest", formulasAt(r, 0.25, 0), []float64{0, 5, 0}, 0)
	testkit.WantClose(t, "V, u and w", formulasAt(r, 0.3, -0.2), []float64{c.V(deviation), 5 + c.U(deviation)[0], c.W(deviation)[0]}, 1e-5)
	testkit.WantClose(t, "command", c.Command([]float64{0.3, -0.2}), formulasAt(r, 0.3, -0.2)[1:2], 1e-5)
}

// wantFaults makes each replacement in a saved result, and expects its error.
func wantFaults(t *testing.T, format int, faults [][3]string) {
	t.Helper()
	_, path := saved(fmt.Sprint(format))
	for _, fault := range faults {
		_, err := result.Parse("r.json", []byte(strings.Replace(testkit.ReadFile(path), fault[0], fault[1], 1)))
		testkit.WantError(t, err, "r.json: ", fault[2])
	}
}

func TestDamagedResults(t *testing.T) {
	wantFaults(t, 1, [][3]string{
		{`"format": 1`, `"format": 8`, "format 8 is newer"},
		{`"format": 1,`, ``, "not an alphapi result"},
		{`"critic": {`, `"critic": {{`, "line 3: not valid JSON"},
		{`"gamma": 2`, `"gamma": "2"`, "gamma cannot be string"},
		{`"gamma": 2`, `"gamma": -2`, "must be a positive number"},
		{`"x1^2"`, `"x3"`, "critic: the weight of x1^2 is missing"},
		{`"u1": {`, `"u1": {"x1^3": 1,`, "actor.u1: has terms that are not in the problem's basis"},
		{`"accepted"`, `"fine"`, "unknown verdict"},
		{`"passed": true`, `"passed": false`, "its checks did not pass"},
		{`"lower": [`, `"lower": [0,`, "region: needs a range"},
		{`"critic": [`, `"critic": [0,`, "history: iteration 1 has 4 weights"},
		{`"problem"`, `"task"`, "the problem is missing"},
		{`"controls"`, `"inputs"`, "problem: inputs: unknown key"},
	})
	wantFaults(t, 2, [][3]string{
		{`"operating_point"`, `"steady"`, "operating_point: is missing"},
		{`"basis"`, `"terms"`, "basis: is missing"},
		{`"extent"`, `"span"`, "guarantee: a set needs"},
		{`"P": [`, `"P": [[1],`, "linear.P must be 2×2"},
		{`"t": [`, `"t": [0,`, "does not have a value for each time"},
		{`"position^3": -999`, `"force^3": -999`, "not affine"},
	})
}

func FuzzParse(f *testing.F) {
	for _, format := range formats {
		_, path := saved(format)
		f.Add(strings.Join(strings.Fields(testkit.ReadFile(path)), " "))
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := result.Parse("r.json", []byte(text))
		if err != nil {
			testkit.WantError(t, err, "r.json: ")
		} else if r.WriteSummary(io.Discard) != nil || r.WriteJSON(io.Discard) != nil {
			t.Error("a result that loads cannot be written")
		}
	})
}

func TestDamagedOutputResults(t *testing.T) {
	_, path := saved("3-outputs")
	for key, want := range map[string]string{
		"output_feedback": "output_feedback: is missing", "sampled_controller": "controller, design or model is missing",
		"curves": "a curve for each", "predicted": "whole series", "signals": "each output and control at each time",
	} {
		_, err := result.Parse("r.json", []byte(strings.Replace(testkit.ReadFile(path), `"`+key+`"`, `"other"`, 1)))
		testkit.WantError(t, err, "r.json: ", want)
	}
}
