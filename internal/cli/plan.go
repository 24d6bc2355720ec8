package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"alphapi/internal/deliver/bump"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sampled"
)

func (a *app) planCommand() *cobra.Command {
	var move, noise []string
	var every float64
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "plan PROBLEM.toml|RESULT.json --move SIZE",
		Short: "Say what bump test to make, from a rough model or an old result",
		Long: `Say what steps to make in manual, how long to hold them and how often to log, so
that the output stays within --move and learn can tune from the log.

The model is the problem's [plant], or that of a result. It may be wrong by a
factor of 1.5. A result that came from a log also gives the noise.

The exit status is 1 if the noise is too large for the move, or the plant cannot
be left in manual.`,
		Example: "  alphapi plan oven.toml --move 5 --noise 0.1\n  alphapi plan result.json --move top=2,bottom=3",
		Args:    withUsage(cobra.ExactArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := planRequest(args[0])
			if err != nil {
				return err
			}
			if err := setSizes(r, move, noise); err != nil {
				return usageError(cmd, err)
			}
			r.Every = every
			plan, err := bump.New(*r)
			if _, refused := errors.AsType[bump.Refusal](err); refused {
				return noSolution{err}
			} else if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			if asJSON {
				return a.emit("", plan.WriteJSON)
			}
			return a.emit("", plan.WriteSummary)
		},
	}
	cmd.Flags().
		StringSliceVar(&move, "move", nil, "how far the output may go either way: a `SIZE`, or NAME=SIZE for each of several")
	cmd.Flags().StringSliceVar(&noise, "noise", nil,
		"a reading's standard deviation, about a fifth of its band: a `SIZE`, or NAME=SIZE for each")
	cmd.Flags().Float64Var(&every, "every", 0, "the `SECONDS` between rows, if the logger fixes that")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the plan as JSON")
	return cmd
}

// planRequest returns what a problem or a result says of its plant.
func planRequest(path string) (*bump.Request, error) {
	old, err := &result.File{}, error(nil)
	if strings.EqualFold(filepath.Ext(path), ".json") {
		old, err = result.Load(path)
	} else if old.Problem, err = problem.Load(path); err == nil {
		err = old.Problem.NeedPlant()
	}
	if err != nil {
		return nil, err
	}
	s := old.Problem.Shaping
	if s == nil {
		return nil, fmt.Errorf("%s: a bump is planned for a problem with outputs in place of states", path)
	}
	r, rest := &bump.Request{Cascade: s.Problem.Cascade, Period: s.Settings.Period}, s.Problem.OperatingPoint
	noise := make([]float64, len(s.Problem.Outputs))
	switch {
	case old.Shaping == nil:
		if err := s.Plant.Validate(len(s.Problem.Outputs), len(s.Problem.Controls)); err != nil {
			return nil, fmt.Errorf("%s: plant: %w", path, err)
		}
		r.Paths = s.Plant.Paths()
	case old.Shaping.Model == nil:
		return nil, fmt.Errorf("%s: the result has no model; write a rough one under [plant] in a problem file", path)
	default:
		r.Paths = old.Shaping.Model.Paths
		if copy(noise, old.Shaping.Model.Noise()); old.Data != nil {
			rest, r.Period = old.OperatingPoint, cmp.Or(r.Period, old.Data.Step)
		}
	}
	for i, name := range s.Problem.Outputs {
		r.Outputs = append(r.Outputs, bump.Output{Name: name, Noise: noise[i], Move: math.Inf(1)})
	}
	for _, name := range s.Problem.Controls {
		room := sampled.Limit{Low: math.Inf(-1), High: math.Inf(1)}
		if limit, limited := s.Problem.Limits[name]; limited {
			at, known := rest[name]
			if !known {
				at = limit.Clamp(0)
			}
			room = sampled.Limit{Low: limit.Low - limit.Clamp(at), High: limit.High - limit.Clamp(at)}
		}
		r.Controls = append(r.Controls, bump.Control{Name: name, Room: room, Rate: s.Settings.Known.RateLimit[name]})
	}
	return r, nil
}

// setSizes gives the outputs the values of the flags. A move without a name leaves a cascade's inner signals free.
func setSizes(r *bump.Request, move, noise []string) error {
	set := func(flag string, entries []string, unnamed int, field func(*bump.Output) *float64) error {
		for _, entry := range entries {
			outputs, text := r.Outputs[:unnamed], entry
			if name, value, named := strings.Cut(entry, "="); named {
				i := slices.IndexFunc(r.Outputs, func(o bump.Output) bool { return o.Name == name })
				if i < 0 {
					return fmt.Errorf("--%s: %.70q is not an output", flag, name)
				}
				outputs, text = r.Outputs[i:i+1], value
			} else if len(entries) > 1 {
				return fmt.Errorf("--%s: give one size, with a point for its decimals, or NAME=SIZE for each output", flag)
			}
			size, err := strconv.ParseFloat(text, 64)
			if err != nil || !(size > 0) || math.IsInf(size, 1) {
				return fmt.Errorf("--%s: %.70q is not a number above 0", flag, text)
			}
			for i := range outputs {
				*field(&outputs[i]) = size
			}
		}
		return nil
	}
	held := len(r.Outputs)
	if r.Cascade {
		held = 1
	}
	if err := cmp.Or(set("move", move, held, func(o *bump.Output) *float64 { return &o.Move }),
		set("noise", noise, len(r.Outputs), func(o *bump.Output) *float64 { return &o.Noise })); err != nil {
		return err
	}
	for i, o := range r.Outputs {
		if i < held && math.IsInf(o.Move, 1) {
			return fmt.Errorf("say with --move how far %s may go from where it rests", o.Name)
		}
		if o.Noise == 0 {
			return fmt.Errorf("give the noise of %s with --noise: a fifth of the band in which a steady reading wanders", o.Name)
		}
	}
	return nil
}
