package grow

import "math"

// boxShares are the parts of the domain over which a design is grown. Smaller
// steps would keep the right root more surely, and take longer.
var boxShares = []float64{0.25, 0.5, 0.75, 1}

// The numbers that choose among designs.
const (
	// clearlyLarger is the gain in a set's log volume that counts. Less is within
	// the scatter of a quick search.
	clearlyLarger = 0.02
	// sameVolume is the rounding error in a log volume.
	sameVolume = 1e-9
	// clearlyCloser is the factor on the residual for which a higher degree is
	// worth its terms, when both sets fill the domain.
	clearlyCloser = 0.5
	// closeEnough is the residual at which no higher degree is tried. It is the
	// one that would draw a warning.
	closeEnough = 0.01
	// The most terms in a critic and in a policy that are chosen automatically.
	// More could enlarge the set, at a cost that grows as their cube.
	autoCriticTerms, autoPolicyTerms = 210, 350
	// symmetryTolerance is the rounding error allowed in a plant that is odd.
	symmetryTolerance = 1e-9
)

// The numbers that widen a set.
const (
	// firstWidening is how far beyond the last set a stage is fitted. Further
	// gains more when it works, and fails more often.
	firstWidening = 1.5
	// retreat is the power to which that factor is raised after a failure.
	retreat = 0.4
	// leastWidening and mostStages end the search.
	leastWidening, mostStages = 1.02, 16
)

// The numbers that pad a running cost which nearly vanishes.
const (
	// decayDivisor sets the padding, and the floor on a row's size, at that part
	// of V's slowest decay. More padding gives more slack, and a less exact design.
	decayDivisor = 10
	// curvatureFloor is the share of V's largest curvature that every state gets.
	curvatureFloor = 1e-3
	// paddingHalvings bounds the attempts to keep the padded problem feasible.
	paddingHalvings = 8
)

// startShares are the distances, as shares of the domain, from which a design that
// is chosen automatically must settle as often as the linear one does.
var startShares = []float64{0.1, 0.3, 0.6, 0.9}

// The numbers of those runs.
const (
	// otherDirections is the number of them beside the axes.
	otherDirections = 8
	// A run has settled within settledShare of the domain, and has run away beyond
	// runawayShare. Between them it has settlingTimes of the slowest time constant.
	settledShare, runawayShare, settlingTimes = 0.01, 10.0, 20
	// settlingTolerance is the error of each step, and settlingBudget the most
	// evaluations in a run. Only the outcome matters, not the path.
	settlingTolerance, settlingBudget = 1e-4, 20_000
	// muchLarger is the gain in log volume, a doubling, for which a set that fills the
	// domain is worth some starts beyond it.
	muchLarger = math.Ln2
)
