package ui

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"

	"alphapi/export"
	"alphapi/report"
	"alphapi/result"
)

// downloaded is a file's text.
type downloaded struct {
	Text string `json:"text"`
}

// download writes the file with a name. Each is what the command would write.
func (s *Server) download(ctx context.Context, q request) (*downloaded, error) {
	if write, isList := lists[q.Name]; isList {
		return s.list(ctx, q, write)
	}
	r, _, err := s.result(ctx, q)
	if err != nil {
		return nil, err
	}
	var text strings.Builder
	switch language, isCode := languages[q.Name]; {
	case isCode:
		err = export.Write(ctx, &text, r, language, cmp.Or(q.Stem, "loop"))
	case q.Name == "report.html":
		err = report.Write(ctx, &text, s.titled(q, r), nil)
	case q.Name == "result.json":
		err = r.WriteJSON(&text)
	default:
		err = fmt.Errorf("there is no download named %.40q", q.Name)
	}
	return &downloaded{text.String()}, err
}

// titled returns a result that is named after its logs, unless its problem has a title.
func (s *Server) titled(q request, r *result.File) *result.File {
	logs, _ := s.logs(q) // with none, there is no title
	var names []string
	for _, log := range logs {
		names = append(names, log.Name)
	}
	own, p := *r, *r.Problem
	own.Problem, p.Title = &p, cmp.Or(p.Title, strings.Join(names, ", "))
	return &own
}

// log writes one that is kept, so that an example's can be saved.
func (s *Server) log(w http.ResponseWriter, r *http.Request) {
	f, err := s.files.Get(r.PathValue("id"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusNotFound)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	io.Copy(w, f.Open()) //nolint:errcheck // the page has gone
}

var languages = map[string]export.Language{"loop.h": export.C, "loop.py": export.Python, "loop.m": export.MATLAB}
