// Package solver designs H∞ state-feedback controllers by α-policy iteration.
//
// For the plant ẋ = f(x) + g(x)u + k(x)w and the running cost
// Q(x) + uᵀRu − γ²wᵀw, it seeks the stabilising solution V ≥ 0 of the
// Hamilton–Jacobi–Isaacs equation, with the control u and the worst
// disturbance w that go with it. [Learn] and [Dataset] work from recorded
// logs, and [Solve] works from a model.
//
// An error means that the input was unusable or the context ended. Otherwise
// the [Result] has a [Status]. Only an [Accepted] result has passed every
// check, and it has a [Guarantee]. That is numerical evidence about a model,
// not proof.
//
// The package does no I/O, and the same input always gives the same result.
//
// # From a log to a verdict
//
//  1. internal/fit/record keeps the rows, cuts them at gaps and divides them into
//     folds (dataset.go).
//  2. internal/fit/reduce integrates them over windows, and internal/fit/identify fits a
//     model to those integrals (learn.go).
//  3. The log is judged by how that model predicts held-out folds, whatever the
//     cost (diagnose.go).
//  4. internal/kernel/riccati solves the model's linear part, or shows that nothing can
//     (design.go, unsolved.go).
//  5. α-policy iteration (iterate.go) runs on the log (offpolicy.go) or on the
//     model: by Lyapunov steps if that is linear (lyapunov.go), and otherwise
//     over a growing region (grow.go). route.go chooses between them.
//  6. The weights are checked (check.go), and internal/design/verify finds what the
//     controller does to the model (certify.go).
//
// [Solve] enters at step 4, with the linear part from tangent.go. The kernels
// are in internal/kernel/linalg and, for extended precision, internal/kernel/wide.
//
// # Symbols
//
//	x, u, w     states, controls and disturbances, as deviations
//	n, m, q     their numbers
//	A, B, K     f's Jacobian, g and k at the origin
//	γ           the attenuation level
//	W           diag(R, −γ²I), the weight of (u, w)
//	ℓ, L        the running cost, and its part Q(x) + uᵀRu
//	V, P        the value function, and its curvature: V ≈ xᵀPx
//	ρ, φ, ψ     the bases of V (critic), u (actor) and w (disturbance)
//	z           the weights that are iterated on; zᵢ, uᵢ, wᵢ, ℓᵢ at step i
//	α           the step size
//	η           a window over a log
//	∫, Δρ       the integral against η, and ρ's change, −∫η′ρ
//	r           the coefficients of z in one window's equation
//	H, ε        L + ∇Vᵀ(f + gu) + |kᵀ∇V|²/(4γ²), and the slack in H ≤ εL
//	c           the level of the checked set V ≤ c
package solver
