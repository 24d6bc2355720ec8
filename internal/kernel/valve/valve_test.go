package valve

import (
	"slices"
	"testing"
)

func TestAValveMovesOnceItsBandIsTakenUp(t *testing.T) {
	commands := []float64{0, 1, 2, 3, 2, 1, 0}
	for v, want := range map[Valve][]float64{
		{}:            {0, 1, 2, 3, 2, 1, 0},
		{Band: 2}:     {0, 0, 1, 2, 2, 2, 1},
		Stiction(1.5): {0, 0, 2, 2, 2, 2, 0},
	} {
		if got := v.Positions(0, commands); !slices.Equal(got, want) {
			t.Errorf("%+v: %v, want %v", v, got, want)
		}
	}
}
