package goal

import (
	"fmt"
	"math"

	"alphapi/internal/kernel/phrase"
)

// Words says what a loop did, for a goal and the names of its signals.
func (o Outcome) Words(g Goal, output, control string) string {
	short, long := phrase.Short, phrase.Duration
	move := fmt.Sprintf("from %s to %s, %s", short(o.From), short(o.To), output)
	load := fmt.Sprintf("a load of %s at %s", short(o.Load), control)
	switch {
	case o.Left > 1e50:
		return output + " runs away"
	case o.Kind == Profile:
		return fmt.Sprintf("%s follows the profile with an RMS error of %s, and %s at most", output, short(o.RMS), short(o.Largest))
	case o.Left > 0 && o.Load != 0 && o.Waited > 0:
		return fmt.Sprintf("%s moves %s by up to %s, and by up to %s still after %s", load, output, short(o.Largest), short(o.Left),
			long(o.Waited))
	case o.Left > 0 && o.Load != 0:
		return fmt.Sprintf("%s leaves %s off by %s", load, output, short(o.Left))
	case o.Left > 0:
		return fmt.Sprintf("%s does not settle%s in good time, and stays up to %s off", move, o.band(), short(o.Left))
	case o.Kind == Band:
		return fmt.Sprintf("%s moves %s by up to %s, of the %g allowed; %s travels %s, at up to %s a minute; "+
			"the error is 95%% gone in %s",
			load, output, short(o.Largest), g.Band, control, short(o.Travel), short(60*o.Quickest), long(o.Settling))
	case o.Kind == LoadError:
		return fmt.Sprintf("%s moves %s by up to %s, and is 95%% gone in %s", load, output, short(o.Largest), long(o.Settling))
	case o.Kind == ResponseTime:
		return fmt.Sprintf("a setpoint step reaches 63%% in %s after the dead time, for the %s asked, and overshoots by %s",
			long(o.ResponseTime),
			long(g.ResponseTime), o.share())
	case o.Kind == Step || o.Kind == FullStep:
		return fmt.Sprintf("a small setpoint step overshoots by %s and settles%s in %s", o.share(), o.band(), long(o.Settling))
	}
	text := fmt.Sprintf("%s settles%s in %s and overshoots by up to %s", move, o.band(), long(o.Settling),
		short(o.visible(o.Overshoot)))
	if o.Kind == Move && g.Overshoot != nil {
		text += fmt.Sprintf(", of the %g allowed", *g.Overshoot)
	}
	return text
}

// Figures gives the main ones of Words alone, to set beside those of another loop.
func (o Outcome) Figures() string {
	short, long := phrase.Short, phrase.Duration
	switch {
	case o.Left > 1e50:
		return "it runs away"
	case o.Kind == Profile:
		return short(o.RMS) + " and " + short(o.Largest)
	case o.Left > 0 && o.Load != 0 && o.Waited > 0:
		return short(o.Largest) + ", and " + short(o.Left) + " still after " + long(o.Waited)
	case o.Left > 0:
		return "it stays up to " + short(o.Left) + " off"
	case o.Kind == Band:
		return fmt.Sprintf("by %s, with a travel of %s at %s a minute, and gone in %s", short(o.Largest), short(o.Travel),
			short(60*o.Quickest), long(o.Settling))
	case o.Kind == LoadError:
		return short(o.Largest) + " and " + long(o.Settling)
	case o.Kind == ResponseTime:
		return long(o.ResponseTime) + " and " + o.share()
	case o.Kind == Step || o.Kind == FullStep:
		return o.share() + " and " + long(o.Settling)
	}
	return long(o.Settling) + " and " + short(o.visible(o.Overshoot))
}

// band says what counts as settled.
func (o Outcome) band() string {
	if o.Within == 0 {
		return " to within 5%"
	}
	return " to ±" + phrase.Short(o.Within)
}

// visible returns an overshoot, or zero if it is rounding.
func (o Outcome) visible(overshoot float64) float64 {
	if overshoot < 1e-4*math.Abs(o.To-o.From) {
		return 0
	}
	return overshoot
}

// share writes the nominal overshoot in per cent.
func (o Outcome) share() string {
	return fmt.Sprintf("%.0f%%", 100*o.NominalOvershoot/math.Abs(o.To-o.From))
}

// Keys writes the goal's limit as a problem file has it.
func (g Goal) Keys() string {
	switch g.Kind() {
	case Band:
		return fmt.Sprintf("goal.band = %g", g.Band)
	case ResponseTime:
		return fmt.Sprintf("goal.response_time = %g", g.ResponseTime)
	case Move:
		if g.Overshoot != nil {
			return fmt.Sprintf("goal.overshoot = %g", *g.Overshoot)
		}
	}
	return ""
}
