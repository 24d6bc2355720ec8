package dissipation

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/simplex"
	"alphapi/sampled"
	"alphapi/sim"
)

// Slack is the ε of the dissipation inequality H ≤ εL. A loop that satisfies it
// meets the level γ/√(1−ε), which is 1.054γ.
const Slack = 0.1

// Certificate is a plant under a controller, with the V that is to certify it.
type Certificate struct {
	Plant *sim.Plant
	// Value returns V, and stores its gradient in gradient unless that is nil.
	Value   func(gradient, x []float64) float64
	Control func(x []float64) []float64
	// Cost is L = Q(x) + uᵀRu.
	Cost  func(x, u []float64) float64
	Gamma float64
	// Shape is a quadratic form whose level sets are about like V's.
	Shape mat.Matrix
	// Limits has the range of each control, or is nil.
	Limits []sampled.Limit
}

// Set is the part of V ≤ Level around the origin.
type Set struct {
	// Level is zero if there is no set.
	Level float64
	// Excess is the largest H/L found in it, and at least zero.
	Excess float64
	// Lower and Upper are its extent along each state.
	Lower, Upper []float64
	// Filled is set if the domain or a control's limit bounds it, and not the
	// inequality. Saturated is set if it is the limit.
	Filled, Saturated bool
	// LogVolume compares sets that were found with the same Shape and Effort.
	LogVolume float64
	// Boundary holds points spread over its boundary.
	Boundary [][]float64
}

// Effort says how hard to look for violations.
type Effort int

// Quick serves to compare designs or plants. Thorough samples more and then
// optimises locally.
const (
	Quick Effort = iota
	Thorough
)

// probe evaluates a Certificate one state at a time.
type probe struct {
	Certificate
	domain               Domain
	frame                frame
	x, gradient, f, g, k []float64
}

func newProbe(l Certificate, d Domain) *probe {
	n := l.Plant.States
	return &probe{l, d, newFrame(l.Shape, d.scale), make([]float64, n), make([]float64, n), make([]float64, n),
		make([]float64, n*l.Plant.Controls), make([]float64, n*l.Plant.Disturbances)}
}

// at returns V and H/L at t·ray, where H = L + ∇Vᵀ(f + gu) + |kᵀ∇V|²/(4γ²). The
// ratio is infinite unless V is positive and rises along the ray, which makes
// each set star-shaped, and the controls are within their limits.
func (p *probe) at(ray []float64, t float64) (v, excess float64) {
	x, m, q := floats.ScaleTo(p.x, t, ray), p.Plant.Controls, p.Plant.Disturbances
	v, u := p.Value(p.gradient, x), p.Control(x)
	if !(v > 0 && floats.Dot(p.gradient, x) > 0) || p.saturates(u) {
		return v, math.Inf(1)
	}
	p.Plant.F(p.f, x)
	p.Plant.G(p.g, x)
	cost := p.Cost(x, u)
	h, size := cost, cost
	for i, slope := range p.gradient {
		drift, push := slope*p.f[i], slope*floats.Dot(p.g[i*m:(i+1)*m], u)
		h, size = h+drift+push, size+math.Abs(drift)+math.Abs(push)
	}
	if q > 0 {
		p.Plant.K(p.k, x)
	}
	for j := range q {
		var pull float64
		for i, slope := range p.gradient {
			pull += slope * p.k[i*q+j] / (2 * p.Gamma)
		}
		h += pull * pull
	}
	// Where L vanishes, H may be positive only by rounding error.
	excess = h / (cost + 1e-10*size)
	if math.IsNaN(excess) {
		return v, math.Inf(1)
	}
	return v, excess
}

// nearest is the share of the domain within which a ray is not examined. The
// linearised loop speaks for that part.
const nearest = 1e-5

// saturates reports whether a control is beyond its limit.
func (p *probe) saturates(u []float64) bool {
	for j, limit := range p.Limits {
		if u[j] != limit.Clamp(u[j]) {
			return true
		}
	}
	return false
}

// walk returns V at the first violation on a ray, or at the domain's edge. It
// reports whether the inequality holds there, and whether a control is at its
// limit. It gives up once V passes enough.
func (p *probe) walk(ray []float64, enough float64) (level float64, edge, saturated bool) {
	reach := p.domain.Reach(ray)
	end := p.cross(ray, enough, reach)
	good := 0.0
	for t := nearest * reach; good < end; t = min(end, 4*t, t+end/24) {
		v, excess := p.at(ray, t)
		if excess <= Slack {
			good, level = t, v
			continue
		}
		for k := 0; k < 12 && good > 0; k++ {
			middle := (good + t) / 2
			if v, excess := p.at(ray, middle); excess <= Slack {
				good, level = middle, v
			} else {
				t = middle
			}
		}
		saturated = good > 0 && p.saturates(p.Control(floats.ScaleTo(p.x, t, ray)))
		return level, saturated, saturated
	}
	return level, end == reach, false
}

// cross returns where V first reaches level along a ray, or else limit.
func (p *probe) cross(ray []float64, level, limit float64) float64 {
	value := func(t float64) float64 { return p.Value(nil, floats.ScaleTo(p.x, t, ray)) }
	low, high := 0.0, 1e-3*limit
	for v := value(high); v < level; v = value(high) {
		if high == limit {
			return limit
		}
		// V grows about as the square, so this step seldom overshoots by much.
		growth := 2.0
		if v > 0 {
			growth = max(1.1, min(8, math.Pow(level/v, 0.25)))
		}
		low, high = high, min(limit, growth*high)
	}
	for high-low > 1e-3*high {
		if middle := (low + high) / 2; value(middle) < level {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// minimise runs Nelder and Mead's search from the most promising starts.
func minimise(starts [][]float64, values []float64, f func(y []float64) float64) {
	order := make([]int, len(starts))
	floats.Argsort(slices.Clone(values), order)
	var tried [][]float64
	for _, k := range order {
		near := func(y []float64) bool { return floats.Distance(y, starts[k], 2) < 0.3 }
		if len(tried) < 8 && !slices.ContainsFunc(tried, near) {
			tried = append(tried, starts[k])
			// The caller's f keeps the best value seen, whatever ends the search.
			simplex.Minimize(context.Background(), f, starts[k], 0.1, min(40*len(starts[k]), 400))
		}
	}
}

// Search returns the largest set V ≤ c in the domain on which V > 0 and
// H ≤ Slack·L, less a margin. Inside it, V̇ ≤ γ²wᵀw − (1 − Excess)·L.
func (l Certificate) Search(ctx context.Context, d Domain, effort Effort) Set {
	p, n := newProbe(l, d), l.Plant.States
	count := min(32*n*n, 600)
	if effort == Thorough {
		count = min(200*n*n, 4000)
	}
	s, starts := Set{Level: math.Inf(1)}, sphere(n, count, 1)
	// Rays are compared up to twice the level so far, so that the optimiser has
	// a slope to follow.
	limit := func(y []float64) float64 {
		level, edge, saturated := p.walk(p.frame.point(y), 2*s.Level)
		if level < s.Level {
			s.Level, s.Filled, s.Saturated = level, edge, saturated
		}
		return level
	}
	levels := make([]float64, len(starts))
	for k, y := range starts {
		levels[k] = limit(y)
		if s.Level == 0 || ctx.Err() != nil {
			return Set{}
		}
	}
	if effort == Thorough && n > 1 {
		scale := s.Level
		minimise(starts, levels, func(y []float64) float64 {
			if s.Level == 0 {
				return 0
			}
			return limit(y) / scale
		})
	}
	for range 30 {
		s.Level *= 0.99
		if !(s.Level > 0) || ctx.Err() != nil {
			break
		}
		p.outline(&s, starts)
		if effort == Quick {
			return s
		}
		worst, excess := p.worst(s, starts)
		if excess <= Slack {
			s.Excess = min(Slack, 1.02*max(excess, 0))
			p.extend(&s)
			return s
		}
		level, _, saturated := p.walk(worst, p.Value(nil, worst))
		s.Level, s.Filled, s.Saturated = min(level, 0.95*s.Level), saturated, saturated
	}
	return Set{}
}

// edge returns the point of the set's boundary in y's direction.
func (p *probe) edge(y []float64, level float64) []float64 {
	ray := p.frame.point(y)
	floats.Scale(p.cross(ray, level, p.domain.Reach(ray)), ray)
	return ray
}

// outline sets the boundary and the volume.
func (p *probe) outline(s *Set, starts [][]float64) {
	n := float64(len(p.x))
	radii := make([]float64, len(starts))
	s.Boundary = make([][]float64, len(starts))
	for k, y := range starts {
		s.Boundary[k] = p.edge(y, s.Level)
		radii[k] = n * math.Log(floats.Norm(s.Boundary[k], 2)/floats.Norm(p.frame.point(y), 2))
	}
	s.LogVolume = floats.LogSumExp(radii) - math.Log(float64(len(radii)))
}

// extend sets the extent along each state.
func (p *probe) extend(s *Set) {
	n := len(p.x)
	s.Lower, s.Upper = make([]float64, n), make([]float64, n)
	include := func(x []float64) {
		for i, v := range x {
			s.Lower[i], s.Upper[i] = min(s.Lower[i], v), max(s.Upper[i], v)
		}
	}
	for _, x := range s.Boundary {
		include(x)
	}
	// An ellipsoid reaches furthest along these directions.
	for i := range n {
		y := mat.Row(nil, i, p.frame)
		include(p.edge(y, s.Level))
		floats.Scale(-1, y)
		include(p.edge(y, s.Level))
	}
}

// worst returns the state in the set with the largest H/L, which can lie in a
// pocket between the steps of every ray.
func (p *probe) worst(s Set, directions [][]float64) (x []float64, excess float64) {
	excess = math.Inf(-1)
	try := func(edge []float64, share float64) float64 {
		_, e := p.at(edge, max(share, 1e-3))
		if e > excess {
			x, excess = slices.Clone(p.x), e
		}
		return -min(e, 1e6)
	}
	// A point of the unit ball stands for a direction and a share of the way out.
	var starts [][]float64
	var values []float64
	for k, y := range directions {
		for step := range 6 {
			_, phase := math.Modf(float64(k) * math.Phi)
			share := min(1, (float64(step)+phase)/5)
			starts = append(starts, floats.ScaleTo(make([]float64, len(y)), max(share, 1e-3), y))
			values = append(values, try(s.Boundary[k], share))
		}
	}
	minimise(starts, values, func(y []float64) float64 {
		if size := floats.Norm(y, 2); size > 0 {
			return try(p.edge(y, s.Level), min(1, size))
		}
		return 1e6
	})
	return x, excess
}

// Excess returns the largest H/L at sample points of a set, which may have been
// found for another plant. It serves to compare plants that are alike.
func (l Certificate) Excess(d Domain, s Set) float64 {
	l.Limits = nil
	p, largest := newProbe(l, d), math.Inf(-1)
	for _, edge := range s.Boundary {
		for _, share := range []float64{0.05, 0.6, 1} {
			_, excess := p.at(edge, share)
			largest = max(largest, excess)
		}
	}
	return largest
}

// Outline returns about count points spread over the boundary of V ≤ level.
func (l Certificate) Outline(d Domain, level float64, count int, seed uint64) [][]float64 {
	p := newProbe(l, d)
	points := sphere(l.Plant.States, count, seed)
	for k, y := range points {
		points[k] = p.edge(y, level)
	}
	return points
}
