// Package blocklaws states each PID block's law afresh from its source, and runs the settings that a design prints through it, on a true plant.
// It shares no code with the design.
package blocklaws

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Typed is what a person reads off a block's printed settings.
type Typed struct {
	Kind string
	// Numbers are its three, in its own form and units. Smooth is its filter's setting, and B its setpoint weight.
	Numbers           [3]float64
	Smooth, B, Period float64
	Reversed          bool
	// Range and Stale say which Marlin it is typed into, and Hold which Klipper.
	Range, Hold float64
	Stale       bool
}

// Span is that of every output, for the blocks that work in per cent. Every control runs from 0 to 100.
const Span = 400

// Parse reads the text of a kind's settings. The period is that of a block which is not told its own.
func Parse(kind, text string, period float64) Typed {
	find := func(pattern string, otherwise float64) float64 {
		match := regexp.MustCompile(pattern + `(-?[0-9.]+)`).FindStringSubmatch(text)
		if match == nil {
			return otherwise
		}
		v, _ := strconv.ParseFloat(match[1], 64)
		return v
	}
	t := Typed{Kind: kind, B: 1, Period: period, Range: 10, Hold: 4.05}
	patterns := []string{`Kc = `, `Ti = `, `Td = `}
	switch kind {
	case "marlin", "marlin-bed":
		patterns, t.Period = []string{map[string]string{"marlin": `M301 P`, "marlin-bed": `M304 P`}[kind], ` I`, ` D`}, 0.164
	case "prusa", "prusa-bed":
		patterns, t.Period = []string{map[string]string{"prusa": `M301 P`, "prusa-bed": `M304 P`}[kind], ` I`, ` D`}, 0.27
	case "klipper":
		patterns, t.Period, t.Smooth = []string{`pid_Kp: `, `pid_Ki: `, `pid_Kd: `}, 0.3, find(`smooth_time: `, 1)
	case "arduino":
		patterns, t.Period = []string{`SetTunings\(`, `SetTunings\([^,]*, `, `SetTunings\([^,]*,[^,]*, `},
			find(`SetSampleTime\(`, 100)/1000
	case "simple-pid":
		patterns, t.Period = []string{`PID\(`, `PID\([^,]*, `, `PID\([^,]*,[^,]*, `}, find(`sample_time=`, 0.01)
	case "esphome":
		patterns, t.Smooth = []string{`kp: `, `ki: `, `kd: `}, find(`derivative_averaging_samples: `, 1)
	case "isa":
		t.Smooth, t.B = find(`filter of `, 0), find(`weight b = `, 1)
	case "band":
		patterns[0] = `PB = `
	case "pid-compact":
		patterns, t.Smooth, t.B = []string{`Gain := `, `Ti := `, `Td := `}, find(`TdFiltRatio := `, 0.2), find(`PWeighting := `, 1)
	case "pide":
		patterns, t.B = []string{`PGain := `, `IGain := `, `DGain := `}, 1-find(`PVEProportional := `, 0)
	}
	if strings.Contains(text, "P_ON_M") {
		t.B = 0
	}
	for k, pattern := range patterns {
		t.Numbers[k] = find(pattern, math.NaN())
	}
	t.Reversed = regexp.MustCompile(`REVERSE| falls while|ControlAction := 1|logic": on|max_integral: 0\b`).MatchString(text)
	return t
}

// Versions returns the same settings in each release of the block that is in use.
func (t Typed) Versions() []Typed {
	if !strings.HasPrefix(t.Kind, "marlin") {
		return []Typed{t}
	}
	stale, wide := t, t
	stale.Stale, wide.Range = true, 20
	return []Typed{t, stale, wide}
}

func clamp(v, low, high float64) float64 { return math.Max(low, math.Min(v, high)) }

// Start returns the block's update, in per cent of power, at rest with a reading and a power.
func (t Typed) Start(reading, power float64) func(setpoint, reading float64) float64 {
	a, b, c, h, last := t.Numbers[0], t.Numbers[1], t.Numbers[2], t.Period, reading
	way := 1.0
	if t.Reversed {
		way = -1
	}
	var update func(e, dy float64) float64
	switch t.Kind {
	case "marlin", "marlin-bed":
		sum, d, missed := 2.55*power, 0.0, 0.0
		update = func(e, dy float64) float64 {
			if math.Abs(e) > t.Range {
				sum, d, missed = 0, 0, missed+dy
				return clamp(100*e, 0, 100)
			}
			if t.Stale {
				dy += missed
			}
			missed = 0
			sum, d = clamp(sum+b*h*e, 0, 255), 0.95*d-0.05*c*dy/h
			return clamp(a*e+sum+d, 0, 255) / 2.55
		}
	case "prusa", "prusa-bed":
		// Its gains are scaled for a period that it no longer has.
		ki, kd := b*0.16384, c/0.16384
		errors, d := 2.55*power/ki, 0.0
		update = func(e, dy float64) float64 {
			errors, d = clamp(errors+e, 0, 255/ki), 0.95*d+0.05*kd*dy
			out := a*e + ki*errors - d
			if out > 255 && e > 0 || out < 0 && e < 0 {
				errors -= e
			}
			return clamp(out, 0, 255) / 2.55
		}
	case "klipper":
		sum, speed, sent := power/100, 0.0, power
		update = func(e, dy float64) (now float64) {
			speed = (speed*math.Max(0, t.Smooth-h) + dy) / math.Max(t.Smooth, h)
			next := clamp(sum+b*h*e/255, 0, 1)
			out := (a*e-c*speed)/255 + next
			if out == clamp(out, 0, 1) {
				sum = next
			}
			now, sent = sent, 100*clamp(out, 0, 1)
			return now
		}
	case "arduino", "simple-pid":
		sum := power
		update = func(e, dy float64) float64 {
			sum = clamp(sum+b*h*e-(1-t.B)*a*dy, 0, 100)
			return clamp(sum+t.B*a*e-c*dy/h, 0, 100)
		}
	case "esphome":
		sum, slopes := power/100, make([]float64, int(t.Smooth))
		update = func(e, dy float64) float64 {
			sum, slopes = clamp(sum+b*h*e, 0, 1), append(slopes[1:], dy/h)
			var mean float64
			for _, slope := range slopes {
				mean += slope / t.Smooth
			}
			return 100 * clamp(a*e+sum-c*mean, 0, 1)
		}
	case "pide":
		var lastError, lastChange float64
		update = func(e, dy float64) float64 {
			e, dy = 100*e/Span, 100*dy/Span
			power = clamp(power+a*(t.B*(e-lastError)-(1-t.B)*dy)+b/60*e*h-60*c*(dy-lastChange)/h, 0, 100)
			lastError, lastChange = e, dy
			return power
		}
	default:
		update = t.standard(power)
	}
	return func(setpoint, reading float64) float64 {
		dy := reading - last
		last = reading
		return update(way*(setpoint-reading), way*dy)
	}
}

// standard is a block with a gain and two times, whose integral is clamped. A filter that cannot be set is a tenth of Td.
func (t Typed) standard(power float64) func(e, dy float64) float64 {
	gain, reset, rate, h := t.Numbers[0]*100/Span, t.Numbers[1], t.Numbers[2], t.Period
	filter := rate / 10
	switch t.Kind {
	case "isa":
		filter = t.Smooth
	case "pid-compact":
		filter = t.Smooth * rate
	case "band":
		gain = 100 / t.Numbers[0] * 100 / Span
	case "series":
		gain, reset, rate = gain*(1+rate/reset), reset+rate, reset*rate/(reset+rate)
		filter = rate / 10
	}
	sum, d := power, 0.0
	return func(e, dy float64) float64 {
		sum, d = clamp(sum+gain*(h*e/reset-(1-t.B)*dy), 0, 100), (filter*d-gain*rate*dy)/(filter+h)
		return clamp(t.B*gain*e+sum+d, 0, 100)
	}
}

// Standard returns the block's numbers for a gain in per cent for each unit, and two times in seconds.
func (t Typed) Standard(gain, reset, rate float64) Typed {
	scale := map[string]float64{"marlin": 2.55, "marlin-bed": 2.55, "klipper": 2.55, "arduino": 1, "simple-pid": 1,
		"esphome": 0.01}[t.Kind]
	percent := gain * Span / 100
	switch {
	case strings.HasPrefix(t.Kind, "prusa"):
		t.Numbers = [3]float64{2.55 * gain, 2.55 * gain / reset * 0.27 / 0.16384, 2.55 * gain * rate * 0.16384 / 0.27}
	case scale > 0:
		t.Numbers = [3]float64{scale * gain, scale * gain / reset, scale * gain * rate}
	case t.Kind == "pide":
		t.Numbers = [3]float64{percent, 60 * percent / reset, percent * rate / 60}
	case t.Kind == "band":
		t.Numbers = [3]float64{100 / percent, reset, rate}
	case t.Kind == "series":
		q := (1 + math.Sqrt(math.Max(0, 1-4*rate/reset))) / 2
		t.Numbers = [3]float64{q * percent, q * reset, rate / q}
	default:
		t.Numbers = [3]float64{percent, reset, rate}
	}
	return t
}
