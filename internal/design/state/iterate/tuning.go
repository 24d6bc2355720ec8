package iterate

// The numbers that choose the rows.
const (
	// A model's equation is fitted at pointsPerTerm states for each term, and at
	// leastPoints or more. Fewer would let the fit swing between the points.
	pointsPerTerm, leastPoints = 4, 200
	// runReach is the share of the box that an on-policy run may cross. A longer
	// run could leave the region under poor policies.
	runReach = 0.1
	// HoldOutEvery is the spacing of the plain intervals left out of the fit.
	HoldOutEvery = 5
	// rankThreshold is the singular value, with unit columns, that counts as
	// zero. It is just above the rounding of a log with twelve digits.
	rankThreshold = 1e-11
	// windowSample is the most rows on which windows are compared.
	windowSample = 24_000
	// pastBest is the rise in the estimated error that ends the search for a
	// window. A smaller one may be the scatter of the estimate.
	pastBest = 1.3
	// With this many windows, shorter ones cost more time than they repay.
	ampleWindowsPerWeight, ampleWindows = 40, 2000
)

// trialSettings are close enough to compare windows.
var trialSettings = Settings{Tolerance: 1e-4, MaxIterations: 20}

// The numbers that judge converged weights.
const (
	// doubtfulError is the estimated relative error that draws a warning.
	doubtfulError = 0.01
	// unsupportedError is the one that is rejected: at 100%, a controller cannot
	// be told from none.
	unsupportedError = 1
	// unsupportedPlain is the same for plain intervals, whose estimate is the less
	// cautious.
	unsupportedPlain = 0.5
	// approximateResidual and actorMisfit draw warnings that a basis is too small.
	// A control that is 5% off adds 0.25% to the cost.
	approximateResidual, actorMisfit = 0.01, 0.05
	// MetricPoints is the number of states at which controllers are compared.
	MetricPoints = 100
	// longestStretch bounds how far an axis is stretched in that comparison, so
	// that a state with next to no weight cannot dominate it.
	longestStretch = 30
	// stateCostDivisor leaves a little of Q in the yardstick for u, as the best
	// control may be none.
	stateCostDivisor = 100
)
