package block

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"alphapi/internal/kernel/phrase"
)

// round returns a value that can be typed, by a rule such as math.Floor.
func (f Field) round(v float64, rule func(float64) float64) float64 {
	if v == 0 {
		return 0
	}
	step := cmp.Or(f.Step, math.Pow10(int(math.Floor(math.Log10(math.Abs(v))))-2))
	count := math.Abs(v) / step
	if math.Abs(count-math.Round(count)) < 1e-6 {
		rule = math.Round
	}
	typed := phrase.Rounded(min(step*max(1, rule(count)), cmp.Or(f.Most, math.Inf(1))), 12)
	return math.Copysign(typed, v)
}

// numbers returns the three of the block's form for some gains, which must be Possible.
func (s *Setup) numbers(g Gains) (n [3]float64) {
	k := s.Kind
	n = [3]float64{g.Kp * s.scale, g.Kp / g.Ki, g.Kd / g.Kp}
	switch k.Form {
	case Parallel:
		n[0] += s.integralLag() * g.Ki * s.scale
		n[1], n[2] = g.Ki*s.scale*k.Fields[1].seconds(), g.Kd*s.scale/k.Fields[2].seconds()
	case Series:
		q := (1 + math.Sqrt(max(0, 1-4*n[2]/n[1]))) / 2
		n = [3]float64{q * n[0], q * n[1], n[2] / q}
	case Band:
		n[0] = 100 / n[0]
	}
	if g.Ki == 0 {
		n[1] = 0
	}
	for at := 0; !k.Signed && at < len(n); at++ {
		n[at] = math.Abs(n[at])
	}
	return n
}

// integralLag returns the block's in seconds. It is zero while the period is infinite, as that is until a log has given it.
func (s *Setup) integralLag() float64 {
	if math.IsInf(s.Period, 1) {
		return 0
	}
	return s.Kind.IntegralLag * s.Period
}

func (f Field) seconds() float64 { return cmp.Or(f.Seconds, 1) }

// gains is the inverse of numbers, for a form. A time of zero turns its term off.
func (s *Setup) gains(form Form, n [3]float64, sign float64) Gains {
	unit := sign / s.scale
	if s.Kind.Signed {
		unit = 1 / s.scale
	}
	switch form {
	case Parallel:
		g := Gains{Ki: n[1] * unit / s.Kind.Fields[1].seconds(), Kd: n[2] * unit * s.Kind.Fields[2].seconds()}
		g.Kp = n[0]*unit - s.integralLag()*g.Ki
		return g
	case Band:
		n[0] = 100 / n[0]
	}
	g := Gains{Kp: n[0] * unit, Kd: n[0] * unit * n[2]}
	if n[1] != 0 {
		g.Ki = g.Kp / n[1]
	}
	if form == Series {
		g.Kp += g.Ki * n[2]
	}
	return g
}

// Possible returns the gains nearest to some that the block's form can hold, apart from rounding.
func (s *Setup) Possible(g Gains) Gains {
	k := s.Kind
	if most := k.Fields[1].Most; most > 0 && g.Ki != 0 && g.Kp/g.Ki > most {
		g.Ki = g.Kp / most
	}
	if most := k.Fields[2].Most; most > 0 && g.Kd/g.Kp > most {
		g.Kd = g.Kp * most
	}
	if (k.Form == Series || k.Form == Band) && 4*g.Kd*g.Ki > g.Kp*g.Kp {
		g.Kd = g.Kp * g.Kp / (4 * g.Ki)
	}
	if d := k.Dial; d != nil && d.Most > 0 && g.Kd != 0 && d.Number(g, s.Period) > d.Most {
		g.Filter = d.Time(d.Most, g, s.Period)
	}
	return g
}

// Dialled returns gains with the next filter up that the block can be set to.
func (s *Setup) Dialled(g Gains) Gains {
	if d := s.Kind.Dial; d != nil && g.Kd != 0 {
		g.Filter = d.Time(d.round(d.Number(g, s.Period), math.Ceil), g, s.Period)
	}
	return g
}

// Roundings returns the gains that result from rounding each of the block's numbers up or down.
func (s *Setup) Roundings(g Gains) (all []Gains) {
	exact, rules := s.numbers(g), []func(float64) float64{math.Floor, math.Ceil}
	for choice := range 8 {
		var n [3]float64
		for at, f := range s.Kind.Fields {
			n[at] = f.round(exact[at], rules[choice>>at&1])
		}
		// The series form is the same with its times exchanged, and the longer is Ti.
		if s.Kind.Form == Series && n[2] > n[1] {
			continue
		}
		near := s.gains(s.Kind.Form, n, math.Copysign(1, g.Kp))
		near.Filter, near.B = g.Filter, g.B
		if d := s.Kind.Dial; d != nil && g.Kd != 0 {
			near.Filter = d.Time(d.round(d.Number(g, s.Period), math.Round), near, s.Period)
		}
		if !slices.Contains(all, near) {
			all = append(all, near)
		}
	}
	return all
}

// shown has a block's numbers by name.
type shown map[string]float64

// text writes one with no exponent, at which some blocks stop reading.
func (n shown) text(name string) string { return plainly(n[name]) }

func plainly(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// about writes a number to three digits, with no exponent.
func about(v float64) string { return plainly(Field{}.round(v, math.Round)) }

// percent writes a value of the control in per cent of its whole range.
func (s *Setup) percent(v float64) string {
	whole, _ := s.whole()
	return about(100 * (v - whole.Low) / (whole.High - whole.Low))
}

// Write returns the block's settings for one of Roundings. It leaves their figures at zero.
func (s *Setup) Write(g Gains) *Settings {
	k, n := s.Kind, shown{}
	for at, v := range s.numbers(g) {
		n[k.Fields[at].Name] = k.Fields[at].round(v, math.Round)
	}
	delete(n, "")
	if d := k.Dial; d != nil && g.Kd != 0 {
		n[d.Name] = d.round(d.Number(g, s.Period), math.Round)
	}
	if k.WeightName != "" {
		n[k.WeightName] = g.B
	}
	lines, notes := k.write(s, g, n)
	notes = append(notes, s.versionNotes()...)
	if s.covers() && g.Kd != 0 {
		notes = append(notes, "its derivative filter is not known, so these suit any up to Td/5; block.filter gives faster ones")
	}
	if s.assumed {
		notes = append(notes, fmt.Sprintf("%g to %g is only its default range; give limits if %s has another", s.Limit.Low,
			s.Limit.High, s.Control))
	}
	return &Settings{Kind: k.Name, Text: strings.Join(lines, "\n"), Numbers: n, Notes: notes, Period: s.Period}
}

// Express returns the numbers that Read takes for some gains, to five digits. They have the filter and the setpoint weight only
// if the block can be set to those. It reports false if its form cannot hold the gains.
func (s *Setup) Express(g Gains) (_ map[string]float64, possible bool) {
	k, n := s.Kind, shown{}
	exact, near := s.numbers(g), s.Possible(g)

	for at, v := range exact {
		n[k.Fields[at].Name] = phrase.Rounded(v, 5)
	}
	delete(n, "")
	lacks := k.Terms == 1 && g.Ki != 0 || k.Terms > 0 && k.Terms < 3 && g.Kd != 0
	if d := k.Dial; d != nil && g.Kd != 0 {
		n[d.Name] = d.round(d.Number(g, s.Period), math.Round)
	}
	if g.B != s.Weights()[0] && (k.Allowed == nil || slices.Contains(k.Allowed, g.B)) {
		n[cmp.Or(k.WeightName, "b")] = g.B
	}
	return n, !lacks && near.Ki == g.Ki && near.Kd == g.Kd && (g.Kp != 0 || k.Form == Parallel)
}

// Read returns the gains for the numbers that a block shows, on a plant whose gain has a sign. Their names are the block's
// own, in any letter case. In place of those, kp, ki and kd or kc, ti and td are taken with the block's units of gain.
// Filter is in seconds, and b is the setpoint weight. Any that is left out is as the block comes.
func (s *Setup) Read(numbers map[string]float64, sign float64) (Gains, error) {
	k, left := s.Kind, shown{}
	for name, v := range numbers {
		if _, twice := left[strings.ToLower(name)]; twice || !(math.Abs(v) < 1e50) {
			return Gains{}, fmt.Errorf("%.40s must be given once, and be of a sensible size", name)
		}
		left[strings.ToLower(name)] = v
	}
	take := func(name string) (v float64, given bool) {
		v, given = left[strings.ToLower(name)]
		delete(left, strings.ToLower(name))
		return v, given
	}
	form, names := s.spelling(left)
	var n [3]float64
	for at, name := range names {
		n[at], _ = take(name)
	}
	if form != Parallel && min(n[1], n[2]) < 0 {
		return Gains{}, fmt.Errorf("%s and %s must not be negative", names[1], names[2])
	}
	// Gains that are written with a sign keep it.
	if slices.Min(n[:]) < 0 {
		sign = 1
	}
	g := s.gains(form, n, sign)
	if size := math.Abs(g.Kp) + math.Abs(g.Ki) + math.Abs(g.Kd); !(size > 0 && size < 1e50) {
		return g, fmt.Errorf("needs %s as %s shows them", k.fieldNames(), k.Title)
	}
	g = s.Presumed(g)
	if d := k.Dial; d != nil {
		if v, given := take(d.Name); given {
			g.Filter = d.Time(min(v, cmp.Or(d.Most, v)), g, s.Period)
		}
	}
	for name, v := range map[string]*float64{"filter": &g.Filter, "b": &g.B, k.WeightName: &g.B} {
		if value, given := take(name); given {
			*v = value
		}
	}
	if len(left) > 0 {
		return g, fmt.Errorf("%.40q does not go with the others; %s shows %s", slices.Sorted(maps.Keys(left))[0], k.Title,
			k.fieldNames())
	}
	if !(g.Filter >= 0 && g.Filter < 1e50 && g.B >= 0 && g.B <= 1) {
		return g, errors.New("the filter's time must not be negative, and b must be from 0 to 1")
	}
	if k.Filter.Mean && 2*g.Filter > mostMean*s.Period {
		return g, fmt.Errorf("the filter would be a mean of over %d readings", mostMean)
	}
	return g, nil
}

// spelling returns the form that some numbers are in, going by their names in lower case, and those names.
func (s *Setup) spelling(numbers shown) (Form, [3]string) {
	k := s.Kind
	has := func(name string) bool {
		_, given := numbers[name]
		return given
	}
	switch {
	case has("kc") && k.Form == Series:
		return Series, [3]string{"kc", "ti", "td"}
	case has("kc") && k.Form != Band:
		return Standard, [3]string{"kc", "ti", "td"}
	case (has("kp") || has("ki") || has("kd")) && k.Form != Band:
		return Parallel, [3]string{"kp", "ki", "kd"}
	}
	return k.Form, [3]string{k.Fields[0].Name, k.Fields[1].Name, k.Fields[2].Name}
}

// Presumed returns a present tuning with the filter and the setpoint weight that the block has if nobody set them.
func (s *Setup) Presumed(g Gains) Gains {
	g = s.Filtered(g)
	g.B = s.Weights()[0]
	if s.Kind.Filter.Unknown && s.block.Filter == nil && g.Kp != 0 {
		g.Filter = usualFilter * math.Abs(g.Kd/g.Kp)
	}
	return g
}

// Settings are a block's numbers as they are to be typed, with the figures of its loop.
type Settings struct {
	Kind string `json:"kind"`
	// Text is ready to paste. Numbers has the same under the block's own names, and Notes says what else must be set.
	Text    string             `json:"text"`
	Numbers map[string]float64 `json:"settings"`
	Notes   []string           `json:"notes,omitempty"`
	Period  float64            `json:"period"`
	// Peak is the highest of S and T, over the plausible models and the laws that the block may follow.
	Peak float64 `json:"peak"`
	// Overshoot is the share of a small setpoint step by which the output passes it, on the nominal model.
	Overshoot float64 `json:"overshoot"`
	// ControlNoise is the standard deviation that the log's sensor noise gives the control. It is zero if there was no log.
	ControlNoise float64 `json:"control_noise"`
	// Ripple is the output's swing from peak to peak under a relay at half duty, which is the worst.
	Ripple float64 `json:"ripple,omitempty"`
}
