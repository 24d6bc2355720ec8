package solver

// The numbers that choose a route, and a result among those that it gives.
const (
	// quietLevel is the noise, against the states' movement, below which a log is
	// taken to have none. Plain intervals are then the more accurate.
	quietLevel = 1e-5
	// wideProblem is the number of weights above which a problem with linear bases
	// goes straight to the fitted model. The model has one equation per state in
	// each window where off-policy α-PI has one in all, and is far cheaper.
	wideProblem = 100
	// defaultStride is the number of steps in a plain interval. It is enough for a
	// quadrature rule of high order, and is cut to leave intervalsPerUnknown.
	defaultStride, intervalsPerUnknown = 10, 3
	// keptSet is the share of the fitted model's checked set that an off-policy
	// result must have, to be preferred for its accuracy.
	keptSet = 0.8
	// closeFit is the residual at which other starts are not worth trying.
	closeFit = 1e-3
	// clearlyLower is the factor on the residual at which a later start wins. Two
	// that reach the same root differ by less.
	clearlyLower = 0.9
	// highGain is the multiple of the Riccati solution in StartHighGain.
	highGain = 4
	// mostHalvings bounds the boxes tried for a critic whose curvature is free.
	mostHalvings = 4
)

// The numbers of the search for the least γ.
const (
	// gammaBracket is the ratio of the two levels that end it.
	gammaBracket = 1.004
	// gammaReach is the factor, either way, beyond which it does not look.
	gammaReach = 1e6
	// confirmedGamma is how near to the Riccati equation's own least level the
	// result must be, not to count as an estimate.
	confirmedGamma = 1.01
)

// weightFactors are the multiples of R that are tried for a loop that is too fast.
// Each makes the loop about half as fast as the last, and then the steps lengthen.
var weightFactors = []float64{3, 10, 30, 100, 300, 1e3, 1e4, 1e5, 1e6, 1e8}
