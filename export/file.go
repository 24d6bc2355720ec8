package export

import (
	"fmt"
	"slices"
	"strings"

	"alphapi/result"
	"alphapi/sampled"
)

// file is what a template lays out.
type file struct {
	Name, Class, Guard, Period string
	// Head describes the controller, in lines that are safe in a comment.
	Head                                      []string
	Outputs, Controls, Disturbances, Patience int
	Setpoints                                 int
	Arrays                                    []array
	Counts                                    []string
	Helpers                                   []helper
	Start, Step                               []string
}

func (u *update) file(r *result.File) file {
	f := file{
		Name: u.name, Class: u.title(u.name), Guard: strings.ToUpper(u.name), Period: u.number(u.Period),
		Outputs: len(u.Measured), Controls: len(u.Controls), Disturbances: len(u.Feedforward), Patience: u.guard.Patience,
		Setpoints: u.Held(), Arrays: u.arrays, Counts: u.counts, Helpers: u.helpers, Start: u.start, Step: u.step,
	}
	if r.Problem.Title != "" {
		f.Head = append(f.Head, "Title: "+plain(r.Problem.Title))
	}
	f.Head = append(f.Head, fmt.Sprintf("Period: %.9g s. Apply u at once, and hold it until the next step.", u.Period),
		"Signals, in the rig's units:")
	for i, name := range u.Measured {
		if i >= u.Held() {
			f.Head = append(f.Head,
				fmt.Sprintf("  %s: the reading of %s, for an inner loop; it takes no setpoint", u.at("y", i), plain(name)))
			continue
		}
		f.Head = append(f.Head, fmt.Sprintf("  %s, %s: the setpoint and the reading of %s", u.at("r", i), u.at("y", i), plain(name)))
	}
	for k, name := range u.Feedforward {
		f.Head = append(f.Head, fmt.Sprintf("  %s: the disturbance %s", u.at("d", k), plain(name)))
	}
	for j, name := range u.Controls {
		limits := fmt.Sprintf("kept from %.6g to %.6g", u.Low[j], u.High[j])
		if u.High[j] >= sampled.Largest {
			limits = "with no limits"
		}
		f.Head = append(f.Head, fmt.Sprintf("  %s: the control %s, %s", u.at("u", j), plain(name), limits))
	}
	for _, o := range u.Overrides {
		f.Head = append(
			f.Head,
			fmt.Sprintf("The control gives way so as to hold %s from %.6g to %.6g; a load may take it past for a while.",
				u.at("y", o.Output), o.Low, o.High),
		)
	}
	f.Head = append(f.Head,
		"Start from the manual control, with the plant near rest. An error at the first step",
		fmt.Sprintf("is taken up over %.4g s, and later setpoints act at once.", float64(u.Ramp)*u.Period))
	f.Head = append(f.Head, u.faults()...)
	return f
}

// faults says what the update does with bad readings.
func (u *update) faults() []string {
	lines := []string{"A reading is set aside if it is not finite, or:"}
	for k, s := range u.Sensors() {
		raw, _ := u.signal(k)
		if s.Low > -sampled.Largest || s.High < sampled.Largest {
			lines = append(lines, fmt.Sprintf("  if %s is outside %.6g to %.6g", raw, s.Low, s.High))
		}
		if s.Jump < sampled.Largest {
			lines = append(lines, fmt.Sprintf("  if %s jumps by over about %.3g, until that has lasted %d periods", raw, s.Jump,
				sampled.Lasting))
		}
	}
	if u.Guard != nil && slices.Max(u.High) >= sampled.Largest {
		lines = append(lines, "Those jumps rest on a guess at how far a control with no limits moves. Beyond that, sound readings",
			"may be set aside: state limits in the problem.")
	}
	lines = append(lines, "A lone one holds the control. After that the feedback is frozen, and the move is finished",
		fmt.Sprintf("by the model. The status is 0 while readings are used, 1 while they are set aside, and 2 after %.4g s.",
			float64(u.guard.Patience)*u.Period))
	for j, name := range u.Controls {
		if v, given := u.guard.Safe[name]; given {
			lines = append(lines, fmt.Sprintf("At status 2, %s goes to %.6g.", u.at("u", j), v))
		} else {
			lines = append(lines, fmt.Sprintf("At status 2, %s stays blind where the model holds the setpoint: loop.safe gives it no "+
				"value.", u.at("u", j)))
		}
	}
	return lines
}
