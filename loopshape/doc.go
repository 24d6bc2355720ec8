// Package loopshape designs sampled H∞ controllers that hold a setpoint, from a plant's
// measured outputs and controls alone. It suits linear plants with lags, dead time or
// modes that nobody logs. For a nonlinear plant whose states are measured, use package
// solver.
//
// [Learn] and [Dataset] work from recorded logs, and [Solve] from a model. They choose
// the weights of Glover and McFarlane's design for the least error after a step load,
// within limits on the peaks of S and T and on the noise gain. The Riccati equations of
// the chosen design are solved by α-policy iteration.
//
// An error means that the input was unusable or the context ended. Otherwise the
// [Result] has a [Status], and only an [Accepted] one has a controller. Its checks are
// numerical evidence about models, not proof.
//
// The package does no I/O, and the same input always gives the same result.
//
// # From a log to a verdict
//
// This package holds the route. The stages are under internal/:
//
//  1. fit/record, fit/mend and fit/feedback keep, mend and screen the rows (dataset.go).
//  2. fit/freeorder fits a model, and the others that the log leaves plausible (fitted.go).
//     The log must show each control's effect (evidence.go).
//     [Solve] has design/process sample the given one (solve.go).
//  3. design/shape searches the weights, and design/coprime gives each one's controller
//     (design.go).
//  4. design/assess checks the controller as it is delivered, and design/transient
//     measures its steps. If none passes, advise.go tries looser limits.
package loopshape
