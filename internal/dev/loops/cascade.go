package loops

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// CascadeLog returns that of a jacketed reactor with so many of its two loops closed, from the inside out. The highest of its
// inputs that is free takes two steps. The letters choose the columns: the time t, the valve u, the jacket j with its setpoint s,
// the batch b with its setpoint r, and the outer loop's output o in per cent. A loop in manual has its reading for a setpoint.
func CascadeLog(header, columns string, closed int) string {
	rng, text := rand.New(rand.NewPCG(1, 2)), &strings.Builder{}
	inner := Works{Gain: 1.5, Lags: []float64{20}, Delay: 4}.Runner()
	outer := Works{Gain: 0.8, Lags: []float64{120}, Delay: 10}.Runner()
	var jacket, batch, innerSum, outerSum float64
	fmt.Fprintln(text, header)
	for k := range 1200 {
		step := []float64{0, 5, 5, 5, 5, 5, 5, -3, -3, -3, -3, -3}[k/100]
		j, b := jacket+0.03*rng.NormFloat64(), batch+0.02*rng.NormFloat64()
		u, s, r := step, j, b
		if closed > 0 {
			if s = step; closed > 1 {
				r, outerSum = step, outerSum+(step-b)/120
				s = 1.5 * (r - b + outerSum)
			}
			innerSum += (s - j) / 20
			u = 0.7 * (s - j + innerSum)
		}
		values := map[rune]float64{'t': float64(k), 'u': 40 + u, 'j': 60 + j, 's': 60 + s, 'b': 90 + b, 'r': 90 + r, 'o': 30 + s/2}
		var cells []string
		for _, letter := range columns {
			cells = append(cells, fmt.Sprintf("%.3f", values[letter]))
		}
		fmt.Fprintln(text, strings.Join(cells, ","))
		jacket, batch = inner(u), outer(jacket)
	}
	return text.String()
}
