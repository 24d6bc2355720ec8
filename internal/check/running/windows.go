package running

import (
	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/history"
	"alphapi/internal/kernel/lagged"
)

// window is a part of a span, with its rows averaged in blocks.
type window struct {
	history.Span
	stride int
}

// blocks returns a signal's means over the window.
func (w window) blocks(signal []float64) []float64 {
	return lagged.Means(signal[w.From:w.To], w.stride)
}

// windows divides some spans into windows of so many blocks, from fewest to most. It returns up to count, from all over the record.
func windows(spans []history.Span, stride, fewest, most, count int) (all []window) {
	for _, s := range spans {
		parts := (s.Rows()/stride + most - 1) / most
		for k := 0; s.Rows()/stride >= fewest && k < parts; k++ {
			all = append(all, window{history.Span{From: s.From + k*s.Rows()/parts, To: s.From + (k+1)*s.Rows()/parts}, stride})
		}
	}
	if len(all) <= count {
		return all
	}
	var some []window
	for k := range count {
		some = append(some, all[(2*k+1)*len(all)/(2*count)])
	}
	return some
}

// errors returns the blocks of the setpoint less the output or, with no setpoint, those of the output with its sign turned.
func (w window) errors(r *history.Record) []float64 {
	e := w.blocks(r.Output)
	floats.Scale(-1, e)
	if r.Setpoint != nil {
		floats.Add(e, w.blocks(r.Setpoint))
	}
	return e
}
