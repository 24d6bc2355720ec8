package ui

import (
	"context"
	"io"
	"slices"
	"strings"

	"alphapi/checkup"
	"alphapi/report"
	"alphapi/result"
	"alphapi/survey"
)

// ranking is what check says of a whole export.
type ranking struct {
	Verdict  string        `json:"verdict"`
	Found    bool          `json:"found"`
	Links    []result.Fact `json:"links"`
	Warnings []string      `json:"warnings"`
	Loops    []ranked      `json:"loops"`
}

// ranked is one of its loops.
type ranked struct {
	Tag    string        `json:"tag"`
	Wrong  string        `json:"wrong"`
	Advice string        `json:"advice"`
	Retune survey.Retune `json:"retune"`
}

func (s *Server) loops(ctx context.Context, q request) (*ranking, error) {
	all, err := s.survey(ctx, q)
	if err != nil {
		return nil, err
	}
	out := &ranking{Verdict: all.Verdict(), Found: all.Found(), Links: all.Links(), Warnings: all.Warnings}
	for _, l := range all.Loops {
		own := ranked{Tag: l.Tag, Wrong: l.State(), Advice: l.Error, Retune: l.Retune}
		if len(l.Findings) > 0 {
			// The check of the open loop has the rest.
			own.Wrong = l.Findings[0].Evidence
			own.Advice, _, _ = strings.Cut(l.Findings[0].Advice, "; ")
		}
		out.Loops = append(out.Loops, own)
	}
	return out, nil
}

// survey returns that of the first log.
func (s *Server) survey(ctx context.Context, q request) (*survey.Survey, error) {
	o, key := q.reading()
	return s.surveys.get(key, func() (*survey.Survey, error) {
		logs, err := s.logs(q)
		if err != nil {
			return nil, err
		}
		return survey.Check(ctx, logs[0], survey.Settings{Reading: o, Progress: q.progress})
	})
}

// surveyed returns the loop with a report's signals, if the log has been surveyed and has it.
func (s *Server) surveyed(q request, x *checkup.Report) *survey.Loop {
	_, key := q.reading()
	if all, kept := s.surveys.Get(key); kept {
		same := func(l *survey.Loop) bool { return l.Output == x.Output && l.Control == x.Control }
		if k := slices.IndexFunc(all.Loops, same); k >= 0 {
			return all.Loops[k]
		}
	}
	return nil
}

// lists has the downloads of a survey, by their names.
var lists = map[string]func(io.Writer, *survey.Survey) error{
	"loops.html": report.WriteSurvey,
	"loops.csv":  func(w io.Writer, s *survey.Survey) error { return s.WriteCSV(w) },
}

func (s *Server) list(ctx context.Context, q request, write func(io.Writer, *survey.Survey) error) (*downloaded, error) {
	all, err := s.survey(ctx, q)
	if err != nil {
		return nil, err
	}
	var text strings.Builder
	err = write(&text, all)
	return &downloaded{text.String()}, err
}
