package jackknife

import (
	"testing"

	"gonum.org/v1/gonum/stat"

	"alphapi/internal/dev/testkit"
)

// For a mean, the jackknife gives the usual standard error exactly.
func TestStandardErrorOfAMean(t *testing.T) {
	values := []float64{3, -1, 4, 1, -5, 9}
	mean, deviation := stat.MeanStdDev(values, nil)
	var changes []float64
	for _, v := range values {
		changes = append(changes, (6*mean-v)/5-mean)
	}
	s, want := New(6, 1.0/6), stat.StdErr(deviation, 6)
	testkit.WantClose(t, "errors", []float64{s.StandardError(changes...), s.Bound(changes...)}, []float64{want, 2.6 * want}, 1e-14)
}
