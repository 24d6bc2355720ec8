package ui

import (
	"cmp"
	"context"
	"maps"

	"alphapi/bode"
	"alphapi/internal/deliver/figure"
)

// swept is a table of a frequency response, as it was read.
type swept struct {
	Figures []figure.Figure `json:"figures"`
	Read    string          `json:"read"`
	// Of is what the problem or else the file says that it measures. It is empty if neither does.
	Of          bode.Meaning `json:"of"`
	Assumptions []string     `json:"assumptions"`
}

// response reads the first log as a table. Of the problem, which may be unfinished, it needs only [response].
func (s *Server) response(ctx context.Context, q request) (*swept, error) {
	p, err := q.edited(func(all keys) {
		maps.DeleteFunc(all, func(name string, _ any) bool { return name != "response" })
		all["outputs"], all["controls"] = []string{"y"}, []string{"u"}
	}).parse()
	if err != nil {
		return nil, err
	}
	logs, err := s.logs(q)
	if err != nil {
		return nil, err
	}
	t, err := bode.Read(ctx, logs[0].Name, logs[0].Source, *cmp.Or(p.Response, &bode.Options{}))
	if err != nil {
		return nil, err
	}
	return &swept{figure.Table(t, shownPoints), t.String(), t.Of, t.Assumptions}, nil
}
