package record

import (
	"math"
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
