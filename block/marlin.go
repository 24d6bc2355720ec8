package block

import (
	"fmt"
	"math"
	"regexp"
)

// Marlin's facts are from temperature.h, M301.cpp and M304.cpp of version 2, on a 16 MHz AVR.
var (
	marlin    = marlinHeater("marlin", "Marlin's hot end", "M301", "PID_MAX", "", marlinVersions(false))
	marlinBed = marlinHeater("marlin-bed", "Marlin's bed", "M304", "MAX_BED_POWER",
		"the firmware needs PIDTEMPBED, and MIN_BED_POWER at 0", marlinVersions(true))
)

const (
	marlinPeriod, marlinCounts = 0.16384, 255
	// The default of PID_FUNCTIONAL_RANGE became wider with pull request 27740, in April 2025.
	marlinRange, widerRange = 10, 20
	// marlinSmoothing is PID_K1, the share of the derivative that is kept in each period.
	marlinSmoothing = 0.95
)

// marlinVersions lists a heater's. The last reading went stale outside the range in the bed of 2.0, and in 2.1 until pull request 26926.
func marlinVersions(bed bool) []Version {
	return []Version{
		{Name: "2.1", Range: marlinRange}, {Name: "2.1", Range: marlinRange, Stale: true},
		{Name: "2.0", Range: marlinRange, Stale: bed},
		{Name: "2025", Range: widerRange},
	}
}

// laterTool matches the name that Marlin's reports give a hot end other than the first.
var laterTool = regexp.MustCompile(`^T([1-7])$`)

func marlinHeater(name, title, command, capName, needs string, versions []Version) *Kind {
	return &Kind{
		Name: name, Title: title, Period: marlinPeriod,
		Versions:    versions,
		VersionHint: `"2.0" and "2.1" have a PID_FUNCTIONAL_RANGE of 10, and "2025", from April of that year, has 20`,
		Units:       Duty, FullScale: marlinCounts, PowerHint: ", which is 127 for a log of Marlin's @: reports",
		Fields:  named("P", "I", "D"),
		Filter:  Filter{Usual: func(_ Gains, h float64) float64 { return h * marlinSmoothing / (1 - marlinSmoothing) }},
		Weights: fullWeight, Allowed: fullWeight, Windups: []Windup{Clamp}, Range: marlinRange, HeatsOnly: true,
		write: func(s *Setup, _ Gains, n shown) (lines, notes []string) {
			if needs != "" {
				notes = append(notes, needs)
			}
			if most := math.Round(s.Limit.High * s.scale); most < marlinCounts {
				notes = append(notes, fmt.Sprintf("%s must be %g", capName, most))
			}
			if s.block.Range > 0 {
				notes = append(notes, fmt.Sprintf("PID_FUNCTIONAL_RANGE must be %g", s.block.Range))
			}
			start := command
			if tool := laterTool.FindStringSubmatch(s.Output); tool != nil && command == "M301" {
				start += " E" + tool[1]
			}
			return []string{fmt.Sprintf("%s P%s I%s D%s", start, n.text("P"), n.text("I"), n.text("D")), "M500"}, notes
		},
	}
}
