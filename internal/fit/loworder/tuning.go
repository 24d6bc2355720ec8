package loworder

// The numbers that choose the models.
const (
	// plausibleLoss is the log likelihood by which a model may fall short of the best. It is
	// three standard errors in one number.
	plausibleLoss = 4.5
	// numberCharge is the log likelihood that a further number must gain. Chance gives that once in twenty.
	numberCharge = 2
	// tieCharge is the like for a form that is less plain than two lags, with as many numbers.
	tieCharge = 1
	// ringCharge is the like for a resonance beside a lag. It may pick the loudest of some fifty frequencies in the noise.
	ringCharge = 4
	// startCharge is the like for each step away from a start at rest. Chance gives it about once in a thousand.
	startCharge = 6
	// A plain fit takes the place of one whose errors are not steady noise, if its free run misses by at most
	// plainFactor times as much, or by the share plainError of the output's movement.
	plainFactor, plainError = 2, 0.1
	// mostDrifted is the error of a free run at which the drift explains half of the variance.
	mostDrifted = 0.7
	// plainMargin is the log likelihood for each row that an unknown first step must gain in such a fit. It cuts the errors by a fifth.
	plainMargin = 0.22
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
	// firstRows is the number that are too few to show a rest.
	firstRows = 4
	// shortGap is the share of a log that is bridged by a line.
	shortGap = 0.02
	// MostInputs is the most inputs, and again outputs, and mostRuns the most runs, that are fitted. The work goes as their squares.
	MostInputs, mostRuns = 4, 12
)

// The numbers of the search.
const (
	// A log is averaged down to usualRows. If that leaves under rowsPerRadian at the plant's crossover, up to mostRows are kept.
	usualRows, mostRows, rowsPerRadian = 700, 4000, 5
	// movesBlocks is the number of blocks over which a control's moves are counted.
	movesBlocks = 200
	// scanDrift is the number of times in a log that the level is taken to change, before the drift is fitted.
	scanDrift = 30
	// mostIterations bounds a descent, which ends sooner once a step gains less than settledLoss.
	mostIterations, settledLoss = 30, 0.03
	// mostForms is the most forms that are profiled.
	mostForms = 4
	// A profile takes up to mostStrides, from firstStride to longestStride long. The feature is held to one
	// part in pullStiffness of its distance.
	mostStrides, firstStride, longestStride, pullStiffness = 7, 0.05, 1.0, 12
)
