// Package solver designs H∞ state-feedback controllers by α-policy iteration.
//
// For the plant ẋ = f(x) + g(x)u + k(x)w and the running cost
// Q(x) + uᵀRu − γ²wᵀw, it seeks the stabilising solution V ≥ 0 of the
// Hamilton–Jacobi–Isaacs equation, with the control u and the worst
// disturbance w that go with it. [Learn] and [Dataset] work from recorded
// logs, and [Solve] works from a model.
//
// An error means that the input was unusable or the context ended. Otherwise
// the [Result] has a [Status], and only an [Accepted] result has passed every
// check. The checks are numerical evidence over a stated region, not proof.
//
// The package does no I/O, and the same input always gives the same result.
package solver
