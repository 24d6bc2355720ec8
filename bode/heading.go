package bode

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// role is what a heading says of its column.
type role int

const (
	other role = iota
	clock
	frequency
	gain
	phase
	realPart
	imaginaryPart
	coherence
)

// heading is a column's, taken apart. Its label is the words that are left, which tell traces apart.
type heading struct {
	text, unit, label string
	role              role
}

var (
	bracketed = regexp.MustCompile(`[(\[]([^()\[\]]*)[)\]]\s*$`)
	suffixed  = regexp.MustCompile(`(?i)(?:^|[ _/,])(?:in )?([kmg]?hz|rad[/_]?s(?:ec)?|db|deg|degrees?|rad|radians?|°)$`)
	camel     = regexp.MustCompile(`([a-z]{2})([A-Z])`)
	word      = regexp.MustCompile(`\pL+|\d+`)
)

// keywords are in order of precedence, as in "Trace 2: Gain: Phase".
var keywords = []struct {
	role  role
	words []string
}{
	{coherence, []string{"coherence", "coh", "cxy"}},
	{phase, []string{"phase", "phi", "pha", "ph", "angle", "arg"}},
	{realPart, []string{"real", "re"}},
	{imaginaryPart, []string{"imaginary", "imag", "im"}},
	{gain, []string{"gain", "magnitude", "mag", "amplitude", "amp", "ampl", "abs", "modulus", "betrag"}},
	{frequency, []string{"frequency", "frequencies", "freq", "freqs", "frequenz", "fréquence", "omega", "ω", "f", "w", "wout"}},
	{clock, []string{"time", "t", "timestamp", "date"}},
}

func newHeading(text string) heading {
	h := heading{text: strings.TrimSpace(strings.TrimLeft(text, "#% "))}
	name := h.text
	if at := bracketed.FindStringSubmatchIndex(name); at != nil {
		name, h.unit = name[:at[0]], strings.TrimSpace(name[at[2]:at[3]])
	} else if at := suffixed.FindStringSubmatchIndex(name); at != nil {
		name, h.unit = name[:at[0]], name[at[2]:at[3]]
	}
	unit := strings.ToLower(h.unit)
	words := word.FindAllString(strings.ToLower(camel.ReplaceAllString(name, "$1 $2")), -1)
	for _, k := range keywords {
		named := func(w string) bool { return slices.Contains(k.words, w) }
		// A unit tells a part from the whole, as in "TR2: Gain (Degree)".
		byUnit := k.role == phase && phaseUnit(unit) != 0 || (k.role == realPart || k.role == imaginaryPart) && named(unit) ||
			k.role == gain && strings.HasPrefix(unit, "db") || k.role == frequency && frequencyUnit(h.unit) != 0
		if h.role == other && (byUnit || slices.ContainsFunc(words, named)) {
			h.role = k.role
		}
		words = slices.DeleteFunc(words, named)
	}
	if h.role == gain && slices.Contains([]string{"v", "vpp", "vrms", "vp", "mv", "mvpp"}, unit) {
		// That is a stimulus.
		h.role = other
	}
	h.label = strings.Join(words, " ")
	return h
}

// isLevel reports whether the unit is that of a signal's size, and not of a ratio.
func (h heading) isLevel() bool {
	return slices.Contains([]string{"dbv", "dbm", "dbu", "dbmv", "dbuv", "dbµv", "dbfs", "dbvpp", "dbvrms"}, strings.ToLower(h.unit))
}

// frequencyUnit returns the rad/s in a unit, or zero.
func frequencyUnit(unit string) float64 {
	if unit == "mHz" {
		return 2e-3 * math.Pi
	}
	return map[string]float64{
		"hz": 2 * math.Pi, "khz": 2e3 * math.Pi, "mhz": 2e6 * math.Pi, "ghz": 2e9 * math.Pi,
		"rad/s": 1, "rad/sec": 1, "rad_s": 1, "rads": 1, "rad/min": 1.0 / 60, "rpm": math.Pi / 30,
	}[strings.ToLower(unit)]
}

// phaseUnit returns the radians in a unit, or zero.
func phaseUnit(unit string) float64 {
	switch strings.ToLower(unit) {
	case "deg", "degree", "degrees", "°", "º", "â°", "*":
		return math.Pi / 180
	case "rad", "radian", "radians":
		return 1
	}
	return 0
}

// meaning returns what a heading's label says that it measures.
func (h heading) meaning() Meaning {
	words := strings.Fields(h.label)
	switch {
	case slices.Contains(words, "plant"):
		return Plant
	case slices.Contains(words, "ol") || strings.Contains(h.label, "open loop"):
		return OpenLoop
	case slices.Contains(words, "cl") || strings.Contains(h.label, "closed loop"):
		return ClosedLoop
	}
	return Unknown
}
