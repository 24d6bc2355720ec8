package bode

import (
	"math"
	"strconv"
	"strings"
)

// shape is what a cell holds.
type shape int

const (
	noNumber  shape = iota
	single          // a
	cartesian       // a + jb
	decibels        // a gain in dB, and a phase in degrees
)

type cell struct {
	shape
	a, b float64
}

// less returns the difference of two cells. It has no number unless both have one.
func (c cell) less(other cell) cell {
	if other.shape == noNumber {
		return other
	}
	c.a -= other.a
	return c
}

func finite(v float64) bool { return !math.IsNaN(v - v) }

func number(text string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return v, err == nil && finite(v)
}

// parse reads a number with either decimal mark, a complex one as Python or MATLAB writes it, or a pair as LTspice does.
func parse(text string) cell {
	text = strings.Trim(strings.ReplaceAll(text, "−", "-"), " ()")
	if v, ok := number(text); ok {
		return cell{single, v, 0}
	}
	if left, right, found := strings.Cut(text, ","); found {
		gain, polar := strings.CutSuffix(left, "dB")
		a, first := number(gain)
		b, second := number(strings.TrimRight(right, "°ºÂ\uFFFD"))
		if first && second && polar {
			return cell{decibels, a, b}
		}
		if first && second && strings.Contains(left, ".") && strings.Contains(right, ".") {
			return cell{cartesian, a, b}
		}
		if v, ok := number(left + "." + right); ok {
			return cell{single, v, 0}
		}
	}
	if strings.HasSuffix(text, "j") || strings.HasSuffix(text, "i") {
		v, err := strconv.ParseComplex(strings.ReplaceAll(text[:len(text)-1], " ", "")+"i", 128)
		if err == nil && finite(real(v)) && finite(imag(v)) {
			return cell{cartesian, real(v), imag(v)}
		}
	}
	return cell{}
}
