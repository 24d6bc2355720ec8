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
	"alphapi/internal/expr"
	"alphapi/problem"
	"alphapi/result"
)

// These files stand for what users have saved. They are never regenerated.
const (
	savedProblem = "../testdata/formats/problem-1.toml"
	savedResult  = "../testdata/formats/result-1.json"
)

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

func TestFormat1OpensWhole(t *testing.T) {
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

func TestFormulasAreExpressions(t *testing.T) {
	r, x := testkit.Must(result.Load(savedResult)), []float64{0.5, -0.4}
	var got []float64
	for _, f := range r.Formulas() {
		_, text, _ := strings.Cut(f.String(), " = ")
		got = append(got, testkit.Must(expr.Parse(text, expr.Scope{Variables: []string{"x1", "x2"}})).Eval(x))
	}
	testkit.WantClose(t, "V, u and w", got, []float64{0.285, 0.2, -0.1}, 1e-6)
}

func TestDamagedResults(t *testing.T) {
	for _, fault := range [][3]string{
		{`"format": 1`, `"format": 3`, "format 3 is newer"},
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
	} {
		_, err := result.Parse("r.json", []byte(strings.Replace(testkit.ReadFile(savedResult), fault[0], fault[1], 1)))
		testkit.WantError(t, err, "r.json: ", fault[2])
	}
}

func FuzzParse(f *testing.F) {
	f.Add(strings.Join(strings.Fields(testkit.ReadFile(savedResult)), " "))
	f.Fuzz(func(t *testing.T, text string) {
		r, err := result.Parse("r.json", []byte(text))
		if err != nil {
			testkit.WantError(t, err, "r.json: ")
		} else if r.WriteSummary(io.Discard) != nil || r.WriteJSON(io.Discard) != nil {
			t.Error("a result that loads cannot be written")
		}
	})
}
