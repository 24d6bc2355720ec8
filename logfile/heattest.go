package logfile

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// heatTestLine matches a change of power in the file that Klipper's pid_calibrate.py writes. All of those come before the temperatures.
var heatTestLine = regexp.MustCompile(`^pwm: (\d+\.\d+) (\d\.\d+)\s*$`)

// heatTestText rewrites such a file as plain delimited text, line for line. Each temperature gets the power from its time on.
type heatTestText struct {
	// times and powers have the changes that are still to come. The heater is off before the first.
	times  []float64
	powers []string
	power  string
}

func (h *heatTestText) rewrite(line string) (string, error) {
	if len(h.times) == MaxTableValues {
		return "", errLargeTable
	}
	if m := heatTestLine.FindStringSubmatch(line); m != nil {
		at, _ := strconv.ParseFloat(m[1], 64) // the pattern allows only numbers
		if h.times, h.powers = append(h.times, at), append(h.powers, strings.Clone(m[2])); h.power == "" {
			h.power = "0.000"
			return "time (s),temp,pwm", nil
		}
		return "", nil
	}
	time, temperature, _ := strings.Cut(strings.TrimSpace(line), " ")
	at, err := strconv.ParseFloat(time, 64)
	if err != nil {
		return line, nil
	}
	// A change is timed for a later reading, to within the jitter of the readings.
	const jitter = 0.05
	for len(h.times) > 0 && h.times[0] <= at+jitter {
		h.power, h.times, h.powers = h.powers[0], h.times[1:], h.powers[1:]
	}
	return fmt.Sprintf("%s,%s,%s", time, temperature, h.power), nil
}
