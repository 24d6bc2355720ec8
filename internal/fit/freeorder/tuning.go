package freeorder

// The numbers that choose a model.
const (
	// MaxOrder is the most poles for one output. Few logs determine more.
	MaxOrder = 8
	// noisePoles is the most that its noise has of its own: one for a drift, and one
	// for a disturbance.
	noisePoles = 2
	// weightPenalty is added to a score for each weight. Held-out rows add about 2
	// of themselves, at which one spare weight in six would be kept; with this, about
	// one in forty is.
	weightPenalty = 3
	// nearScore is the shortfall in score that a better delay may still make up.
	nearScore = 15
	// promptOrders is the highest order that is always tried with no delay.
	promptOrders = 2
	// rowsPerWeight is the fewest rows for each of the plant's weights.
	rowsPerWeight = 15
	// slowestZero is the least rate of a zero, in radians over the whole log. A slower
	// one sets a gain at rest that the log never shows.
	slowestZero = 6
	// cancelled is how near a zero must be to an unstable pole, against that pole's
	// speed, to cancel it. No controller could hold a plant with such a pair.
	cancelled = 0.5
	// barelyDriven is the like distance within which a stable mode is tried as noise. A
	// wider one would only cost time, as the held-out rows decide.
	barelyDriven = 0.3
	// faintInput is the share of an input's changes below which what it has at a frequency is no test. A step has 100 times that at
	// every frequency. The model's answer to it is used while it stays under largestAnswer times the output's deviation.
	faintInput, largestAnswer = 0.01, 10
	// longestDelay is the most rows of delay that are looked for.
	longestDelay = 512
	// fewSteps is the most levels in a run that make it a step test.
	fewSteps = 10
	// longestPast is the number of rows before a prediction that the largest model uses.
	longestPast = MaxOrder + noisePoles + 2
	// shortestRun is the fewest rows after those that a run must have, to say more
	// than its own initial state does.
	shortestRun = 30
)

// The numbers of the search for a model's weights.
const (
	// sketchRounds is the number of reweightings in a fit over frequency, and
	// sketchOrders the number of orders that get their own delays.
	sketchRounds, sketchOrders = 8, 4
	// settledGain is the gain in twice the log likelihood below which a search ends.
	// One standard error in one weight is worth 1.
	settledGain = 0.3
	// mostRounds and mostMoves bound the steps in the weights and in a delay.
	mostRounds, mostMoves = 25, 6
	// leastDamping and foldDamping keep a step out of directions that the log does not
	// determine, such as that of a pole and a zero of the noise which cancel.
	leastDamping, foldDamping = 1e-11, 1e-9
	// longestMemory is the slowest pole of a predictor. At 1 it would never settle.
	longestMemory = 1 - 1e-5
	// leastNoise is the error, against a signal's movement, that is only rounding.
	leastNoise = 1e-8
	// blocksPerFold is the number of blocks of rows that make up a fold.
	blocksPerFold = 10
	// mostRows bounds the rows that are fitted, and fewestPerMemory is the fewest that
	// averaging may leave within the log's memory. Averaging hides what is faster.
	mostRows, fewestPerMemory = 15_000, 50
)
