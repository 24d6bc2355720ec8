// Package phrase puts numbers and lists into the words of a message.
package phrase

import (
	"fmt"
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
