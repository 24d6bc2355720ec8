package solver

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/verify"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// growth designs on a nonlinear model. It holds V's curvature at the origin at
// the Riccati solution, which keeps the right root, and fits the higher terms
// over a part of the domain that widens step by step.
type growth struct {
	*design
	// g is the game that results are checked against. Padding adds xᵀ·padding·x
	// to its cost in the design, or is nil.
	g       *game
	padding *mat.Dense
	// reference solves the linear model with the padding, and shape is P without.
	reference riccati.Solution
	shape     *mat.Dense
}

// stage is the design over one set of points, with its quickly checked set.
type stage struct {
	*growth
	trajectory
	fit, heldOut [][]float64
	set          verify.Set
}

func (s *stage) controller() *Controller { return &Controller{s.Weights, s.g} }

func (s *stage) usable() bool { return s != nil && s.set.Level > 0 }

// larger reports whether s has a clearly larger set than other.
func (s *stage) larger(other *stage) bool {
	return s.usable() && (!other.usable() || s.set.LogVolume > other.set.LogVolume+0.02)
}

// padded returns the game that is iterated on.
func (gr *growth) padded() *game {
	g := *gr.g
	if gr.padding != nil {
		g.cost = func(x []float64) float64 { return gr.g.cost(x) + linalg.Quadratic(gr.padding, x) }
	}
	return &g
}

// collocation returns the rows at the points, each divided by the linear
// design's running cost there.
func (gr *growth) collocation(fit, heldOut [][]float64) *modelBased {
	g, p, gain := gr.padded(), gr.reference.P(), gr.reference.Gain()
	floor, u := decay(gr.local, gain)/10, make([]float64, g.m)
	return &modelBased{plant: gr.plant, fit: fit, heldOut: heldOut, gain: gain, size: func(x []float64) float64 {
		for j := range u {
			u[j] = floats.Dot(gain.RawRowView(j), x)
		}
		return g.cost(x) + g.controlCost(u) + floor*linalg.Quadratic(p, x)
	}}
}

// solve iterates over the points, from the higher terms of a critic or of none.
func (gr *growth) solve(ctx context.Context, fit, heldOut [][]float64, from []float64) (*stage, error) {
	g := gr.padded()
	held, start := termsOfDegree(g.Critic, 2), g.quadraticWeights(gr.reference.P())
	if linalg.Largest(gr.reference.P()) == 0 {
		// With no curvature, a cubic term would make V negative.
		held = append(held, termsOfDegree(g.Critic, 3)...)
	}
	for k, w := range from {
		if !slices.Contains(held, k) {
			start[k] = w
		}
	}
	t, err := iterate(ctx, g, newLeastSquaresStepper(g, gr.variant(gr.collocation(fit, heldOut)), Weights{Critic: start}, held), gr.settings)
	return &stage{growth: gr, trajectory: t, fit: fit, heldOut: heldOut}, err
}

// check finds the stage's set, if it converged to within any stated tolerance.
func (s *stage) check(ctx context.Context, effort verify.Effort) *stage {
	s.set = verify.Set{}
	if tolerance := s.settings.ResidualTolerance; s.failure == "" && (tolerance == 0 || s.residual() <= tolerance) {
		s.set = s.loop(s.controller(), s.shape).Search(ctx, s.domain, effort)
	}
	return s
}

func (s *stage) measure() measurement {
	return s.collocation(s.fit, s.heldOut).measure(&Controller{s.Weights, s.padded()})
}

func (s *stage) residual() float64 {
	m := s.measure()
	return max(m.residuals.Fit, m.residuals.HeldOut)
}

// overBox grows the design over the whole domain, in four steps. It returns the
// last stage that has a set, or else the first.
func (gr *growth) overBox(ctx context.Context) (*stage, error) {
	around, _ := gr.box.aroundOrigin()
	count, box := pointCount(gr.g), verify.Box(around.Lower, around.Upper)
	var stages []*stage
	var from []float64
	for _, share := range []float64{0.25, 0.5, 0.75, 1} {
		points := around.points(count + count/2)
		for _, x := range points {
			floats.Scale(share*min(1, gr.domain.Reach(x)/box.Reach(x)), x)
		}
		s, err := gr.solve(ctx, points[:count], points[count:], from)
		if err != nil {
			return nil, err
		}
		if stages, from = append(stages, s), s.Critic; s.failure != "" {
			break
		}
	}
	for _, s := range slices.Backward(stages) {
		if s.check(ctx, verify.Quick).usable() {
			return s, nil
		}
	}
	return stages[0], nil
}

// within returns points spread through a controller's set, widened by a factor.
func (gr *growth) within(c *Controller, level, factor float64) (fit, heldOut [][]float64) {
	spread := func(count int, seed uint64) [][]float64 {
		edges, points := gr.loop(c, gr.shape).Outline(gr.domain, level, count, seed), make([][]float64, count)
		for k := range points {
			edge := edges[k%len(edges)]
			_, share := math.Modf(float64(k+int(seed)) * math.Phi)
			points[k] = floats.ScaleTo(make([]float64, len(edge)), math.Cbrt(share)*min(factor, gr.domain.Reach(edge)), edge)
		}
		return points
	}
	return spread(pointCount(gr.g), 2), spread(pointCount(gr.g)/2, 3)
}

// overSet grows the design from a seed's set: each stage is fitted a little
// beyond the last one's, for as long as that enlarges it.
func (gr *growth) overSet(ctx context.Context, seed *stage) (best *stage, err error) {
	factor := 1.5
	for count := 0; count < 16 && factor > 1.02; count++ {
		var from []float64
		if best.usable() {
			seed, from = best, best.Critic
		}
		fit, heldOut := gr.within(seed.controller(), seed.set.Level, factor)
		s, err := gr.solve(ctx, fit, heldOut, from)
		if err != nil {
			return nil, err
		}
		if s.check(ctx, verify.Quick).larger(best) {
			if best = s; s.set.Filled {
				break
			}
		} else {
			factor = math.Pow(factor, 0.4)
		}
	}
	return best, nil
}

// linearStage returns the Riccati solution itself, in the game's bases.
func (gr *growth) linearStage(ctx context.Context) (*stage, error) {
	g := gr.padded()
	t, err := iterate(ctx, g, &lyapunovStepper{g: g, point: gr.reference.Point}, gr.settings)
	s := &stage{growth: gr, trajectory: t}
	if s.set = gr.loop(s.controller(), gr.shape).Search(ctx, gr.domain, verify.Quick); s.usable() {
		s.fit, s.heldOut = gr.within(s.controller(), s.set.Level, 1)
		if tolerance := gr.settings.ResidualTolerance; tolerance > 0 && s.residual() > tolerance {
			s.failure = "the linear design's residual is over the limit"
		}
	}
	return s, err
}

// widest returns the design with the largest set for the game's bases, or one
// over the whole domain if that fills it. Seed has a set to grow from, or none.
func (gr *growth) widest(ctx context.Context, seed *stage) (*stage, error) {
	best, err := gr.overBox(ctx)
	if err != nil || (best.usable() && best.set.Filled) {
		return best, err
	}
	if !seed.usable() {
		seed = best
	}
	if !seed.usable() {
		return best, nil
	}
	s, err := gr.overSet(ctx, seed)
	if s.larger(best) {
		best = s
	}
	return best, err
}

// paddings returns nil and, if the linear design's running cost nearly vanishes
// along some direction, a small addition to Q. There the dissipation inequality
// has no slack, and any error in V would break it.
func (d *design) paddings(g *game, reference riccati.Solution) []*mat.Dense {
	p, gain, scale := reference.P(), reference.Gain(), d.box.scale()
	var largest float64
	for i, s := range scale {
		largest = max(largest, p.At(i, i)*s*s)
	}
	for i, s := range scale {
		p.Set(i, i, p.At(i, i)+1e-3*largest/s/s)
	}
	p.Scale(decay(d.local, gain)/10, p)
	var cost mat.Dense
	u := gain.Slice(0, g.m, 0, g.n)
	cost.Product(u.T(), g.R, u)
	cost.Add(&cost, d.local.Q)
	cost.Sub(&cost, p)
	if largest == 0 || linalg.Definiteness(mat.NewSymDense(g.n, cost.RawMatrix().Data)) > 0 {
		return []*mat.Dense{nil}
	}
	return []*mat.Dense{nil, p}
}

// newGrowth halves the padding until the linear model has a solution with it.
// It returns nil if none does.
func (d *design) newGrowth(g *game, padding, shape *mat.Dense) *growth {
	for range 8 {
		local := d.local.At(g.Gamma)
		if padding != nil {
			var sum mat.Dense
			sum.Add(local.Q, padding)
			local.Q = mat.NewSymDense(g.n, sum.RawMatrix().Data)
		}
		if reference := riccati.Solve(local); reference.Verdict == riccati.Solved {
			return &growth{d, g, padding, reference, shape}
		}
		if padding == nil {
			break
		}
		padding = mat.DenseCopyOf(padding)
		padding.Scale(0.5, padding)
	}
	return nil
}

// grow returns the design with the largest checked set.
func (d *design) grow(ctx context.Context, g *game, reference riccati.Solution) (*Result, error) {
	var best *stage
	for _, padding := range d.paddings(g, reference) {
		gr := d.newGrowth(g, padding, reference.P())
		if gr == nil || (best.usable() && best.set.Filled) {
			continue
		}
		s, err := gr.best(ctx)
		if err != nil {
			return nil, err
		}
		if best == nil || s.larger(best) {
			best = s
		}
	}
	r := d.judge(ctx, best.g, best.trajectory, reference, func(c *Controller) measurement {
		var m measurement
		if best.fit != nil {
			m = best.measure()
		}
		if d.settings.ResidualTolerance == 0 {
			m.advice = ""
		}
		d.measureFit(&m, c, func(replica *design) (Weights, bool) { return best.repeat(ctx, replica) })
		return m
	})
	if r.Start = StartRiccati; best.padding != nil {
		r.Warnings = append(r.Warnings, "the running cost nearly vanishes along some direction, so Q was raised slightly in the design to leave the check a margin; the guarantee is for Q as given")
	}
	return r, ctx.Err()
}

// repeat redoes a stage on a design with another plant.
func (s *stage) repeat(ctx context.Context, on *design) (Weights, bool) {
	gr := on.newGrowth(s.g, s.padding, s.shape)
	if gr == nil {
		return Weights{}, false
	}
	if s.controller().linear() {
		return s.g.linearWeights(gr.reference.P(), gr.reference.Gain()), true
	}
	again, err := gr.solve(ctx, s.fit, s.heldOut, s.Critic)
	return again.Weights, err == nil && again.failure == ""
}
