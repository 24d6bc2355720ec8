package ui

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"alphapi/internal/deliver/starter"
	"alphapi/logfile"
	"alphapi/problem"
)

// listing is what the first log of a request holds.
type listing struct {
	Signals []signal `json:"signals"`
	// Sheets names a workbook's, if it has several.
	Sheets []string `json:"sheets"`
	// Starter is a problem with the guessed roles, or nil if there are too few signals. It is for the loop that a request names.
	Starter *problem.File `json:"starter"`
	// Loops has those of an export, and is nil for a log with fewer than two.
	Loops []tagged `json:"loops"`
	// Inputs has the places of two signals of which either may be the control, and Chain those of what may be a cascade's
	// output and its inner signal. Either may be nil.
	Inputs []int `json:"inputs"`
	Chain  []int `json:"chain"`
	// Twins has those of the control and of a signal that moves just as it does, or is nil.
	Twins []int `json:"twins"`
}

// tagged is a loop, with the place of its measurement among the signals.
type tagged struct {
	Tag    string `json:"tag"`
	Output int    `json:"output"`
}

// signal is one that can be given a role.
type signal struct {
	// Label has its unit, if the log gives one. Name is for a problem's lists, and its Heading or else its Position is for log.columns.
	Label    string `json:"label"`
	Name     string `json:"name"`
	Heading  string `json:"heading,omitempty"`
	Position int    `json:"position,omitempty"`
	// Aliases are the other ways in which a problem may have named it.
	Aliases []string `json:"aliases"`
	// IsTime is set for the likely clock, Modes for words such as AUTO and MAN, and counts for any clock or index.
	IsTime bool `json:"isTime"`
	Modes  bool `json:"modes"`
	counts bool
}

// table is the one of a log that a request is about.
type table struct {
	logfile.Contents
	options logfile.Options
	sheets  []string
	// roles is the guess at its signals, if there are enough for one.
	roles   starter.Roles
	guessed bool
}

// table inspects the first log. Of the problem, which may be unfinished, it reads only the keys that inspecting needs.
func (s *Server) table(ctx context.Context, q request) (*table, error) {
	logs, err := s.logs(q)
	if err != nil {
		return nil, err
	}
	stated, _ := q.reading()
	t := &table{options: logfile.Options{Decimal: stated.Decimal, Encoding: stated.Encoding}}
	all, err := s.contents.get(fmt.Sprint(q.Logs[0], t.options), func() ([]logfile.Contents, error) {
		return logfile.Inspect(ctx, logs[0].Name, logs[0].Source, t.options)
	})
	if err != nil || len(all) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("%s: it has no table of numbers", logs[0].Name))
	}
	at := slices.IndexFunc(all, func(c logfile.Contents) bool { return c.Sheet != "" && c.Sheet == stated.Sheet })
	if at >= 0 {
		t.roles, t.guessed = starter.Guess(all[at])
	} else {
		at, t.roles = starter.First(all)
		t.guessed = at >= 0
	}
	t.Contents = all[max(0, at)]
	for k := 0; k < len(all) && len(all) > 1; k++ {
		t.sheets, t.options.Sheet = append(t.sheets, all[k].Sheet), t.Sheet
	}
	return t, nil
}

// counts reports whether a signal is a clock or an index. One that rises evenly but lacks rows that the clock has is a reading.
func (t *table) counts(k int) bool {
	return k == t.Time || t.Signals[k].Counts && (t.Time < 0 || t.Signals[k].Length >= t.Signals[t.Time].Length)
}

// place returns that of one of its signals.
func (t *table) place(s logfile.Signal) int {
	return slices.IndexFunc(t.Signals, func(own logfile.Signal) bool { return own.Position == s.Position && own.Path == s.Path })
}

// loops returns those of an export, or nil if there are fewer than two.
func (t *table) loops() []starter.Tagged {
	if all := starter.Whole(starter.Loops(t.Contents)); len(all) > 1 {
		return all
	}
	return nil
}

func (t *table) signals() []signal {
	all := []signal{}
	for k, c := range starter.Columns(t.Contents, t.roles) {
		s := t.Signals[k]
		all = append(all, signal{Label: cmp.Or(s.Heading, s.Path, s.Name, fmt.Sprint("column ", s.Position)), Name: c.Name,
			Heading: c.Heading, Position: c.Position, Aliases: []string{s.Name, s.Heading, s.Path, fmt.Sprint(s.Position)},
			IsTime: k == t.Time, counts: t.counts(k), Modes: s.Modes})
	}
	return all
}

func (s *Server) inspect(ctx context.Context, q request) (*listing, error) {
	t, err := s.table(ctx, q)
	if err != nil {
		return nil, err
	}
	l := &listing{Signals: t.signals(), Sheets: t.sheets}
	for _, loop := range t.loops() {
		l.Loops = append(l.Loops, tagged{loop.Tag, t.place(loop.Output)})
	}
	if _, roles, err := starter.FindLoop([]logfile.Contents{t.Contents}, q.Name); err == nil {
		t.roles, t.guessed = roles, true
	}
	if r := t.roles; r.MaySwap {
		l.Inputs = []int{t.place(r.Control), t.place(*r.Disturbance)}
	}
	if r := t.roles; r.Twin != nil {
		l.Twins = []int{t.place(r.Control), t.place(*r.Twin)}
	}
	if c := t.roles.Chain; c != nil {
		l.Chain = []int{t.place(c.Outer), t.place(c.Inner)}
	}
	if t.guessed {
		l.Starter, err = problem.Parse("the guessed roles", []byte(starter.Problem(t.Contents, t.roles, t.options).String()))
	}
	return l, err
}
