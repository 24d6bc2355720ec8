// Package phrase puts numbers and lists into the words of a message.
package phrase

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Percent writes a share in per cent, to three digits.
func Percent(v float64) string {
	if v >= 10 {
		return "over 1000%"
	}
	if v < 1e-6 {
		return "under 0.0001%"
	}
	return fmt.Sprintf("%.3g%%", 100*v)
}

// List joins the first items, and counts the rest.
func List(items []string, most int) string {
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

// Count writes a number with its noun, which takes an s for the plural.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return thousands(n) + " " + noun + "s"
}

// RoundDown returns the largest number up to v that is 1, 2 or 5 times a power of ten.
func RoundDown(v float64) float64 {
	if math.IsInf(v, 1) {
		return v
	}
	exponent := int(math.Floor(math.Log10(v) + 1e-9))
	digit := 1
	for _, d := range []int{2, 5} {
		if float64(d)*math.Pow10(exponent) <= v*(1+1e-9) {
			digit = d
		}
	}
	// Parsing gives the very number that a user would type.
	round, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digit, exponent), 64)
	return round
}

// RoundUp returns v with two digits, rounded up.
func RoundUp(v float64) float64 {
	exponent := int(math.Floor(math.Log10(v))) - 1
	round, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", math.Ceil(v/math.Pow10(exponent)), exponent), 64)
	return round
}

// Duration writes a time in the unit that a person would use, to three digits.
func Duration(seconds float64) string {
	for _, unit := range []struct {
		from, size float64
		name       string
	}{{172800, 86400, "days"}, {7200, 3600, "h"}, {180, 60, "min"}, {0.1, 1, "s"}, {1e-4, 1e-3, "ms"}, {1e-7, 1e-6, "µs"}} {
		if seconds >= unit.from {
			return Short(seconds/unit.size) + " " + unit.name
		}
	}
	return Short(seconds) + " s"
}

// Short writes a number to three digits, with no exponent unless it is extreme.
func Short(v float64) string {
	if size := math.Abs(v); size >= 999.5 && size < 1e7 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 3, 64)
}

// thousands writes a count with a comma between each three digits.
func thousands(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", thousands(n/1000), n%1000)
}

// And joins some items as a sentence does: "a, b and c".
func And(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// Hertz writes a frequency that is given in rad/s, to three digits.
func Hertz(radians float64) string { return Short(radians/(2*math.Pi)) + " Hz" }

// Rounded returns the number that a user would type for v, with so many digits.
func Rounded(v float64, digits int) float64 {
	typed, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return typed
}

// Fast is the crossover, in rad/s, from which a loop's users speak in Hz.
const Fast = 2 * math.Pi
