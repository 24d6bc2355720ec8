package starter

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/logfile"
)

// listing inspects a log whose columns are a row number, milliseconds, a setpoint, a
// measurement, a lively control or a stepped control, as the letters say.
func listing(t *testing.T, header, columns string) string {
	text := header + "\n"
	for k := range 200 {
		setpoint := float64(50 + k/50*5)
		values := map[rune]float64{'n': float64(k), 't': float64(2000 * k), 'r': setpoint,
			'y': setpoint + math.Sin(float64(k)), 'u': 20 + 9*math.Cos(float64(k)), 's': float64(k / 30 % 2)}
		var cells []string
		for _, letter := range columns {
			cells = append(cells, fmt.Sprint(values[letter]))
		}
		text += strings.Join(cells, ",") + "\n"
	}
	var out strings.Builder
	testkit.Must(0, Write(&out, testkit.Must(logfile.Inspect(t.Context(), "log", strings.NewReader(text), logfile.Options{})), logfile.Options{}))
	return out.String()
}

func TestRolesAreGuessedFromNamesAndShape(t *testing.T) {
	testkit.WantText(t, listing(t, "Index,millis,heater_temp,pwm", "ntyu"), `outputs = ["heater_temp"]`, `controls = ["pwm"]`, `t = "millis"`)
	testkit.WantText(t, listing(t, "ms,Setpoint,Input,Output", "tryu"), `outputs = ["Input"]`, `controls = ["Output"]`, `"Setpoint"`)
	testkit.WantText(t, listing(t, "ms,a,b,c", "tury"), `outputs = ["c"]`, `controls = ["a"]`)
	testkit.WantText(t, listing(t, "", "nys"), "columns = { u = 3, y = 2 }", "\n# sample_time")
}
