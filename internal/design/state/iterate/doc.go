// Package iterate is α-policy iteration: Newton's method, with step size α, on
// the Hamilton–Jacobi–Isaacs equation.
//
// The paper's three algorithms share [Run], which is package newton's loop. They
// differ only in their rows:
//
//	Algorithm 1  modelbased.go  the equation at points, from f, g and k
//	Algorithm 2  onpolicy.go    fresh runs under the current policies
//	Algorithm 3  offpolicy.go   windows of one recorded log
//
// leastsquares.go solves those rows. For a linear model,
// Algorithm 1's step is a Lyapunov equation (lyapunov.go).
//
// The other files prepare an iteration (initial.go, integrals.go, tabulate.go,
// instrument.go, rank.go) or measure its result (measure.go, residual.go,
// crossvalidate.go, metric.go). Package solver lists the symbols.
package iterate
