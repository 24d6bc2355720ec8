package rational

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"alphapi/internal/kernel/phrase"
)

// Form is what a table measures.
type Form int

// The forms. The loops are L = KG and T = L/(1 + L).
const (
	Plant Form = iota
	OpenLoop
	ClosedLoop
)

// Table is a measured frequency response.
type Table struct {
	// Frequencies are in rad/s, and rise. Coherence, which may be nil, is the squared one.
	Frequencies []float64
	Values      []complex128
	Coherence   []float64
	Of          Form
	// Negated is set if the values are −L or −T, as an injection often gives.
	Negated bool
	// Controller is K in negative feedback, at a frequency in rad/s. A loop needs it.
	Controller func(frequency float64) complex128
	// Period is that of a hold which the values include, or zero if they include none.
	Period float64
}

// Points is a plant's response, as measured.
type Points struct {
	Frequencies []float64
	Values      []complex128
	// Doubt is the root mean square of each value's complex error, as a share of that value.
	Doubt []float64
	// Period is as in the Table.
	Period float64
	// Strays has the frequencies of single points that are far off a curve which their neighbours keep to. They are left out.
	Strays []float64
}

// ErrNoise is wrapped by the error for a table that shows no plant.
var ErrNoise = errors.New("the table is only noise, or changes too much from one point to the next")

// fewestPoints gives the scatter's median four values, and leaves a model of second order some to spare.
const fewestPoints = 8

func (t Table) validate() error {
	n := len(t.Frequencies)
	switch {
	case len(t.Values) != n || t.Coherence != nil && len(t.Coherence) != n:
		return errors.New("the table's columns differ in length")
	case n < fewestPoints:
		return fmt.Errorf("measure at more frequencies: the table has %d, and a model needs at least %d", n, fewestPoints)
	case t.Of != Plant && t.Controller == nil:
		return errors.New("state the tuning that ran, in [current]: the plant cannot be told from a loop without it")
	}
	for k, w := range t.Frequencies {
		if !(w > 1e-12 && w < 1e15) || k > 0 && w <= t.Frequencies[k-1] {
			return fmt.Errorf("point %d of the table: the frequencies must rise, from 1e-12 to 1e15 rad/s", k+1)
		}
		if size := cmplx.Abs(t.Values[k]); !(size > 1e-100 && size < 1e100) {
			return fmt.Errorf("point %d of the table: its gain is zero or out of range", k+1)
		}
	}
	return nil
}

// Points returns the plant's. Neighbours in a dense table are averaged, and a loop's points from half its sampling rate
// up are left out.
func (t Table) Points() (Points, error) {
	if err := t.validate(); err != nil {
		return Points{}, err
	}
	p := Points{Period: t.Period}
	var strays []float64
	for k, doubt := range t.doubt() {
		w, v := t.Frequencies[k], t.Values[k]
		if t.stray(k, doubt) {
			strays = append(strays, w)
			continue
		}
		if t.Negated {
			v = -v
		}
		if t.Of == ClosedLoop {
			v, doubt = v/(1-v), doubt/cmplx.Abs(1-v)
		}
		if t.Of != Plant {
			v /= t.Controller(w)
		}
		if size := cmplx.Abs(v); w*t.Period < math.Pi && size > 1e-100 && size < 1e100 {
			p.add(w, v, doubt)
		}
	}
	if len(p.Values) < fewestPoints {
		return p, fmt.Errorf("check the period, the tuning and the frequencies' unit: only %s of the table can show the plant, "+
			"below half the sampling rate", phrase.Count(len(p.Values), "point"))
	}
	if clear := len(p.clear().Values); clear < fewestPoints {
		return p, fmt.Errorf("measure again, with a larger stimulus, more averaging or closer frequencies: %w. Only %d of its %d "+
			"points give the plant to within %s", ErrNoise, clear, len(p.Values), phrase.Percent(clearDoubt))
	}
	p = p.merged()
	p.Strays = strays
	return p, nil
}

func (p *Points) add(frequency float64, value complex128, doubt float64) {
	p.Frequencies, p.Values, p.Doubt = append(p.Frequencies, frequency), append(p.Values, value), append(p.Doubt, doubt)
}

// Held returns the points as a controller with a period sees them: with its hold, and below half its sampling rate.
// A period of zero gives the plant alone. Aliases are neither added nor taken out.
func (p Points) Held(period float64) Points {
	hold := func(angle float64) complex128 {
		if angle == 0 {
			return 1
		}
		return cmplx.Rect(math.Sin(angle/2)/(angle/2), -angle/2)
	}
	out := Points{Period: period, Strays: p.Strays}
	for k, w := range p.Frequencies {
		if w*period < math.Pi {
			out.add(w, p.Values[k]*hold(w*period)/hold(w*p.Period), p.Doubt[k])
		}
	}
	return out
}

// Sign is what a loop's table seems to hold.
type Sign int

// The signs.
const (
	SignUntold   Sign = iota
	SignPositive      // L or T
	SignNegated       // −L or −T
)

// signMargin is how far a phase may be from the one that its gain's slope implies. It leaves a third of the circle untold.
const signMargin = math.Pi / 3

// Sign compares the phase over the lowest clear octave with the one that Bode's relation gives for the slope there.
// It ignores Negated. The L of a plant with one unstable pole looks like −L.
func (t Table) Sign() Sign {
	if t.Of = Plant; t.validate() != nil {
		return SignUntold
	}
	p := Points{Frequencies: t.Frequencies, Values: t.Values, Doubt: t.doubt()}.clear()
	if len(p.Values) < fewestPoints {
		return SignUntold
	}
	octave, _ := slices.BinarySearch(p.Frequencies, 2*p.Frequencies[0])
	switch off := math.Abs(math.Remainder(p.excessPhase(unwrapped(p.Values), 0, max(octave, 3)), 2*math.Pi)); {
	case off < signMargin:
		return SignPositive
	case off > math.Pi-signMargin:
		return SignNegated
	}
	return SignUntold
}

// excessPhase returns the mean phase of some points, less a quarter turn for each unit of their gain's slope.
func (p Points) excessPhase(logs []complex128, first, end int) float64 {
	var x, gain, phase []float64
	for k := first; k < end; k++ {
		x, gain, phase = append(x, math.Log(p.Frequencies[k])), append(gain, real(logs[k])), append(phase, imag(logs[k]))
	}
	_, slope := stat.LinearRegression(x, gain, nil, false)
	return stat.Mean(phase, nil) - slope*math.Pi/2
}

// unwrapped returns the values' logarithms, with the least change of phase between neighbours.
func unwrapped(values []complex128) []complex128 {
	logs := []complex128{cmplx.Log(values[0])}
	for k, v := range values[1:] {
		logs = append(logs, logs[k]+cmplx.Log(v/values[k]))
	}
	return logs
}
