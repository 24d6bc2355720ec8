package steer

import (
	"math"

	"alphapi/sampled"
)

// withLeadLags returns the job's program with its LeadLags as the feedforward, or nil if there can be none.
//
// Each is a further state of the copy, which adds to the steering and is taken off what moves the rest of the copy. So the
// feedback sees all that the feedforward leaves, as it does in a PID block.
func (s *search) withLeadLags() *sampled.Program {
	if s.LeadLags == nil {
		return nil
	}
	plain := s.Job
	plain.Feedforward, plain.LeadLags, plain.Trials = nil, nil, nil
	p, _ := plain.Design(s.ctx)
	if p.Copy == nil {
		return nil
	}
	c := p.Copy
	p.Feedforward, p.Guard, p.Holding = s.Feedforward, nil, nil
	for k, f := range s.LeadLags {
		kept, direct := f.Sampled(s.Period)
		direct *= f.Gain
		states, lagged := len(c.A), f.Gain-direct
		for i, row := range c.B {
			c.A[i], c.B[i] = append(c.A[i], -row[0]*lagged), append(row, -row[0]*direct)
		}
		c.A, c.B = append(c.A, append(make([]float64, states), kept)), append(c.B, append(make([]float64, 1+k), 1-kept))
		c.F[0], c.N[0] = append(c.F[0], -lagged), append(c.N[0], direct)
		c.Waits = append(c.Waits, int(min(math.Round(f.Delay/s.Period), sampled.LongestDelay)))
		for t := range c.Taps {
			c.Taps[t].C = append(c.Taps[t].C, 0)
		}
	}
	return p
}
