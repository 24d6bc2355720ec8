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
//  1. clean/dataset keeps and mends the rows (dataset.go).
//  2. fit/feedback screens them, and fit/freeorder fits a model with the others that the
//     log leaves plausible. check/outputs/assess judges the log (learn.go).
//     [Solve] has fit/process sample the given model instead (solve.go).
//  3. design/outputs/shape searches a structure's controllers on that family (design.go).
//  4. check/outputs/assess checks the controller as it is delivered. If none passes,
//     advise.go tries looser limits.
package loopshape
