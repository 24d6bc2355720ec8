package ui

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// keys is a problem that need not be valid.
type keys = map[string]any

// setting gives a value to the key at a path. A nil one removes it.
type setting struct {
	Key   []string `json:"key"`
	Value any      `json:"value"`
}

func (q request) keys() (all keys, err error) {
	decoder := json.NewDecoder(bytes.NewReader(q.Problem))
	decoder.UseNumber()
	if err = decoder.Decode(&all); err == nil && all == nil {
		err = errors.New("there are none")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", problemName, err)
	}
	return all, nil
}

// edited returns the request with its problem changed. One that cannot be read stays as it is, for parse to explain.
func (q request) edited(edit func(keys)) request {
	if all, err := q.keys(); err == nil {
		edit(all)
		q.Problem, _ = json.Marshal(all) // its values came from JSON, or are finite
	}
	return q
}

func (q request) with(settings ...setting) request {
	return q.edited(func(all keys) {
		for _, s := range settings {
			s.apply(all)
		}
	})
}

// apply removes any table that it leaves empty, as the page does.
func (s setting) apply(table keys) {
	name, value := s.Key[0], s.Value
	if len(s.Key) > 1 {
		inner, _ := table[name].(keys)
		inner = maps.Collect(maps.All(inner))
		if (setting{s.Key[1:], s.Value}).apply(inner); len(inner) > 0 {
			value = inner
		}
	}
	if table[name] = value; value == nil {
		delete(table, name)
	}
}

// ofWholeLog keeps only the keys that say how to read all of a log, and some more, so that no fault in the others stands in
// the way.
func (q request) ofWholeLog(more ...string) request {
	wanted := append([]string{"outputs", "controls", "disturbances", "parameters", "log"}, more...)
	return q.edited(func(all keys) {
		inner := subtable(all, "loop")["inner"]
		maps.DeleteFunc(all, func(name string, _ any) bool { return !slices.Contains(wanted, name) })
		setting{[]string{"loop", "inner"}, inner}.apply(all)
		setting{Key: []string{"log", "stretches"}}.apply(all)
	})
}

// subtable returns nil if there is none with that name.
func subtable(all keys, name string) keys {
	own, _ := all[name].(keys)
	return own
}

// ofValveLoop makes a cascade the one loop that moves its control, and returns that loop's output. For any other problem, the
// name is empty.
func (q request) ofValveLoop() (_ request, output string) {
	q = q.edited(func(all keys) {
		inner, _ := subtable(all, "loop")["inner"].([]any)
		outputs, _ := all["outputs"].([]any)
		if len(inner) == 0 {
			return
		}
		names := slices.Concat(outputs, inner)
		output, all["outputs"] = fmt.Sprint(names[len(names)-1]), names[len(names)-1:]
		for _, name := range names {
			setting{Key: []string{"limits", fmt.Sprint(name)}}.apply(all)
		}
		for _, name := range names[:len(names)-1] {
			for _, table := range []string{"columns", "setpoints"} {
				setting{Key: []string{"log", table, fmt.Sprint(name)}}.apply(all)
			}
		}
		delete(all, "loop")
		delete(all, "known")
	})
	return q, output
}
