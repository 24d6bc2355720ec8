package route_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/route"
)

// fuse is a context that ends when it has been asked so many times whether it has. That does not depend on the machine's speed.
type fuse struct {
	context.Context
	cancel func()
	left   atomic.Int64
}

func newFuse(parent context.Context, asks int64) *fuse {
	f := &fuse{}
	f.Context, f.cancel = context.WithCancel(parent)
	f.left.Store(asks)
	return f
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		f.cancel()
	}
	return f.Context.Err()
}

// The Makefile's race target runs this under the detector.
func TestEveryJobCanBeCancelledAtAnyMoment(t *testing.T) {
	example := func(name string) string { return string(testkit.Must(os.ReadFile("../examples/" + name))) }
	solving := func(text string) func(context.Context) error {
		return func(ctx context.Context) error {
			_, err := route.Solve(ctx, parse(text))
			return err
		}
	}
	learning := func(text, log string) func(context.Context) error {
		return func(ctx context.Context) error {
			data, err := route.Read(ctx, parse(text), route.Log{Name: "log.csv", Source: strings.NewReader(log)})
			if err == nil {
				_, err = data.Learn(ctx)
			}
			return err
		}
	}
	const lag = signals + "plant.transfer = '2*exp(-3*s)/(20*s+1)'\nlimits.u = [0, 100]\noperating_point = { y = 20, u = 10 }\n"
	for name, job := range map[string]func(context.Context) error{
		"h-infinity":  solving(lag + "loop.period = 1\ncurrent = { kp = 1, ki = 0.05 }"),
		"two loops":   solving(plainPair(apart, 0.2).String()),
		"move":        solving(lag + "block = { kind = 'marlin', period = 1, full_power = 100 }\ngoal = { move = [20, 100], overshoot = 2 }"),
		"band":        solving(lag + "loop.period = 1\ngoal = { band = 8, load = 5 }"),
		"profile":     solving(lag + "loop.period = 1\ngoal.profile = [[0, 20], [200, 60], [300, 60]]"),
		"unmet goal":  solving(lag + "loop = { period = 1, structure = 'pi' }\ngoal.response_time = 0.1"),
		"unmet noise": solving(lag + "loop = { period = 1, noise_gain = 0.1 }"),
		"unmet peak":  solving(signals + "plant.transfer = 'exp(-2*s)/(4*s-1)'\nloop = { period = 0.5, structure = 'pi' }"),
		"ranges": solving(signals + "plant.transfer = 'k*exp(-3*s)/(20*s+1)'\nparameters.k = 2\nuncertainty.k = [1, 3]\n" +
			"loop = { period = 1, structure = 'pi' }"),
		"bump":             learning(example("bump.toml"), example("bump.csv")),
		"states":           solving(example("spring.toml")),
		"states from logs": learning(example("spring.toml"), example("spring.csv")),
		"check": func(ctx context.Context) error {
			_, _, err := route.Check(ctx, parse(signals+"log.setpoints.y = 'r'"), nil,
				route.Log{Name: "log.csv", Source: strings.NewReader(ranUnderPI())})
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const plenty = 1 << 60
			whole := newFuse(t.Context(), plenty)
			if err := job(whole); err != nil {
				t.Fatal(err)
			}
			asks, rng := plenty-whole.left.Load(), rand.New(rand.NewPCG(32, 1))
			// Each early moment is tried, and then ever fewer.
			for at := int64(0); at < asks; at += 1 + rng.Int64N(1+min(at, asks/4)) {
				ctx := newFuse(t.Context(), at)
				if err := job(ctx); ctx.left.Load() < 0 && !errors.Is(err, context.Canceled) {
					t.Errorf("cancelled at %d of %d: %v", at, asks, err)
				}
			}
		})
	}
}

// ranUnderPI is the log of a lag in automatic, with steps in its setpoint.
func ranUnderPI() string {
	var text strings.Builder
	text.WriteString("t,r,y,u\n")
	var x, integral float64
	rng := rand.New(rand.NewPCG(1, 2))
	for k := range 1500 {
		r, y := float64(k/250%2*5), x+0.02*rng.NormFloat64()
		integral += 0.05 * (r - y)
		u := r - y + integral
		fmt.Fprintf(&text, "%d,%g,%.3f,%.3f\n", k, r, y, u)
		x += (2*u - x) / 20
	}
	return text.String()
}
