// Package solver is for callers who measure a plant's whole state, and want H∞ state feedback by α-policy iteration.
// For a PID, start with package alphapi instead.
//
// For the plant ẋ = f(x) + g(x)u + k(x)w and the running cost
// Q(x) + uᵀRu − γ²wᵀw, it seeks the stabilising solution V ≥ 0 of the
// Hamilton–Jacobi–Isaacs equation, with the control u and the worst
// disturbance w that go with it. [Learn] and [Dataset] work from recorded
// logs, and [Solve] works from a model. To hold a setpoint from outputs alone, use
// package loopshape.
//
// An error means that the input was unusable or the context ended. Otherwise
// the [Result] has a [Status]. Only an [Accepted] result has passed every
// check, and it has a [Guarantee]. That is numerical evidence about a model,
// not proof.
//
// The package does no I/O, and the same input always gives the same result.
//
// Most types here are aliases. For their fields, follow the link or run
// "go doc" on the package that they name.
//
// # From a log to a verdict
//
// This package holds the route. The stages are under internal/:
//
//  1. clean/dataset keeps the rows, cuts them at gaps and mends them (dataset.go).
//  2. fit/weakform integrates them over windows, and fit/identify fits a model to
//     those integrals. fit/unmodelled looks for what that model leaves out (learn.go).
//  3. check/state/diagnose judges the log by how that model predicts it, whatever the cost.
//  4. design/state/model linearises the plant, and kernel/riccati solves that linear
//     part or shows that nothing can (design.go).
//  5. design/state/iterate, which has the paper's Algorithms 1 to 3, runs from each start.
//     design/state/grow leads it over the widening sets of a nonlinear model.
//  6. check/state/guarantee checks the weights, and what the controller does to the model.
//  7. check/state/sampling checks the loop as it will run. If it fails, a higher R and a
//     shorter period are tried. check/state/uncertain checks it over any ranges of parameters.
//
// [Solve] enters at step 4. Each package keeps the numbers that decide a verdict
// in its tuning.go.
//
// # Symbols
//
//	x, u, w     states, controls and disturbances, as deviations
//	n, m, q     their numbers, which a game calls Nx, Nu and Nw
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
