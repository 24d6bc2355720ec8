package diagnose

// The numbers that decide whether a log is refused.
const (
	// predictionLimit is the largest prediction error accepted. Beyond it the
	// model misses a quarter of the variance, and is a poor guide to a design.
	predictionLimit = 0.5
	// disturbedPredictionLimit is the same when a disturbance acts unlogged. That
	// may account for most of the movement, and the estimated error then decides.
	disturbedPredictionLimit = 0.9
	// noiseShareLimit is the share of noise at which a state's effect is unknown:
	// least squares would shrink it by half.
	noiseShareLimit = 0.5
	// A log is refused for want of a rate if that cuts the misfit by rateGain.
	// An extra state soaks up some of an unlogged disturbance, and one that is
	// not a rate has more freedom still, so they need more.
	rateGain, disturbedRateGain, hiddenGain = 2, 4, 3
	// largeMisfit is the share of the movement that states beyond a first rate
	// must account for, as every real plant has more of them.
	largeMisfit = 0.1
	// grossMisfit is enough for a first rate, however much is left.
	grossMisfit = 0.2
	// distantRanges is how many times its own range a state must stay from the
	// operating point, for the model to be an extrapolation there.
	distantRanges = 2
	// nearOrigin is the share of its range within which a state must come to zero,
	// for the log to speak for a design about the origin.
	nearOrigin = 0.1
	// An input or a state is dependent if the other signals explain it to within
	// this share. An input is often a rounded function of the states.
	dependentInput, dependentState = 1e-5, 1e-11
	// excitationPoints is the number of rows on which that is tested.
	excitationPoints = 1024
)

// The numbers that choose what is said.
const (
	// likeRemoved is the share of what a further state removes that a trend must
	// remove too, for drift to be blamed.
	likeRemoved = 0.9
	// adviceDivisor gives the part of the bar for a refusal that earns a warning.
	adviceDivisor = 3
	// mostlyNoise is the share of the prediction error at which noise is blamed.
	mostlyNoise = 0.8
	// The trapezoid's error is mentioned above leastBias, and above biasShare of
	// the prediction error, which would otherwise hide it.
	leastBias, biasShare = 1e-3, 0.1
	// coarseStep is the angle, in radians per row, at which a mode is undersampled.
	coarseStep = 0.5
)
