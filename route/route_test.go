package route_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/route"
)

func TestMain(m *testing.M) { testkit.Main(m) }

const signals = "outputs = ['y']\ncontrols = ['u']\n"

func parse(text string) *problem.File { return testkit.Must(problem.Parse("p.toml", []byte(text))) }

// bump is the log of a step in a lag of 20 s with a gain of 2. A reading is lost at 150 s.
func bump() route.Log {
	text, rng := "t,u,y\n", rand.New(rand.NewPCG(1, 1))
	for k := range 200 {
		y := fmt.Sprint(20*-math.Expm1(-max(0, float64(k-23))/20) + 0.05*rng.NormFloat64())
		if k == 150 {
			y = "NaN"
		}
		text += fmt.Sprintf("%d,%d,%s\n", k, 10*min(k/20, 1), y)
	}
	return route.Log{Name: "bump.csv", Source: strings.NewReader(text)}
}

func TestOneFitServesManyDesigns(t *testing.T) {
	data := testkit.Must(route.Read(t.Context(), parse(signals), bump()))
	testkit.WantText(t, strings.Join(data.Warnings, "\n"), "bump.csv", "line 152")
	fit := testkit.Must(data.Fit(t.Context()))
	var work sync.WaitGroup
	for _, keys := range []string{"loop.structure = 'pi'", "loop = { peak = 1.3, structure = 'pid' }", "loop.period = 2"} {
		work.Go(func() {
			p := parse(signals + keys)
			var again, afresh bytes.Buffer
			r := testkit.Must(fit.Design(t.Context(), p))
			err := errors.Join(r.Check(), r.WriteJSON(&again),
				testkit.Must(testkit.Must(route.Read(t.Context(), p, bump())).Learn(t.Context())).WriteJSON(&afresh))
			if err != nil || again.String() != afresh.String() {
				t.Errorf("with %s, the results differ or fail: %v", keys, err)
			}
		})
	}
	work.Wait()
	_, err := fit.Design(t.Context(), parse(signals+"log.open_loop = true"))
	testkit.WantError(t, err, "p.toml", "fit them again")
}

func TestAFitDoesNotServeAProblemThatWasChangedSince(t *testing.T) {
	p := parse(signals)
	fit := testkit.Must(testkit.Must(route.Read(t.Context(), p, bump())).Fit(t.Context()))
	p.Shaping.Settings.Peak = 1.4
	if !fit.Serves(p) || !p.SameFit(parse(signals)) {
		t.Error("a limit on the design spoils the fit")
	}
	p.Shaping.Settings.Known.Integrator = new(true)
	if fit.Serves(p) || p.SameFit(parse(signals)) {
		t.Error("the fit serves a plant that is now known to integrate")
	}
	_, err := fit.Design(t.Context(), p)
	testkit.WantError(t, err, "fit them again")
}

func ExampleFit_Design() {
	ctx := context.Background()
	data, err := route.Read(ctx, parse(signals), bump())
	if err != nil {
		panic(err)
	}
	fit, err := data.Fit(ctx)
	if err != nil {
		panic(err)
	}
	for _, peak := range []string{"1.3", "1.8"} {
		r, err := fit.Design(ctx, parse(signals+"loop = { structure = 'pi', noise_gain = 20, peak = "+peak+" }"))
		if err != nil {
			panic(err)
		}
		fmt.Printf("%s, with a peak of %.1f\n", r.Status, *r.Shaping.Linear().Peak)
	}
	// Output:
	// accepted, with a peak of 1.3
	// accepted, with a peak of 1.8
}
