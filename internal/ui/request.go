package ui

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/pelletier/go-toml/v2"

	"alphapi/internal/kernel/rescue"
	"alphapi/internal/ui/store"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/route"
)

// mostRequest is the limit on a request's bytes, other than an upload's.
const mostRequest = 4 << 20

// request is the work of one tab, with what is asked about it.
type request struct {
	// Logs has the IDs of files, and Problem the keys of a problem file.
	Logs    []string        `json:"logs"`
	Problem json.RawMessage `json:"problem"`
	// Name is an example's, a download's or a loop's.
	Name string `json:"name"`
	// From and To bound the part of a log that is shown, as shares of its length. To is zero for all of it.
	From float64 `json:"from"`
	To   float64 `json:"to"`
	// Stem is the name that downloaded code must have, if its file's name decides that.
	Stem    string  `json:"stem"`
	Carried carried `json:"carried"`

	// progress tells the page what is being done.
	progress func(stage string)
}

// line is one of an answer's. Any number have Progress, and the last has a Value or an Error.
type line[T any] struct {
	Progress string `json:"progress,omitempty"`
	Value    *T     `json:"value,omitempty"`
	Error    *fault `json:"error,omitempty"`
}

// fault is an error, with the key of the problem that it is about if that is known.
type fault struct {
	Text string `json:"text"`
	Key  string `json:"key,omitempty"`
}

// progressStep is the least time between two lines of progress.
const progressStep = 100 * time.Millisecond

// action answers a request with some work. The work ends once the page drops the request.
func action[T any](work func(context.Context, request) (*T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var q request
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, mostRequest))
		if err = cmp.Or(err, json.Unmarshal(body, &q)); err != nil {
			http.Error(w, "The request cannot be read: "+err.Error(), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "application/x-ndjson")
		var mu sync.Mutex
		due, ended := time.Now().Add(progressStep), false
		q.progress = func(stage string) {
			mu.Lock()
			defer mu.Unlock()
			// A fit that is kept may still hold this function.
			if !ended && time.Now().After(due) {
				due, ended = time.Now().Add(progressStep), json.NewEncoder(w).Encode(line[T]{Progress: stage}) != nil
				w.(http.Flusher).Flush()
			}
		}
		value, err := func() (_ *T, err error) {
			defer rescue.As(&err)
			return work(r.Context(), q)
		}()
		mu.Lock()
		defer mu.Unlock()
		ended = true
		answer(w, value, err)
	}
}

// answer writes the last line. Bad input is an answer like any other, which the page shows beside its cause.
func answer[T any](w http.ResponseWriter, value *T, err error) {
	var text []byte
	if err == nil {
		text, err = json.Marshal(line[T]{Value: value})
	}
	if err != nil {
		f := &fault{Text: err.Error()}
		if key, about := errors.AsType[*problem.KeyError](err); about && strings.HasPrefix(f.Text, problemName) {
			f.Key, f.Text = key.Key, key.Cause
		}
		text, _ = json.Marshal(line[T]{Error: f}) // it has only strings
	}
	w.Write(append(text, '\n')) //nolint:errcheck // the page has gone
}

// problemName is what errors call the page's problem.
const problemName = "the settings"

// source returns the problem as a file.
func (q request) source() ([]byte, error) {
	all, err := q.keys()
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = toml.NewEncoder(&text).SetMarshalJSONNumbers(true).Encode(all)
	return text.Bytes(), err
}

// parse reads the problem from that file, so that the command would read the same.
func (q request) parse() (*problem.File, error) {
	text, err := q.source()
	if err != nil {
		return nil, err
	}
	p, err := parseOutputs(problemName, text)
	if err == nil {
		p.Shaping.Settings.Progress = q.progress
	}
	return p, err
}

func parseOutputs(name string, text []byte) (*problem.File, error) {
	p, err := problem.Parse(name, text)
	if err == nil && p.Shaping == nil {
		return nil, fmt.Errorf("%s: the page is for a problem with outputs; for one with states, run alphapi learn", name)
	}
	return p, err
}

// reading returns what a problem, which may be unfinished, says of how to read any signal. The key stands for that and the
// first log.
func (q request) reading() (o logfile.Options, key string) {
	var stated struct {
		Log struct {
			Sheet, Decimal, Encoding string
			TimeUnit                 string  `json:"time_unit"`
			DateOrder                string  `json:"date_order"`
			SampleTime               float64 `json:"sample_time"`
		}
	}
	json.Unmarshal(q.Problem, &stated) //nolint:errcheck // the problem's own parser reports a value of the wrong kind
	l := stated.Log
	return logfile.Options{Sheet: l.Sheet, Decimal: l.Decimal, Encoding: l.Encoding, TimeUnit: l.TimeUnit, DateOrder: l.DateOrder,
		SampleTime: l.SampleTime}, fmt.Sprint(q.Logs[:min(1, len(q.Logs))], l)
}

// key stands for the logs and some more.
func (q request) key(more string) string { return fmt.Sprintf("%q %s", q.Logs, more) }

// metered is a file that tells how much of it has been read.
type metered struct {
	*io.SectionReader
	name     string
	progress func(string)
}

func (m metered) Read(p []byte) (int, error) {
	at, _ := m.Seek(0, io.SeekCurrent) // that place is valid
	m.progress(fmt.Sprintf("reading %s: %d%%", m.name, 100*at/max(1, m.Size())))
	return m.SectionReader.Read(p)
}

// logs opens those of a request, of which there must be one at least.
func (s *Server) logs(q request) (all []route.Log, err error) {
	for _, id := range q.Logs {
		var f *store.File
		if f, err = s.files.Get(id); err != nil {
			return nil, err
		}
		rows, _ := s.rows.Get(id) // with none, the file is read
		all = append(all, route.Log{Name: f.Name, Source: rows.Before(metered{f.Open(), f.Name, q.progress})})
	}
	if all == nil {
		return nil, errors.New("there is no log yet; drop one on the page")
	}
	return all, nil
}
