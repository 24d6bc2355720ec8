package block

// klipperSmoothing is the default smooth_time, in seconds.
const klipperSmoothing = 1

// A change of under 5% waits for up to olderHold seconds in v0.12 and v0.13, and newerHold since August 2025.
const olderHold, newerHold = 4.05, 2.4

// Klipper's facts are from klippy/extras/heaters.py and adc_temperature.py.
var klipper = &Kind{
	Name: "klipper", Title: "Klipper's heater", Period: 0.3, Late: 1, Hold: olderHold,
	Versions:    []Version{{Name: "0.12", Hold: olderHold}, {Name: "0.13", Hold: olderHold}, {Name: "2025", Hold: newerHold}},
	VersionHint: `"0.12" and "0.13" hold a small change back for up to 4.05 s, and "2025", from August of that year, for 2.4 s`,
	Units:       Duty, FullScale: 255, PowerHint: ", which is 1 for a log of Klipper's", Fields: named("pid_Kp", "pid_Ki", "pid_Kd"),
	Filter: Filter{Usual: func(_ Gains, h float64) float64 { return max(0, klipperSmoothing-h) }},
	// The reported temperature is smoothed as much, which should not hide a fault for long.
	Dial: &Dial{
		Field:  Field{Name: "smooth_time", Step: 0.1, Most: 10},
		Number: func(g Gains, h float64) float64 { return g.Filter + h },
		Time:   func(number float64, _ Gains, h float64) float64 { return max(0, number-h) },
	},
	Weights: fullWeight, Allowed: fullWeight, Windups: []Windup{Frozen}, HeatsOnly: true,
	write: func(s *Setup, g Gains, n shown) (lines, notes []string) {
		lines = []string{"control: pid", "pid_Kp: " + n.text("pid_Kp"), "pid_Ki: " + n.text("pid_Ki"), "pid_Kd: " + n.text("pid_Kd")}
		if g.Kd != 0 {
			lines = append(lines, "smooth_time: "+n.text("smooth_time"))
		}
		if whole, _ := s.whole(); s.Limit.High < whole.High {
			lines = append(lines, "max_power: "+about(s.Limit.High/whole.High))
		}
		return lines, nil
	},
}
