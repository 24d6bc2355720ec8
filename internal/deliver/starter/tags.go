package starter

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"alphapi/internal/kernel/phrase"
	"alphapi/logfile"
	"alphapi/multiloop"
)

// The parameters of a PID block in common control systems. Where a loop has two for one role, the first is taken.
// MV is the manipulated variable in most, and the measured value in ABB's.
var (
	measurementWords = strings.Fields("pv pv_in pv_out meas measurement processvalue istwert ist input mv")
	controlWords     = strings.Fields("op out co cv cveu mv lmn output stellwert stell")
	setpointWords    = strings.Fields("wsp sp sv spt setpoint sollwert soll")
	modeWords        = strings.Fields("mode ma am auto")
)

var (
	parameters = strings.Join(slices.Concat(measurementWords, controlWords, setpointWords, modeWords), "|")
	// tagFirst matches FIC101.PV, FIC101PV and FIC101/PID1/PV.CV, and tagLast matches PV_FIC101.
	tagFirst = regexp.MustCompile(`(?i)^(.*?)(?:(\d)|[._:/\\ -]+)(` + parameters + `)(?:[._:/](?:cv|f_cv|value|actual))?$`)
	tagLast  = regexp.MustCompile(`(?i)^(` + parameters + `)[._:/\\ -]+(.+)$`)
)

// splitTag returns the tag in a signal's name, or nothing, and its parameter in lower case.
func splitTag(s logfile.Signal) (tag, parameter string) {
	name := cmp.Or(s.Path, s.Name)
	if m := tagFirst.FindStringSubmatch(name); m != nil {
		return m[1] + m[2], strings.ToLower(m[3])
	}
	if m := tagLast.FindStringSubmatch(name); m != nil {
		return m[2], strings.ToLower(m[1])
	}
	return "", ""
}

// Tagged is the signals of an export that share a tag.
type Tagged struct {
	Tag string
	Roles
	// Lacks says what is missing from one that cannot be used, and is otherwise empty.
	Lacks string
}

// Loops returns those of a table, in its order. A tag with only one of a measurement, a setpoint and a control is no loop.
func Loops(c logfile.Contents) (all []Tagged) {
	var tags []string
	blocks := map[string]map[string]*logfile.Signal{}
	for k, s := range c.Signals {
		tag, parameter := splitTag(s)
		if tag == "" || k == c.Time {
			continue
		}
		key := strings.ToLower(tag)
		if blocks[key] == nil {
			tags, blocks[key] = append(tags, tag), map[string]*logfile.Signal{}
		}
		blocks[key][parameter] = cmp.Or(blocks[key][parameter], &c.Signals[k])
	}
	for _, tag := range tags {
		take := func(words []string) *logfile.Signal {
			block := blocks[strings.ToLower(tag)]
			for _, word := range words {
				if s := block[word]; s != nil {
					delete(block, word)
					return s
				}
			}
			return nil
		}
		u := take(controlWords)
		y, l := take(measurementWords), Tagged{Tag: tag, Roles: Roles{Setpoint: take(setpointWords), Mode: take(modeWords)}}
		switch {
		case y != nil && u != nil:
			l.Output, l.Control = *y, *u
		case l.Setpoint == nil || y == u:
			continue
		case y == nil:
			l.Lacks = "the log has no numbers for its measurement (PV)"
		default:
			l.Lacks = "the log has no numbers for its control (OP)"
		}
		all = append(all, l)
	}
	return all
}

// Whole returns the loops that lack nothing.
func Whole(loops []Tagged) []Tagged {
	return slices.DeleteFunc(slices.Clone(loops), func(l Tagged) bool { return l.Lacks != "" })
}

// exportLoops is the number of loops from which a log is a plant's export, and not a test of loops that interact.
const exportLoops = 3

// fromTags returns the roles of a cascade that is all of some loops, or else those of an export's first loop.
func fromTags(loops []Tagged) (Roles, bool) {
	for k := 0; len(loops) > 1 && len(loops) <= 1+multiloop.MostInner && k < len(loops); k++ {
		if r := withInner(loops[k], loops); len(r.Inner) == len(loops)-1 {
			return r, true
		}
	}
	if len(loops) < exportLoops {
		return Roles{}, false
	}
	return withInner(loops[0], loops), true
}

// ErrNoLoops is for a log whose names show none.
var ErrNoLoops = errors.New("no loop was found by its tags, which must be like FIC101.PV, FIC101.SP and FIC101.OP; " +
	"for other names, start a problem file with alphapi inspect")

// FindLoop returns the table and the roles of the loop with a tag, in either letter case. They include any loops inside it.
func FindLoop(tables []logfile.Contents, tag string) (logfile.Contents, Roles, error) {
	var others []Tagged
	for _, c := range tables {
		loops := Loops(c)
		k := slices.IndexFunc(loops, func(l Tagged) bool { return strings.EqualFold(l.Tag, tag) })
		if k >= 0 && loops[k].Lacks != "" {
			return c, Roles{}, fmt.Errorf("%.60q cannot be used: %s", tag, loops[k].Lacks)
		} else if k >= 0 {
			return c, withInner(loops[k], Whole(loops)), nil
		}
		others = append(others, loops...)
	}
	if others == nil {
		return logfile.Contents{}, Roles{}, ErrNoLoops
	}
	return logfile.Contents{}, Roles{}, fmt.Errorf("there is no loop %.60q; the loops are %s", tag, tagList(others))
}

// mostTags is the most that a sentence lists.
const mostTags = 12

func tagList(loops []Tagged) string {
	var tags []string
	for _, l := range loops {
		tags = append(tags, printable(l.Tag))
	}
	return phrase.List(tags, mostTags)
}
