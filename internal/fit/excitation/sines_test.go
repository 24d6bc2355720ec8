package excitation

import (
	"math"
	"testing"
)

func TestASlowSineIsNotASlowTransient(t *testing.T) {
	var sine, transient []float64
	for k := range 900 {
		sine, transient = append(sine, math.Sin(float64(k)/48)), append(transient, 1-math.Exp(-float64(k)/150)*math.Cos(float64(k)/100))
	}
	if !FewSines(sine) || FewSines(transient) {
		t.Errorf("three turns of a sine give %v, and a transient %v", FewSines(sine), FewSines(transient))
	}
}
