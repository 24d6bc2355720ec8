package solution

// Method is a variant of α-policy iteration.
type Method string

// The variants. Learn has the first two, and Solve the other two.
const (
	// OffPolicy iterates on the log itself.
	OffPolicy Method = "off-policy"
	// FittedModel is ModelBased on a model fitted to the log.
	FittedModel Method = "fitted-model"
	ModelBased  Method = "model-based"
	OnPolicy    Method = "on-policy"
)

// Start names the weights from which an iteration sets out.
type Start string

// The starts.
const (
	// StartAuto tries StartZero and StartRiccati, the latter first if the
	// plant is unstable, and then StartHighGain if neither is accepted. On a
	// nonlinear model it is StartRiccati, unless Settings.Plain is set.
	StartAuto Start = "auto"
	// StartZero is all weights zero.
	StartZero Start = "zero"
	// StartRiccati solves the Riccati equation of the plant's linear model.
	StartRiccati Start = "riccati"
	// StartHighGain is four times StartRiccati, for a nonlinear plant that needs
	// more control far from the origin. It is not a value for Settings.Start.
	StartHighGain Start = "high-gain"
	// StartInitial stands for Settings.Initial in a Result. It is not a
	// value for Settings.Start.
	StartInitial Start = "initial"
)
