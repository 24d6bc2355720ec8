package tune

// The numbers that decide what a controller must suit.
const (
	// usefulNoise is the least default noise gain after a small test, against the floor that integral action
	// needs. It allows a loop about twice as quick as the plant.
	usefulNoise = 2
	// MostPeak is the highest limit on the peaks. It leaves a gain margin of 1%.
	MostPeak = 100
	// usablePeak is the highest that is advised for a fitted plant. Above it a loop rings, and a small change upsets it.
	usablePeak = 2.2
	// mostNoise is the largest factor on the noise gain that is tried for advice.
	mostNoise = 1e4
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
	// asGood is the factor on the load error within which a simpler controller is as good.
	asGood = 1.1
	// worthTerm is the factor on the cost that a derivative, a filter or a longer period must save. A rig would not show less.
	worthTerm = 1.05
	// worthFilter is the like for a notch or a low-pass filter, which its user must set up and keep on its resonance.
	worthFilter = 1.2
	// aboveFloor is the factor on the least noise gain of integral action, below which no retreat goes.
	aboveFloor = 1.05
	// widenedCost is the factor on the cost beyond which another model calls for a search from the start.
	widenedCost = 1.2
)
