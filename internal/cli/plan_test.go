package cli

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
)

// planned is what a script reads of a plan.
type planned struct {
	Every    float64 `json:"log_every"`
	Duration float64
	Changes  []struct{ T, Offset float64 }
}

// bumped is a lag with a dead time, which may integrate.
type bumped struct {
	gain, lag, delay float64
	integrates       bool
}

func (b bumped) problem() string {
	return fmt.Sprintf("outputs = ['y']\ncontrols = ['u']\nloop = { structure = 'pi' }\n[plant]\ntransfer = '%g*exp(-%g*s)/(%g*s+1)%s'\n",
		b.gain, b.delay, b.lag, map[bool]string{true: "/s"}[b.integrates])
}

// follow returns the log of a plan, from the step response in closed form, and the furthest that its reading went.
func (b bumped) follow(p planned, noise float64, seed uint64) (log string, furthest float64) {
	random, rows := rand.New(rand.NewPCG(seed, 1)), []string{"t,u,y"}
	for k := range int(math.Round(p.Duration / p.Every)) {
		t, u, y := float64(k)*p.Every, 0.0, noise*random.NormFloat64()
		for _, c := range p.Changes {
			if c.T > t+p.Every/2 {
				break
			}
			since := max(0, t-c.T-b.delay)
			rise := -math.Expm1(-since / b.lag)
			if b.integrates {
				rise = since - b.lag*rise
			}
			y, u = y+b.gain*(c.Offset-u)*rise, c.Offset
		}
		rows, furthest = append(rows, fmt.Sprintf("%.9g,%g,%g", t, 40+u, 70+y)), max(furthest, math.Abs(y))
	}
	return strings.Join(rows, "\n"), furthest
}

// peak returns that of S under a PI.
func (b bumped) peak(kp, ki, period float64) (most float64) {
	for w := 1e-5; w < 1/period; w *= 1.01 {
		sin, cos := math.Sincos(-w * (b.delay + period/2))
		loop := complex(b.gain*cos, b.gain*sin) / complex(1, w*b.lag) * complex(kp+ki*period/2, -ki/w)
		if b.integrates {
			loop /= complex(0, w)
		}
		most = max(most, 1/math.Hypot(1+real(loop), imag(loop)))
	}
	return most
}

func TestAPlannedBumpStaysWithinItsMoveAndIsAccepted(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, rough := range []bumped{{2, 120, 10, false}, {-0.01, 8, 4, true}, {0.7, 15, 90, false}} {
		testkit.WriteFile(t, "p.toml", rough.problem())
		_, refusal := run(t, statusNoSolution, "plan p.toml --move 0.5 --noise 0.1")
		testkit.WantText(t, refusal, "the noise is too large for the move")
		least := regexp.MustCompile(`allow a move of ([\d.]+)`).FindStringSubmatch(refusal)[1]
		// The model is wrong each way by nearly all that is allowed, and the move is ample or else the least that was named.
		for seed, c := range []struct {
			move        string
			gain, times float64
		}{{"5", 1.45, 0.7}, {"5", 0.7, 1.45}, {least, 1.45, 0.7}, {least, 1, 1}} {
			stdout, _ := run(t, statusOK, "plan p.toml --json --noise 0.1 --move "+c.move)
			plan, truth := decode[planned](t, stdout), bumped{c.gain * rough.gain, c.times * rough.lag, c.times * rough.delay, rough.integrates}
			log, furthest := truth.follow(plan, 0.1, uint64(seed))
			if move := decode[float64](t, c.move); furthest > move || furthest < move/5 {
				t.Errorf("%v, %v: the output moved by %g", rough, c, furthest)
			}
			testkit.WriteFile(t, "log.csv", log)
			stdout, _ = run(t, statusOK, "learn p.toml log.csv --json -o r.json")
			gains := decode[struct{ PID []struct{ Kp, Ki float64 } }](t, stdout).PID[0]
			peak := truth.peak(gains.Kp, gains.Ki, plan.Every)
			if t.Logf("%v, %v: moved %.2f, peak %.2f, %v", rough, c, furthest, peak, plan); peak > 1.8 || gains.Ki*truth.gain <= 0 {
				t.Errorf("%v, %v: %+v has a true peak of %g", rough, c, gains, peak)
			}
			if seed == 0 {
				// The result has the noise and a better model.
				stdout, _ = run(t, statusOK, "plan r.json --json --move 3")
				if _, furthest = truth.follow(decode[planned](t, stdout), 0.1, 9); furthest > 3 || furthest < 1 {
					t.Errorf("%v: by the result's plan, the output moved by %g", rough, furthest)
				}
			}
		}
	}
}

func TestAPlanKeepsToLimitsAndNamesWhatIsWrong(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.WriteFile(t, "p.toml", "limits = { u = [0, 1.5] }\n"+bumped{2, 120, 10, false}.problem())
	stdout, _ := run(t, statusOK, "plan p.toml --move 50 --noise 0.05 --every 2")
	if testkit.WantText(t, stdout, "every 2 s", "set u to 1.5 above", "back to where it began"); strings.Contains(stdout, "below") {
		t.Errorf("a heater that is off cannot go lower:\n%s", stdout)
	}
	edit(t, "p.toml", "unstable.toml", "*s+1", "*s-1")
	for _, c := range []struct {
		status     int
		line, want string
	}{
		{statusNoSolution, "p.toml --move 500 --noise 5", "has room for 1.5"},
		{statusNoSolution, "unstable.toml --move 5 --noise 0.1", "keep its loop closed"},
		{statusBadInput, "p.toml --noise 0.1", "--move how far y"},
		{statusBadInput, "p.toml --move 5", "--noise"},
		{statusBadInput, "p.toml --move 1,5 --noise 0.1", "a point for its decimals"},
		{statusBadInput, "p.toml --move z=5 --noise 0.1", `"z" is not an output`},
		{statusBadInput, "p.toml --move 5 --noise NaN", "not a number above 0"},
		{statusBadInput, "p.toml --move 5 --noise 0.1 --every 1e-9", "out of all proportion"},
	} {
		_, stderr := run(t, c.status, "plan "+c.line)
		testkit.WantText(t, stderr, c.want)
	}
}

// The plant has a lag of 2 s, and a resonance at 95 Hz that a loop at 8 kHz must allow for.
func TestAPlanShowsAResonanceOrSaysThatItCannot(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.WriteFile(t, "p.toml", "outputs = ['y']\ncontrols = ['u']\nloop.period = 0.000125\n"+
		"plant.transfer = '2000*exp(-0.0004*s)*(s^2+22*s+142000)/((2*s+1)*(s^2+30*s+356000))'\n")
	stdout, _ := run(t, statusOK, "plan p.toml --move 2 --noise 0.01 --json")
	if p := decode[planned](t, stdout); p.Every > 0.1/95 || p.Duration/p.Every > 20_000 {
		t.Errorf("got %+v", p)
	}
	stdout, _ = run(t, statusOK, "plan p.toml --move 2 --noise 0.01 --every 0.02")
	testkit.WantText(t, stdout, "cannot show the resonance at 95 Hz")
}
