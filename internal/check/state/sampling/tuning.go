package sampling

// The numbers that decide whether a sampled loop passes.
const (
	// roundingGrowth is the growth per period that is put down to rounding error. The
	// continuous loop has been found stable, so a mode this slow is one of its own.
	roundingGrowth = 1e-13
	// delayMargin is the multiple of a log's delay at which the loop must still be
	// stable, as the delay is only an estimate.
	delayMargin = 1.5
	// freeGainMargin is the multiple of a free-order model's gain at which the loop
	// must still be stable. Noise flattens the peaks of such a model.
	freeGainMargin = 1.5
	// slowGrowth is the logarithm of the growth, over the whole log, below which a mode
	// of that model is ignored. Drift gives it such modes, on either side of stability.
	slowGrowth = 3
	// fragilePeak is the sensitivity peak that draws a warning. It is the textbook limit.
	fragilePeak = 2
	// periodsTried bounds the search for a period that passes, to about a hundredth
	// of the first.
	periodsTried = 6
)

// The numbers that choose the filter on a rate.
const (
	// longestFilter is its largest lag, in radians at the loop's fastest pole.
	longestFilter = 0.4
	// It may raise the sensitivity peak and the level by these factors. More would
	// buy a quieter control with margin.
	filterPeak, filterLevel = 1.05, 1.02
	// amplePeak is a sensitivity peak so low that it may always be reached.
	amplePeak = 1.25
	// filtersTried is how many of those are tried before plain differences.
	filtersTried = 2
)
