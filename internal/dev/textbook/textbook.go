// Package textbook holds problems of mixed sensitivity, with the γ that octave-control 3.4.0 finds in continuous time.
package textbook

import (
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/poly"
)

// Problem is a plant, its weights, and a period that is short against its loop.
type Problem struct {
	Name     string
	Plant    [][]process.Transfer
	S, KS, T []process.Transfer
	Period   float64
	Octave   float64
}

// Ratio returns a numerator over the product of some factors.
func Ratio(numerator poly.Poly, factors ...poly.Poly) process.Transfer {
	denominator := poly.Poly{1}
	for _, factor := range factors {
		denominator = denominator.Times(factor)
	}
	return process.Transfer{Numerator: numerator, Denominator: denominator}
}

// Problems lists them. `make mixsyn` measures Octave again.
func Problems() []Problem {
	type (
		p    = poly.Poly
		list = []process.Transfer
	)
	one := func(numerator p, factors ...p) list { return list{Ratio(numerator, factors...)} }
	// This asks for a peak, a bandwidth and an error at rest.
	onS := func(peak, bandwidth, atRest float64) list {
		return one(p{1 / peak, bandwidth}, p{1, bandwidth * atRest})
	}
	lag := func(gain, seconds float64) process.Transfer { return Ratio(p{gain}, p{seconds, 1}) }
	lags := one(p{200}, p{10, 1}, p{0.05, 1}, p{0.05, 1})
	fast := []p{{0.2, 1}, {1, 1}}
	return []Problem{
		{"three lags", []list{lags}, onS(1.5, 10, 1e-4), one(p{1}), nil, 2e-4, 1.3675},
		{"second-order weight", []list{lags}, one(p{1 / 1.5, 16.33, 100}, p{1, 0.1}, p{1, 0.1}), one(p{1}), nil, 2e-4, 2.1862},
		{
			"all three weights",
			[]list{one(p{1}, p{1, 1}, p{0.5, 1})},
			onS(2, 2, 1e-3),
			one(p{0.05}),
			one(p{1, 5}, p{0.01, 10}),
			5e-4,
			0.8886,
		},
		{"unstable", []list{one(p{5}, p{1, -1}, p{0.1, 1})}, onS(2, 2, 1e-3), one(p{0.2}), one(p{1, 10}, p{0.01, 20}), 2e-4, 0.8400},
		{"inverse response", []list{one(p{-6, 3}, p{5, 1}, p{10, 1})}, onS(1.5, 0.1, 1e-3), one(p{0.5}), nil, 1e-2, 1.0413},
		{"unstable and inverse", []list{one(p{-1, 10}, p{1, -1}, p{1, 5})}, onS(3, 0.5, 1e-2), one(p{0.3}), nil, 5e-4, 0.8954},
		{
			"resonance",
			[]list{one(p{100}, p{1, 0.4, 100}, p{1, 1})},
			onS(2, 1, 1e-3),
			one(p{0.1}),
			one(p{1, 4}, p{0.01, 8}),
			5e-4,
			0.7082,
		},
		{"rising weight on KS", []list{one(p{2}, p{4, 1}, p{1, 1})}, onS(2, 0.5, 1e-3), one(p{1, 1}, p{0.1, 10}), nil, 1e-3, 0.9024},
		{"distillation column", []list{{lag(87.8, 75), lag(-86.4, 75)}, {lag(108.2, 75), lag(-109.6, 75)}},
			onS(2, 0.05, 1e-3), one(p{0.1}), nil, 5e-3, 0.6526},
		{"two loops, inverse", []list{{Ratio(p{1}, fast...), Ratio(p{1}, fast...)}, {Ratio(p{2, 1}, fast...), Ratio(p{2}, fast...)}},
			onS(1.5, 0.25, 1e-3), one(p{1}), nil, 2e-3, 2.7969},
	}
}
