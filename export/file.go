package export

import (
	"fmt"
	"strings"

	"alphapi/result"
	"alphapi/sampled"
)

// file is what a template lays out.
type file struct {
	Name, Class, Guard, Period string
	// Head describes the controller, in lines that are safe in a comment.
	Head                            []string
	Outputs, Controls, Disturbances int
	Arrays                          []array
	Counts                          []string
	Helpers                         []helper
	Start, Step                     []string
}

func (u *update) file(r *result.File) file {
	f := file{
		Name: u.name, Class: u.title(u.name), Guard: strings.ToUpper(u.name), Period: u.number(u.Period),
		Outputs: len(u.Measured), Controls: len(u.Controls), Disturbances: len(u.Feedforward),
		Arrays: u.arrays, Counts: u.counts, Helpers: u.helpers, Start: u.start, Step: u.step,
	}
	if r.Problem.Title != "" {
		f.Head = append(f.Head, "Title: "+plain(r.Problem.Title))
	}
	f.Head = append(f.Head, fmt.Sprintf("Period: %.9g s. Apply u at once, and hold it until the next step.", u.Period),
		"Signals, in the rig's units:")
	for i, name := range u.Measured {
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
	f.Head = append(f.Head,
		"Start from the manual control, with the plant near rest. An error at the first step",
		fmt.Sprintf("is taken up over %.4g s, and later setpoints act at once. A value that is not finite", float64(u.Ramp)*u.Period),
		"holds the last control and leaves the state as it was.")
	return f
}
