package guarantee

// The numbers that decide a verdict on a controller.
const (
	// residualLimit is the default limit on the equation's relative residual. It
	// equals the slack of the guarantee, which a larger residual would use up.
	residualLimit = 0.1
	// linearAllowance is the most by which a linear loop's level may exceed γ: a
	// little over the error that P is allowed. With no disturbances, its square
	// bounds the cost against V.
	linearAllowance = 1.001
	// nonlinearAllowance is the same for a nonlinear loop. It is 1/√(1−ε) for the
	// guarantee's slack, rounded up. More would give larger sets and a weaker promise.
	nonlinearAllowance = 1.06
	// positiveRounding is how far V's least curvature may be below zero, against
	// its greatest, by rounding error alone.
	positiveRounding = 1e-13
	// leastDefinite is the least eigenvalue at which a Q with unit diagonal counts
	// as definite. Below it, V may all but vanish along some direction.
	leastDefinite = 1e-6
	// V may then dip below zero by its estimated error, within these bounds. The
	// first is the error of a clean log. Beyond the second, a wrong root could pass.
	shallowDip, deepestDip = 1e-6, 0.02
	// collapsed is how many times narrower, along each state, the linear controller's
	// set may be and still serve for comparison. Beyond that it has failed for want
	// of slack, and says nothing of where that controller works.
	collapsed = 30
	// periodMargin is the multiple of a noise-free log's step at which the loop must
	// still be stable, not to draw a warning. It amounts to a gain margin of two.
	periodMargin = 2
	// levelCaution widens the stated error of the least level, which is far from
	// linear in the fit. Too little would call a feasible problem infeasible.
	levelCaution = 2
	// unbounded is a spread that only a failure on some replica gives.
	unbounded = 1e100
)
