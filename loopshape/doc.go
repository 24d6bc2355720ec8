// Package loopshape is for callers who tune a PID, or design an H∞ controller that holds a setpoint, with no problem file.
// It needs only a plant's measured outputs and controls, as samples, a frequency response or a model.
// It suits plants with lags, dead time, a gain that changes, or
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
//  2. fit/feedback screens them, and fit/choose fits a model with the others that the
//     log leaves plausible. check/outputs/assess judges the log (learn.go).
//     [Solve] has fit/process sample the given model instead (solve.go).
//  3. decide/tune has design/outputs/shape search each structure's controllers on that family,
//     and decide/judge judge them and the present tuning alike. If none passes, it tries looser limits.
//  4. It delivers the best, and design/outputs/steer adds the setpoint path.
//
// If fit/curved finds that the gain changes along the range, decide/schedule adds a controller that
// follows it to the fixed ones.
package loopshape
