package loworder

// The numbers that choose the models.
const (
	// plausibleLoss is the log likelihood by which a model may fall short of the best. It is
	// three standard errors in one number.
	plausibleLoss = 4.5
	// numberPenalty is the log likelihood that a further number must gain. Chance gives that once in twenty.
	numberPenalty = 2
	// tiePenalty is the like for a form that is less plain than two lags, with as many numbers.
	tiePenalty = 1
	// ringPenalty is the like for a resonance. It may pick the loudest of some fifty frequencies in the noise.
	ringPenalty = 4
	// promising is the score by which an explanation may trail the best, and still win once its form is chosen afresh.
	// Beyond it, the log contradicts a sign that was stated.
	promising = 20
	// ownPlant is the log likelihood that one run must gain by a plant of its own. With five numbers, chance gives that once in ten thousand.
	ownPlant = 13
	// faint is the share of the output's movement that a simpler explanation may miss. What it leaves out is then
	// detail that a plant of another kind might have shown as well.
	faint = 0.05
	// byEyeError is the share that a fit by eye may miss, and still count against an explanation with several mishaps.
	byEyeError = 0.3
	// What a model misses at under one part in slowerThanLoop of its crossover is a load, and not an error that costs margin.
	slowerThanLoop = 30
	// mostUnexplained is the share of the response that is allowed for as an unknown error. At three eighths no loop keeps the usual peak.
	mostUnexplained = 0.3
	// provenDamping is the least that a bump test can vouch for. A disturbance that comes and goes looks like less.
	provenDamping = 0.3
	// delayError is the share by which a dead time is never taken to be known.
	delayError = 0.2
	// An output has left its course once it is off by the share onsetShare of its range, and by onsetErrors standard errors.
	// One that is back within onsetRows had a blip.
	onsetShare, onsetErrors, onsetRows = 0.05, 5, 4
	// bumpMoves is the most in a bump test: up, down past the start and back, with one to spare.
	bumpMoves = 4
	// leastNoise is the error, against an output's spread, that is not held against a model. No
	// few lags describe a real plant more closely.
	leastNoise = 1e-3
	// mostPlausible is the number of models on which a loop must meet its peak. They are those that
	// differ most, and on the rest it must be stable. Responses within the share alike count as one.
	mostPlausible, alike = 16, 0.01
	// leastSpread is the least standard deviation of a control, against its range. It is that of a bump
	// after a tenth of the log, as the rest before a step counts whether it was logged or not.
	leastSpread = 0.3
	// unseenDamping is the least of a pair of poles in a log that lags explain as well. A step overshoots by three quarters there.
	unseenDamping = 0.1
	// shortestLag is in rows. A shorter one passes for dead time.
	shortestLag = 0.1
	// shortestRun is the fewest rows that say more than a start and a noise model can explain.
	shortestRun = 20
	// clearJump is the share of its range that an input must move in one row, to end a rest.
	clearJump = 0.1
	// fewestReadings is the fewest that can fix two lags and their noise, with some to spare.
	fewestReadings = 10
	// shortGap is the share of a log that is bridged by a line.
	shortGap = 0.02
	// MostInputs is the most inputs, and again outputs, and mostRuns the most runs, that are fitted. The work goes as their squares.
	MostInputs, mostRuns = 4, 12
)

// The numbers of the search.
const (
	// A log is averaged down to usualRows. If that leaves under rowsPerRadian at the plant's crossover, up to mostRows are kept.
	usualRows, mostRows, rowsPerRadian = 700, 4000, 5
	// echoShare is the share of a log from which a dead time may be the time between two of its moves.
	echoShare = 0.05
	// movesBlocks is the number of blocks over which a control's moves are counted.
	movesBlocks = 200
	// scanDrift is the number of times in a log that the level is taken to change, before the drift is fitted.
	scanDrift = 30
	// mostIterations bounds a descent, which ends sooner once a step gains less than settledLoss.
	mostIterations, settledLoss = 30, 0.03
	// mostForms is the most forms of the best scenario that are profiled, and mostStories the most other scenarios.
	mostForms, mostStories = 4, 3
	// An explanation has up to mostMishaps. Each round follows the best storiesFollowed, and each kind's best guessesFollowed.
	mostMishaps, storiesFollowed, guessesFollowed = 3, 3, 2
	// A profile takes up to mostStrides, from firstStride to longestStride long. The feature is held to one
	// part in pullStiffness of its distance.
	mostStrides, firstStride, longestStride, pullStiffness = 7, 0.05, 1.0, 12
)
