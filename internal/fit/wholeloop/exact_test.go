package wholeloop

import (
	"math/rand/v2"
	"testing"

	"alphapi/internal/kernel/lagged"
)

func TestSnapshotsAreToldFromEveryPeriod(t *testing.T) {
	for _, stride := range []int{1, 2, 10} {
		random, run := rand.New(rand.NewPCG(1, 2)), make([][]float64, 3)
		h := 1 / float64(stride)
		var y, integral float64
		for k := range 600 * stride {
			setpoint, reading := float64(k/stride/150%2), y+0.002*random.NormFloat64()
			integral += 0.1 * h * (setpoint - reading)
			u := setpoint - reading + integral
			if y += h * (u - y) / 10; k%stride == 0 {
				run[0], run[1], run[2] = append(run[0], reading), append(run[1], u), append(run[2], setpoint)
			}
		}
		if got := EveryPeriod(lagged.Data{run}); got != (stride == 1) {
			t.Errorf("with %d periods in a row, got %v", stride, got)
		}
	}
}
