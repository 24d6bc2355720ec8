package resonant

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

// Law is a controller in negative feedback, at an angle in radians per period.
type Law func(angle float64) complex128

// Judge has a plant's responses, as it is and with its modes moved.
type Judge struct {
	Plant
	// Each of drifts has a value at each of angles, and even one midway through each bin of a transform.
	angles []float64
	drifts [][]complex128
	even   []complex128
	fft    *fourier.CmplxFFT
}

// bins is the length in periods of a load's response. The loops that are compared have settled in a tenth of it.
const bins = 4096

// NewJudge returns one that moves the resonances by a share each way: with the antiresonances and, if apart is set, without them.
func NewJudge(p Plant, share float64, apart bool) *Judge {
	j := &Judge{Plant: p, angles: floats.LogSpan(make([]float64, 1200), 1e-4, math.Pi), fft: fourier.NewCmplxFFT(bins)}
	plants := []Plant{p, p.drifted(1-share, 1-share), p.drifted(1+share, 1+share)}
	if apart {
		plants = append(plants, p.drifted(1-share, 1), p.drifted(1+share, 1))
	}
	for _, plant := range plants {
		var values []complex128
		for _, angle := range j.angles {
			values = append(values, plant.held(angle))
		}
		j.drifts = append(j.drifts, values)
	}
	for k := range bins / 2 {
		j.even = append(j.even, p.held(binAngle(k)))
	}
	return j
}

func binAngle(k int) float64 { return 2 * math.Pi * (float64(k) + 0.5) / bins }

// Peak returns the highest of S and T on all its plants, for a law with integral action. It is infinite if a loop is unstable.
func (j *Judge) Peak(k Law) (peak float64) {
	var gains []complex128
	for _, angle := range j.angles {
		gains = append(gains, k(angle))
	}
	for _, plant := range j.drifts {
		phase := -math.Pi / 2 * float64(1+j.Integrators)
		for at, g := range plant {
			loop := g * gains[at]
			phase += math.Remainder(cmplx.Phase(1+loop)-phase, 2*math.Pi)
			peak = max(peak, max(1, cmplx.Abs(loop))/cmplx.Abs(1+loop))
		}
		if math.Abs(phase) > 1 {
			return math.Inf(1)
		}
	}
	return peak
}

// LoadError returns the sum of |error| over the periods after a unit load, for a stable loop with integral action.
func (j *Judge) LoadError(k Law) (sum float64) {
	spectrum := make([]complex128, bins)
	for at, g := range j.even {
		spectrum[at] = g / (1 + g*k(binAngle(at))) / (1 - cmplx.Rect(1, -binAngle(at)))
		spectrum[bins-1-at] = cmplx.Conj(spectrum[at])
	}
	for _, e := range j.fft.Sequence(nil, spectrum) {
		sum += cmplx.Abs(e) / bins
	}
	// A tail that is longer than the transform folds back with its sign changed. The error's plain sum is then the better figure.
	return max(sum, 1/cmplx.Abs(k(1e-9)*1e-9))
}

// Best returns the least load error that a search from many starts finds for a PI and a notch, within a peak of 1.6 on the judge's
// plants. The notch is within the sizes that alphapi allows.
func (j *Judge) Best() (least float64) {
	law := func(x []float64) Law {
		corner := math.Tan(min(math.Pi*j.Poles[0].Hz*j.Period*math.Exp(x[2]), 1.47))
		width, depth := max(0.1, min(math.Exp(x[3]), 3)), max(math.Pow(10, -2.5), min(math.Exp(x[4]), 1))
		return func(angle float64) complex128 {
			w := math.Tan(angle/2) / corner
			return j.pi(j.Kp*math.Exp(x[0]), j.Ki*math.Exp(x[1]), angle) * complex(1-w*w, depth*width*w) / complex(1-w*w, width*w)
		}
	}
	least = math.Inf(1)
	cost := func(x []float64) float64 {
		peak := j.Peak(law(x))
		if peak > 20 {
			return 1e3 + x[0] + x[1]
		}
		load := j.LoadError(law(x))
		if peak <= 1.6 {
			least = min(least, load)
		}
		return math.Log(load) + 20*max(0, peak-1.598)
	}
	random := rand.New(rand.NewPCG(1, 3))
	for start := range 10 {
		x := []float64{
			2*random.Float64() - 1,
			2 * float64(start/5*(1-j.Integrators)),
			[]float64{0, -0.3, 0.1, -0.45, 0.25}[start%5],
			0.5 + random.Float64(),
			-3 - 3*random.Float64(),
		}
		for _, size := range []float64{1, 0.4, 0.2} {
			found, _ := optimize.Minimize(optimize.Problem{Func: cost}, x, &optimize.Settings{FuncEvaluations: 450},
				&optimize.NelderMead{SimplexSize: size}) // least has the best point, however the search ends
			x = found.X
		}
	}
	return least
}

// Learn returns alphapi's result for a plant, from one form.
func Learn(ctx context.Context, p Plant, form string, seed uint64) (*result.File, error) {
	file, err := problem.Parse("p.toml", []byte(p.File(form)))
	if err != nil {
		return nil, err
	}
	text := p.Table(form, 300, 1, seed)
	if form == Chirp {
		text = p.Log(seed)
	}
	data, err := route.Read(ctx, file, route.Log{Name: "data.csv", Source: strings.NewReader(text)})
	if err != nil {
		return nil, err
	}
	return data.Learn(ctx)
}

// Printed returns the law of an accepted result's PI and biquads, as its user would type them.
func (p Plant) Printed(r *result.File) Law {
	own := r.Shaping.Linear()
	return func(angle float64) complex128 {
		k, back := p.pi(own.Gains[0].Kp, own.Gains[0].Ki, angle), cmplx.Rect(1, -angle)
		for _, f := range own.Filters {
			b := f.Biquad
			k *= (complex(b.B0, 0) + back*(complex(b.B1, 0)+back*complex(b.B2, 0))) / (1 + back*(complex(b.A1, 0)+back*complex(b.A2, 0)))
		}
		return k
	}
}
