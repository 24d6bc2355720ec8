package record

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"alphapi/internal/dev/testkit"
)

func add(t *testing.T, s *Store, row ...float64) {
	t.Helper()
	if err := s.Add(row); err != nil {
		t.Fatal(err)
	}
}

var names = []string{"t", "x", "u"}

// The input moves only in two of 200 blocks, late in the log.
func TestFullStoreSamplesTheWholeLog(t *testing.T) {
	s := NewStore(names, 1, false, 0)
	s.capacity = 20
	for i := range 200 * blockRows {
		u := 0.0
		if i/blockRows == 150 || i/blockRows == 151 {
			u = float64(i % 5)
		}
		add(t, s, float64(i), (0.1+u)*float64(i%3), u)
	}
	testkit.Must(s.EndRun())
	l, quarters, moving := s.Log(), [4]int{}, 0
	for _, segment := range l.Segments {
		if span := segment.Time(segment.Len()-1) - segment.Time(0); span != float64(segment.Len()-1) {
			t.Errorf("a segment of %d rows spans %g s", segment.Len(), span)
		}
		for i := range segment.Len() {
			if quarters[int(segment.Time(i))/(50*blockRows)]++; segment.Signals(i)[1] == 4 {
				moving++
			}
		}
	}
	if l.Rows != 20*blockRows || slices.Min(quarters[:]) < blockRows || moving < 2*blockRows/5 {
		t.Errorf("%d rows, %v by quarter, %d with the input at its peak", l.Rows, quarters, moving)
	}
	if _, upper := l.Sample(4000).Range(); upper[1] != 4 {
		t.Error("the sample misses the part where the input moves")
	}
}

func TestStoreKeepsAllUpToItsLimit(t *testing.T) {
	s := NewStore(names, 1, false, 0)
	for i := range MaxValues/3 + 1 {
		if i == MaxValues/3 && s.Log().Rows != i {
			t.Errorf("%d of %d rows are kept", s.Log().Rows, i)
		}
		add(t, s, float64(i), 1, 1)
	}
	if s.Log().Rows >= s.Rows || len(s.data) > MaxValues {
		t.Errorf("%d values are kept", len(s.data))
	}
}

func TestRepeatedTimes(t *testing.T) {
	for ramp, want := range map[bool][]float64{false: {0, 1, 5, 1, 2, 7, 2, 3, 7}, true: {0, 1, 5, 1 - 1e-5, 2, 5, 1, 2, 7, 2, 3, 7}} {
		s := NewStore(names, 1, ramp, 0)
		for _, row := range [][]float64{{0, 1, 4}, {0, 1, 5}, {1, 2, 5}, {1, 2, 7}, {2, 3, 7}} {
			add(t, s, row...)
		}
		if run := testkit.Must(s.EndRun()); run.Repeats != 2 || run.Gaps != 0 {
			t.Errorf("%+v", run)
		}
		testkit.WantClose(t, "rows", s.Log().Segments[0].Data, want, 1e-15)
	}
}

func TestValueLimit(t *testing.T) {
	s := NewStore(names, 1, false, 0)
	add(t, s, 0, MaxValue, -MaxValue)
	testkit.WantError(t, s.Add([]float64{1, 0, 1.001 * MaxValue}), "u is 1.001e+100")
}

func TestRatesFollowTheDerivative(t *testing.T) {
	s := NewStore(names, 1, false, 0)
	for i := range 2000 {
		at := float64(i) / 100
		add(t, s, at, 7+math.Sin(at), 0)
	}
	segment := s.Log().WithStates([]Source{{0, 0}, {0, 1}, {0, 2}}).Segments[0]
	testkit.WantClose(t, "x, ẋ and ẍ", segment.Signals(100)[:3], []float64{7 + math.Sin(1), math.Cos(1), -math.Sin(1)}, 1e-5)
}

// logOf returns a log of 1,000 rows a second apart, with the given input.
func logOf(t *testing.T, input func(row float64) float64) *Log {
	s := NewStore(names, 1, false, 0)
	for i := range 1000 {
		add(t, s, float64(i), math.Sin(float64(i)/100), input(float64(i)))
	}
	testkit.Must(s.EndRun())
	return s.Log()
}

func TestDelayedInputs(t *testing.T) {
	l := logOf(t, func(row float64) float64 { return row })
	later := l.Delayed(1, 2.25)
	first := later.Segments[0]
	testkit.WantClose(t, "first row", first.Data[:3], []float64{3, math.Sin(0.03), 0.75}, 1e-15)
	if later.Rows != 997 || later.Delay != 2.25 || l.Segments[0].Signals(3)[1] != 3 || l.Delayed(1, 501) != nil {
		t.Errorf("%d rows with a delay of %g", later.Rows, later.Delay)
	}
}

func TestOnlyASingleStepIsPinned(t *testing.T) {
	for name, c := range map[string]struct {
		input func(row float64) float64
		want  uint
	}{
		"constant":   {func(float64) float64 { return 3 }, 0b1},
		"noisy step": {func(row float64) float64 { return min(1, math.Floor(row/320)) + 0.02*math.Sin(row*row) }, 0b1100},
		"pulse":      {func(row float64) float64 { return math.Mod(math.Floor(row/400), 2) }, 0},
		"ramp":       {func(row float64) float64 { return row }, 0},
	} {
		if got := logOf(t, c.input).StepFolds(); got != c.want {
			t.Errorf("%s: folds %b, want %b", name, got, c.want)
		}
	}
}

func TestAClockInWholeSecondsThatJittersHasNoGaps(t *testing.T) {
	for name, pace := range map[string]float64{"about a second": 1, "a little slower": 1.06} {
		store, rng := NewStore([]string{"t", "y"}, 1, false, 0), rand.New(rand.NewPCG(1, 1))
		for k := range 1000 {
			if k >= 600 && k < 620 {
				continue
			}
			if err := store.Add([]float64{math.Round(pace*float64(k) + 0.3 + 0.12*rng.NormFloat64()), float64(k)}); err != nil {
				t.Fatal(err)
			}
		}
		if run := testkit.Must(store.EndRun()); run.Gaps != 1 || run.Rows < 975 || math.Abs(run.GapStart-599*pace) > 2 {
			t.Errorf("%s: %+v", name, run)
		}
	}
}

func TestASampleKeepsTheRowsOfAStep(t *testing.T) {
	// Each fold has a step just before the end of a piece, and the output makes most of its move in the next.
	store := NewStore(names, 1, false, 0)
	var y, u float64
	for row := range 20_000 {
		if row%2000 == 498 {
			u = 1 - u
		}
		add(t, store, float64(row), y, u+0.2*math.Sin(float64(row)/20))
		y += (u - y) / 100
	}
	testkit.Must(store.EndRun())
	var steps int
	for _, run := range store.Log().Sample(1000).Series([]int{1}) {
		for k := 1; k < len(run[0]); k++ {
			if math.Abs(run[0][k]-run[0][k-1]) > 0.5 {
				steps++
			}
		}
	}
	if steps != 10 {
		t.Errorf("%d of 10 steps are kept", steps)
	}
}
