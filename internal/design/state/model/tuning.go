package model

const (
	// samplePoints is the least number of states at which a function is sampled.
	// More would find a narrower feature, at a cost in every check.
	samplePoints = 200
	// hullValues bounds the numbers behind the hull of a log, and so its work.
	hullValues = 8000
	// restTolerance is the largest rate at the origin, against the largest in the
	// region, that counts as rest. It passes a steady value given to eight digits.
	restTolerance = 1e-8
	// formTolerance is how far a plant may be from linear, or a cost from
	// quadratic, and count as that. It is just above the error of the differences.
	formTolerance = 1e-9
	// curvatureTolerance is the relative error of a cost's second differences.
	curvatureTolerance = 1e-6
	// kinkShare is the change of slope, against the mean slope over the region, that
	// is named as a kink. Curvature gives far less over the step used.
	kinkShare = 1e-3
	// unseenState is the share of the largest cost below which a state's own is
	// rounding error.
	unseenState = 1e-13
)
