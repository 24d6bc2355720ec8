package loopshape

// The numbers that decide what a controller must suit.
const (
	// noiseShare is the part of a control's logged standard deviation that the noise gain
	// times the sensor noise may reach, by default. More would wear the actuator.
	noiseShare = 0.2
	// usefulNoise is the least default noise gain after a small test, against the floor that integral action
	// needs. It allows a loop about twice as quick as the plant.
	usefulNoise = 2
	// feedbackRows is the most rows in which feedback is looked for.
	feedbackRows = 20_000
	// mostPeak is the highest limit on the peaks. It leaves a gain margin of 1%.
	mostPeak = 100
	// mostNoise is the largest factor on the noise gain that is tried for advice.
	mostNoise = 1e4
	// longestDelay is the most periods of dead time in a model.
	longestDelay = 1e6
	// periodRatio is the most that the period may differ from a log's step, either way.
	periodRatio = 1e4
)

// The numbers of the route to a verdict.
const (
	// formsChecked is the number of reduced controllers that are checked before the full one.
	formsChecked = 2
	// After a failed check, the search is repeated at most retreats times. The noise gain is
	// multiplied by retreat, and the peak's height above 1 by its root. Each time, the factor
	// is squared: the first costs little, and the last gives a much gentler loop.
	retreats, retreat = 4, 0.9
	// windupFloor is the controller's gain, against that at its bandwidth, below which its
	// state need not follow the applied control.
	windupFloor = 0.03
	// asGood is the factor on the load error within which a PI is as good.
	asGood = 1.1
	// poorPrediction is the error of free runs that draws a warning. The model then misses a
	// quarter of the variance.
	poorPrediction = 0.5
)
