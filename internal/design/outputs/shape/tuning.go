package shape

// The numbers that bound a design.
const (
	// reserve is the share of each limit that the search aims for. The rest is for peaks
	// between its frequencies, and for lowering the order.
	reserve = 0.99
	// Spare is the factor on the peak that a PID takes back from that, as its order is not lowered.
	Spare = 1.008
	// StabilisedPeak is the limit on the peaks for a model on which the loop need only be
	// stable. It keeps the search from stepping across instability.
	StabilisedPeak = 5
	// lateGain is the most loop gain at frequencies where the dead time and the hold lag by
	// over half a turn. Below 1, no error in the dead time can upset the loop there. A
	// plant that grows is exempt, as it may need more.
	lateGain = 0.9
	// costOfOrder is the factor on the load error that a lower order may cost.
	costOfOrder = 1.02
	// worthwhile is the share of the load error that easing a limit must save, for that
	// limit to be called what holds the loop back. EasedNoise is how far the noise gain is eased.
	worthwhile, easedNoise = 0.15, 4
)

// The numbers of the model that is designed on.
const (
	// delayOrder is the most states for one delay, and delayStates the most for all.
	// Order 4 is right to a degree for a lag of up to 4 radians.
	delayOrder, delayStates = 4, 24
	// A mode whose logarithm grows by over hardGrowth in the dead time needs loop gain at
	// greater lags, and so hardDelayOrder.
	hardGrowth, hardDelayOrder = 0.25, 12
	// mostStates is the order to which a larger model is cut. The work goes as its cube.
	// With several controls it is statesEach for each, down to half of that.
	mostStates, statesEach = 40, 3
	// trustedLag is the phase lag of a delay, in radians, beyond which the loop must
	// suit any phase. No delay is known well enough to rely on it there.
	trustedLag = 30
	// lagStep is the most that this lag changes between two frequencies of the search.
	lagStep = 0.35
)

// The numbers of the search.
const (
	// penalty weighs the logarithm of an excess over a limit against that of the load error, to rank the starts.
	penalty = 4
	// startsFollowed is the number of starts for one loop. Several loops follow two.
	startsFollowed = 4
	// With up to fewPaths, those two are the best of startsFollowed after trialIterations steps.
	fewPaths, trialIterations = 4, 2
	// A descent takes at most mostIterations steps, shared out among the paths down to
	// fewestIterations. It ends sooner once two in a row save less than the share settled.
	mostIterations, fewestIterations, settled = 48, 10, 1e-3
	// polishEach is the evaluations of one simplex on a rough objective, for each number that it moves.
	polishEach = 30
	// boundsHeeded is the number of bounds whose slopes are taken. A local maximum counts as if
	// its logarithm were higher by nearBound.
	boundsHeeded, nearBound = 28, 0.4
	// atLimit is the share of its limit above which a figure holds a loop back.
	atLimit = 0.95
	// FarFromLimit is the share of the limit below which a model's peak need not be exact.
	FarFromLimit = 0.8
)

// belowDecay is the multiple of a mode's rate of decay that the grid takes for a pole's speed. It then reaches a thirtieth of that rate.
const belowDecay = 10
