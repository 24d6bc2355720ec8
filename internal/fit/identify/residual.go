package identify

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/fit/weakform"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/lti"
)

// rateCorrection is the share of an error in a rate that is taken out in each row.
// More would pass on more noise, and less might not keep up with an unstable plant.
const rateCorrection = 0.3

// innovations returns the model's errors in predicting each logged state one row
// ahead, and then the inputs. Rates, which are not logged, are carried along and
// corrected by those errors. Each input is first multiplied by its gain, unless
// gains is nil.
func (c *candidate) innovations(gains []float64) lagged.Data {
	l, n := c.log, c.log.States
	m := c.model
	if gains != nil {
		m = m.amplified(gains)
	}
	s, corrections := m.simulator(l), c.corrections()
	d := l.Series(append(slices.Clone(c.logged), lti.Span(n, l.Width-1)...))
	x, states := make([]float64, l.Width-1), make([]float64, 2*n)
	for r, segment := range l.Segments {
		l.Load(x, segment, 0)
		for o := range c.logged {
			d[r][o][0] = 0
		}
		for i := 1; i < segment.Len(); i++ {
			s.run(states, segment.Slice(i-1, i+1), x[:n])
			copy(x, states[n:])
			for o, k := range c.logged {
				miss := segment.Signals(i)[k] - l.Origin[k] - states[n+k]
				d[r][o][i] = miss
				floats.AddScaled(x[:n], miss, corrections[o])
			}
		}
	}
	return d
}

// corrections returns, for each logged state, what an error in it adds to every
// state. The gains put the poles of a chain of rates at 1 − rateCorrection.
func (c *candidate) corrections() (gains [][]float64) {
	const share = rateCorrection
	h := c.log.Step
	for _, k := range c.logged {
		gain := make([]float64, c.log.States)
		gain[k] = 1
		if first := slices.Index(c.structure, k); first >= 0 {
			gain[first] = share / h
			if second := slices.Index(c.structure, first); second >= 0 {
				gain[first], gain[second] = (2*share-share*share/2)/h, share*share/(h*h)
			}
		}
		gains = append(gains, gain)
	}
	return gains
}

// amplified returns the model with each input's effect multiplied by its gain.
func (m *Model) amplified(gains []float64) *Model {
	weights := mat.DenseCopyOf(m.Weights)
	weights.Apply(func(_, k int, v float64) float64 {
		if j := m.Terms[k].Input; j != weakform.NoInput {
			return v * gains[j]
		}
		return v
	}, weights)
	return &Model{m.Inputs, m.Terms, weights}
}

// unexplained tests whether the innovations depend on the inputs. They would not
// if the model had all of the plant's response, whatever the noise. A model that
// is all but exact leaves only rounding error, and passes.
func (c *candidate) unexplained() lagged.Link {
	if c.link == nil {
		c.link = &lagged.Link{P: 1, Stride: 1}
		if c.score().Error > roundingMisfit {
			*c.link = lagged.Depends(c.innovations(nil), len(c.logged))
		}
	}
	return *c.link
}

// Innovations returns the model's errors in predicting each logged state one row
// ahead, over the rows that the residual test used, and then the inputs. Unless
// gains is nil, each input's effect is first multiplied by its gain.
func (f *Fit) Innovations(gains []float64) lagged.Data { return f.tested.innovations(gains) }
