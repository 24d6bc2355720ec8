package ui

import (
	"cmp"
	"encoding/json"
	"html/template"
	"net/http"
	"strings"
	"sync"

	"alphapi/block"
	"alphapi/loopshape"
)

// pageTemplate is parsed when it is first needed, so that the other commands do not wait for it.
var pageTemplate = sync.OnceValue(func() *template.Template { return template.Must(template.ParseFS(embedded, "page.html")) })

// kind is a block, with what the page must ask about it.
type kind struct {
	Name  string `json:"name"`
	Title string `json:"title"`
	// Fields names its numbers, of which there are up to three.
	Fields []string `json:"fields"`
	// Units has that of each field whose name does not settle it.
	Units map[string]string `json:"units"`
	// Further names the others that it may take, and Versions its releases.
	Further  []string `json:"further"`
	Versions []string `json:"versions"`
	// Asks lists the keys of [block] that apply to it.
	Asks []string `json:"asks"`
	// Outer is what it runs in a cascade's outer loop, if that differs.
	Outer *kind `json:"outer,omitempty"`
}

func kinds() (all []kind) {
	for _, k := range block.Kinds {
		all = append(all, *kindOf(k))
	}
	return all
}

func kindOf(k *block.Kind) *kind {
	if k == nil {
		return nil
	}
	own := &kind{Outer: kindOf(k.Outer), Name: k.Name, Title: strings.ToUpper(k.Title[:1]) + k.Title[1:], Asks: []string{}}
	own.Units = map[string]string{}
	for at, f := range k.Fields {
		if f.Name != "" {
			own.Fields = append(own.Fields, f.Name)
		}
		switch {
		case f.Name == "Ti" || f.Name == "Td":
			own.Units[f.Name] = "s"
		case f.Seconds == 60:
			own.Units[f.Name] = []string{"", "1/min", "min"}[at]
		}
	}
	own.Further, own.Versions = further(k), k.VersionNames()
	for key, applies := range map[string]bool{
		"full_power": k.Units == block.Duty,
		"spans":      k.Units == block.Span || k.Units == block.SpanIfGiven || k.Units == block.Duty && k.FullScale == 0,
		"period":     k.Period == 0,
		"version":    k.Versions != nil,
		"settle":     k.HeatsOnly,
		"range":      k.Range > 0,
		"b":          len(k.Allowed) != 1,
		"windup":     len(k.Windups) > 1,
	} {
		if applies {
			own.Asks = append(own.Asks, key)
		}
	}
	return own
}

// further returns the names of a block's filter and setpoint weight, if those are its user's to state.
func further(k *block.Kind) []string {
	names := []string{}
	if k.Dial != nil {
		names = append(names, k.Dial.Name)
	} else if k.Filter.Unknown {
		names = append(names, "filter")
	}
	if len(k.Allowed) != 1 {
		names = append(names, cmp.Or(k.WeightName, "b"))
	}
	return names
}

// page writes the one screen, with what its scripts start from.
func (s *Server) page(w http.ResponseWriter, _ *http.Request) {
	blocks := kinds()
	start, err := json.Marshal(struct {
		Blocks []kind   `json:"blocks"`
		Opened []opened `json:"opened"`
		Peak   float64  `json:"peak"`
	}{blocks, s.first, loopshape.DefaultPeak})
	if err == nil {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		err = pageTemplate().Execute(w, struct {
			Start  string
			Blocks []kind
			Peak   float64
		}{string(start), blocks, loopshape.DefaultPeak})
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}
