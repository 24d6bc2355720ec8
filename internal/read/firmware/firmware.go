// Package firmware reads the temperature lines that Marlin, Prusa's firmware, Klipper and ESPHome print among their other messages.
package firmware

import (
	"regexp"
	"slices"
	"strings"

	"alphapi/internal/read/keyed"
)

// Dialect is one program's way of reporting its heaters.
type Dialect struct {
	// Name is the kind of its PID block.
	Name string
	// mark is in each of its reports.
	mark string
	// readings returns the named values of a line, after any time of a monitor's.
	readings func(rest string) []keyed.Pair
}

// The dialects.
var (
	Marlin  = &Dialect{"marlin", "@", marlin}
	Prusa   = &Dialect{"prusa", "@", prusa}
	Klipper = &Dialect{"klipper", "Stats ", klipper}
	ESPHome = &Dialect{"esphome", "][sensor", esphome}
)

// colour matches the codes by which a terminal's log is coloured, as they are and as Home Assistant saves them.
var colour = regexp.MustCompile(`(\x1b|\\033)\[[0-9;]*m`)

// Parse splits a line. One that reports no heater has no Pairs, and is no fault.
func (d *Dialect) Parse(text string) keyed.Line {
	if strings.ContainsAny(text, "\x1b\\") {
		text = colour.ReplaceAllString(text, "")
	}
	line := keyed.Unstamp(text)
	line.Pairs, line.Rest = d.readings(line.Rest), ""
	return line
}

// fewestReports is the fewest lines that show a dialect.
const fewestReports = 2

// Recognise returns the dialect of a log's first lines, or nil.
func Recognise(lines []string) *Dialect {
	for _, d := range []*Dialect{Klipper, ESPHome, Prusa, Marlin} {
		var reports int
		for _, line := range lines {
			if strings.Contains(line, d.mark) && d.Parse(line).Pairs != nil {
				reports++
			}
		}
		if reports >= fewestReports {
			return d
		}
	}
	return nil
}

// Preamble reports whether some lines are the start of a klippy.log, whose copy of the configuration may be of any length.
func Preamble(lines []string) bool {
	return slices.ContainsFunc(lines, func(line string) bool {
		return strings.HasPrefix(line, "Starting Klippy") || strings.HasPrefix(line, "===== Config file =====")
	})
}

// TargetOf returns the name of a Marlin sensor's setpoint.
func TargetOf(sensor string) string { return sensor + " target" }

// marlinValue matches a sensor with its target, or a heater's power, as print_heater_states in temperature.cpp writes them.
var marlinValue = regexp.MustCompile(`(?:^|\s)([A-Z]\d?|[A-Z]?@\d?):\s*(-?[\d.]+)(?:\s*/\s*(-?[\d.]+))?`)

func marlin(rest string) (pairs []keyed.Pair) {
	var powered, targeted bool
	for _, m := range marlinValue.FindAllStringSubmatch(rest, -1) {
		if power := strings.Contains(m[1], "@"); power {
			pairs, powered = append(pairs, keyed.Pair{Name: m[1], Value: m[2]}), true
		} else if m[3] != "" {
			pairs, targeted = append(pairs, keyed.Pair{Name: m[1], Value: m[2]}, keyed.Pair{Name: TargetOf(m[1]), Value: m[3]}), true
		}
	}
	if !powered || !targeted {
		return nil
	}
	return keyed.Numbered(pairs)
}

// prusaTuning matches what PID_autotune in Prusa's temperature.cpp prints. Its usual reports end with the ambient temperature.
var (
	prusaTuning = regexp.MustCompile(`(?:^|\s)([TB]):(-?[\d.]+) @:(\d+)\s*$`)
	prusaReport = regexp.MustCompile(`B@:\d+ P:-?[\d.]+ A:`)
)

func prusa(rest string) []keyed.Pair {
	if m := prusaTuning.FindStringSubmatch(rest); m != nil && !strings.Contains(rest, "/") {
		return []keyed.Pair{{Name: m[1], Value: m[2]}, {Name: strings.TrimPrefix(m[1], "T") + "@", Value: m[3]}}
	}
	if !prusaReport.MatchString(rest) {
		return nil
	}
	return marlin(rest)
}

// versionLine matches how Klipper and Marlin state a release at their start.
var versionLine = regexp.MustCompile(`Git version: '?v(0\.1[23])\.|Marlin (2\.[01])\.\d`)

// Version returns the release that some lines state, as package block names it, or else nothing.
func Version(lines []string) string {
	for _, line := range lines {
		if strings.Contains(line, "Git version") || strings.Contains(line, "Marlin 2") {
			if m := versionLine.FindStringSubmatch(line); m != nil {
				return m[1] + m[2]
			}
		}
	}
	return ""
}

// klipper reads a line of statistics.py. Each heater's part is from heaters.py, and is headed by its name.
func klipper(rest string) []keyed.Pair {
	words := strings.Fields(rest)
	if len(words) < 2 || words[0] != "Stats" {
		return nil
	}
	pairs, owner := []keyed.Pair{{Name: "time (s)", Value: strings.TrimSuffix(words[1], ":")}}, ""
	for _, word := range words[2:] {
		switch name, value, _ := strings.Cut(word, "="); {
		case strings.HasSuffix(word, ":"):
			owner = strings.TrimSuffix(word, ":") + "."
		case name == "target" || name == "temp" || name == "pwm":
			pairs = append(pairs, keyed.Pair{Name: owner + name, Value: value})
		}
	}
	if len(pairs) == 1 {
		return nil
	}
	return keyed.Numbered(pairs)
}

// esphomeState matches what sensor.cpp logs, in its older and its newer form.
var esphomeState = regexp.MustCompile(`^\[\w+\]\[sensor[^\]]*\]:\s*'(.{1,100}?)'(?:: Sending state| >>) (\S+)`)

func esphome(rest string) []keyed.Pair {
	if m := esphomeState.FindStringSubmatch(rest); m != nil {
		return []keyed.Pair{{Name: m[1], Value: m[2]}}
	}
	return nil
}
