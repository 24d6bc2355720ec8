package loopshape

// The numbers that decide what a controller must suit.
const (
	// noiseShare is the part of a control's logged standard deviation that the noise gain
	// times the sensor noise may reach, by default. More would wear the actuator.
	noiseShare = 0.2
	// extremeDraws is the multiple of the fit's standard error by which the models for
	// the check of stability differ, each way. The furthest of twenty is then beyond three.
	extremeDraws = 2
	// slowOverLog is the logarithm of a mode's growth, over the whole log, below which the
	// log cannot tell it from an integrator.
	slowOverLog = 3
	// fittedShared is the share below which a fitted mode that does not decay is taken for
	// another output's copy of the same one. Noise leaves about a tenth of that.
	fittedShared = 0.05
	// exactSlow and exactShared are the like numbers for a given model, where they allow
	// for rounding alone. The first is per period.
	exactSlow, exactShared = 1e-7, 1e-6
	// quietLevel is the error of free runs, against an output's movement, below which a log shows the
	// plant at every frequency.
	quietLevel = 1e-6
	// alikeUnits is the ratio of gains within which a model's signals are left in the
	// rig's units, so that S is the one that its user would compute.
	alikeUnits = 10
	// mostPeak is the highest limit on the peaks. It leaves a gain margin of 1%.
	mostPeak = 100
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
	// unclearDoubt is the least doubt, over all frequencies, at which a path is described as
	// having no clear effect. Its gain is then within five standard errors of zero.
	unclearDoubt = 0.4
	// poorPrediction is the error of free runs that draws a warning. The model then misses a
	// quarter of the variance.
	poorPrediction = 0.5
)
