package identify

// The numbers that judge a remedy.
const (
	// Helpful is the least Gain that is not put down to chance.
	Helpful = 1.25
	// Decisive is the Gain that leaves no doubt: it removes three quarters of the
	// squared misfit.
	Decisive = 2
	// LeastMisfit is the least share of the states' movement that a remedy must
	// account for before a log is taken to need it. No rig is free of smaller faults.
	LeastMisfit = 0.01
	// negligibleMisfit is the misfit below which no remedy is sought.
	negligibleMisfit = 1e-3
	// nonlinearGain is what nonlinear terms must gain if the design is linear.
	// They make the guarantee local, so they must explain nearly all the misfit.
	nonlinearGain = 4.0
	// severalRatesGain is how much better several rates must do than the best one.
	severalRatesGain = 1.5
	// trendDegree is that of the polynomial which stands for a drift. A cubic follows
	// a rig that warms up, and is too stiff to stand in for a mode.
	trendDegree = 3
	// finestLag is the part of a row to which a delay is found.
	finestLag = 0.125
	// poorPrediction is the prediction error above which a delay is not believed.
	// Under feedback, a long one lets a model pass the closed loop off as the plant.
	poorPrediction = 0.5
	// roundingMisfit is the prediction error below which the residual is not tested.
	// It is then the error of the arithmetic, which always depends on the inputs.
	roundingMisfit = 1e-4
	// sameRate is how closely a state must follow another's derivative to be that
	// rate. It allows for the noise in a derivative.
	sameRate = 0.3
)

// The numbers that choose a model.
const (
	// significance is the squared t statistic that a term must reach. Chance gives
	// that to about one term in 15,000.
	significance = 16
	// heldOutFall is the factor on the held-out residual that earns a higher degree.
	heldOutFall = 0.9
	// The most terms tried for a linear and for a nonlinear design. The work grows
	// as their square.
	linearBudget, nonlinearBudget = 60, 150
	// exact is the prediction error below which no other window is worth trying,
	// and nearlyExact the one below which noise causes no bias worth removing.
	exact, nearlyExact = 1e-5, 1e-3
	// correlationErrors is the number of standard errors at which residuals count
	// as correlated, so that earlier states are no longer sound instruments.
	correlationErrors = 3
	// The search runs on leastSample to largestSample rows, as many as sampleWork
	// multiplications allow. More would steady its choices, and take longer.
	leastSample, largestSample, sampleWork = 4000, 24_000, 1_500_000
)

// The numbers that score a prediction.
const (
	// stillShare is the share of the liveliest stretch's squared movement below which
	// one with steady inputs is left out. It may hold only noise: an error of
	// 50%, the most that is accepted, is a quarter of the squared movement.
	stillShare = 0.25
	// shortestHorizon is the fewest rows that a prediction aims to span.
	shortestHorizon = 10
	// horizonMemories is its length against the log's memory. Over less, a model
	// could live off its initial state.
	horizonMemories = 6
	// longestGrowth is the logarithm of the most that an unstable mode may grow
	// over it, twentyfold. Beyond that, noise in the initial state would dominate.
	longestGrowth = 3
	// chanceErrors is the number of standard errors of the noise's variance that a
	// misfit must exceed, and leastFloor is the error of the integration.
	chanceErrors, leastFloor = 5, 1e-7
)

// The numbers that govern polishing by the simulation error.
const (
	// polishShare is the largest misfit, against the noise, at which it is tried.
	// It is the best fit only if noise is all that the model misses.
	polishShare = 0.5
	// polishWork bounds the multiplications in one round.
	polishWork = 2e8
	// polishAngle is the most radians per row at which its derivatives are accurate.
	polishAngle = 0.5
	// clearLoss is the rise in the prediction error at which it, or a delay, is given up.
	clearLoss = 1.1
	// noiseRange bounds how much more one state's rows may count than another's.
	noiseRange = 30
)
