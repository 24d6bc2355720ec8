package freeorder

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/poly"
)

// sketch is an ARX model's response over frequency, to which small models are fitted
// at a cost that does not depend on the log's length. It finds their delays, and
// starts their refinement.
type sketch struct {
	angles []float64
	// a and b are the ARX polynomials, weighted by each input's energy over the noise.
	a, b [][]complex128
	// shift is the delay that each input was given beforehand.
	shift []int
	// innovations are the ARX model's errors.
	innovations [][]float64
}

// shifted returns the runs with each of their last signals so many rows late.
func shifted(runs lagged.Data, shift []int) (out lagged.Data) {
	for _, run := range runs {
		late := slices.Clone(run)
		for j, rows := range shift {
			k := len(run) - len(shift) + j
			late[k] = make([]float64, len(run[k]))
			poly.Poly{1}.Apply(late[k], 1, run[k], rows)
		}
		out = append(out, late)
	}
	return out
}

// longDelay returns the rows by which input j must be moved to bring its effect within an
// ARX model's lags.
func longDelay(runs lagged.Data, j int) (best int) {
	longest := min(longestDelay, runs.Rows(0)/len(runs)/6)
	stride := max(4, runs.Afford(MaxLags, len(runs[0]))/2)
	// The corner where a made-up past meets the log could pass for the cause of any outlier.
	from := longest
	if stepTest(runs, 1+j) {
		from = 0
	}
	least, shift := math.Inf(1), make([]int, len(runs[0])-1)
	for ; shift[j] <= longest; shift[j] += stride {
		var logged lagged.Data
		for _, run := range shifted(runs, shift) {
			for k := range run {
				run[k] = run[k][min(from, len(run[k])-1):]
			}
			logged = append(logged, run)
		}
		arx := FitARX(logged, 1)
		if arx != nil && 2*float64(logged.Rows(0))*math.Log(least/arx.Noise[0]) > lagged.Detectable {
			best, least = shift[j], arx.Noise[0]
		}
	}
	return best
}

// newSketch fits the ARX model, after moving each input whose delay is beyond its
// lags. It returns nil if the runs are too short.
func newSketch(runs lagged.Data) *sketch {
	s := &sketch{shift: make([]int, len(runs[0])-1)}
	for j := range s.shift {
		s.shift[j] = longDelay(shifted(runs, s.shift), j)
	}
	late, bands := shifted(runs, s.shift), lagged.NewBands(runs)
	arx := FitARX(late, 1)
	if arx == nil {
		return nil
	}
	s.a, s.b = make([][]complex128, len(s.shift)), make([][]complex128, len(s.shift))
	s.angles = bands.Centres
	for j := range s.shift {
		for k, energy := range bands.Energy(runs, 1+j) {
			a, b := arx.Polynomials(s.angles[k], len(s.shift))
			weight := complex(math.Sqrt(energy), 0)
			s.a[j], s.b[j] = append(s.a[j], weight*a.At(0, 0)), append(s.b[j], weight*b.At(0, j))
		}
	}
	for _, run := range late {
		s.innovations = append(s.innovations, arx.errors(run))
	}
	return s
}

// fit returns the model of an order for some of the inputs, each with a delay beyond
// its shift, and its loss of likelihood. It is Sanathanan and Koerner's iteration.
func (s *sketch) fit(order int, inputs, delays []int, rounds int) (best Transfer, least float64) {
	count := len(s.angles)
	columns, target := linalg.NewColumns(2*count*len(inputs), order+(order+1)*len(inputs)), make([]float64, 2*count*len(inputs))
	zero := Transfer{A: append(poly.Poly{1}, make([]float64, order)...), C: poly.Poly{1}, D: poly.Poly{1}}
	for at, j := range inputs {
		zero.B, zero.Delay = append(zero.B, make(poly.Poly, order+1)), append(zero.Delay, s.shift[j]+delays[at])
	}
	// The first weights are those of a plant whose poles are all fairly slow.
	denominator := poly.FromRoots(slices.Repeat([]complex128{0.8}, order))
	best, least = zero, math.Inf(1)
	for range rounds {
		for k, angle := range s.angles {
			weight, delay := complex(1/cmplx.Abs(denominator.At(angle)), 0), cmplx.Rect(1, -angle)
			for at, j := range inputs {
				row := 2 * (at*count + k)
				set := func(first, terms int, v complex128) {
					for _, column := range columns[first : first+terms] {
						column[row], column[row+1] = real(v), imag(v)
						v *= 1 - delay
					}
				}
				set(0, order, weight*s.b[j][k]*delay)
				set(order+at*(order+1), order+1, -weight*s.a[j][k]*cmplx.Rect(1, -angle*float64(1+delays[at])))
				target[row], target[row+1] = -real(weight*s.b[j][k]), -imag(weight*s.b[j][k])
			}
		}
		t := zero.moved(linalg.Solve(columns, target).Solutions[0])
		var loss float64
		for k, angle := range s.angles {
			a := t.A.At(angle)
			for at, j := range inputs {
				miss := s.b[j][k] - s.a[j][k]*t.B[at].At(angle)*cmplx.Rect(1, -angle*float64(1+delays[at]))/a
				loss += real(miss)*real(miss) + imag(miss)*imag(miss)
			}
		}
		if !(loss < math.Inf(1)) {
			break
		}
		denominator = t.A
		if loss < least {
			best, least = t, loss
		}
	}
	return best, least
}

// delay returns the delay, beyond its shift, at which a model of an order suits input
// j best, and that model's loss.
func (s *sketch) delay(order, j, longest int) (best int, least float64) {
	least = math.Inf(1)
	lowest := least
	try := func(delay int) {
		t, loss := s.fit(order, []int{j}, []int{delay}, sketchRounds/2)
		if penalised := loss + t.strain(0); penalised < lowest {
			best, least, lowest = delay, loss, penalised
		}
	}
	for delay := 0; delay <= longest; delay += 1 + delay/8 {
		try(delay)
	}
	for delay, last := best-best/8, min(longest, best+best/8); best >= 8 && delay <= last; delay++ {
		try(delay)
	}
	return best, least
}

// withNoise returns t with a model of its noise that has so many poles of its own. Of
// two guesses it takes the better: noise on the sensor, and a regression on the
// sketch's innovations, which is Hannan and Rissanen's.
func (o output) withNoise(t Transfer, poles int, innovations [][]float64) Transfer {
	sensor := t
	sensor.C, sensor.D = t.A.Within(longestMemory), poly.Poly{1}
	for k := range poles {
		sensor.C = sensor.C.Times(poly.Poly{1, -[]float64{0.9, 0.3}[k]})
		sensor.D = sensor.D.Times(poly.Poly{1, -[]float64{0.99, 0.6}[k]})
	}
	var d lagged.Data
	for r, run := range o.runs {
		v := t.imbalance(run)[o.skip:]
		floats.AddConst(-stat.Mean(v, nil), v)
		e := innovations[r][o.skip:]
		d = append(d, linalg.Columns{v, e, floats.SubTo(make([]float64, len(v)), v, e)})
	}
	zeros := t.Order() + poles
	if d.Rows(zeros) < 4*(zeros+poles) {
		return sensor
	}
	terms := append(lagged.Terms(0, 1, 1, poles), lagged.Terms(1, 2, 1, zeros)...)
	weights, _ := lagged.NewSums(d, zeros).Regress(terms, lagged.Terms(2, 3, 0, 0)).Weights(len(terms), 0)
	floats.Scale(-1, weights[:poles])
	t.C, t.D = append(poly.Poly{1}, weights[poles:]...).Within(longestMemory), append(poly.Poly{1}, weights[:poles]...)
	if o.loss(t) < o.loss(sensor) {
		return t
	}
	return sensor
}
