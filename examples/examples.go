// Package examples is for newcomers and tests. It holds the example problems that "alphapi init" writes.
package examples

import (
	"embed"
	"fmt"
	"strings"

	"alphapi/problem"
)

//go:embed *.toml
var files embed.FS

//go:embed exchanger.csv historian.csv running.csv
var logs embed.FS

// Names lists the examples in alphabetical order.
func Names() (names []string) {
	entries, _ := files.ReadDir(".") // an embedded directory is always readable
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".toml"))
	}
	return names
}

// Source returns the text of an example's problem file.
func Source(name string) ([]byte, error) {
	source, err := files.ReadFile(name + ".toml")
	if err != nil {
		return nil, fmt.Errorf("there is no example %q; the examples are %s", name, strings.Join(Names(), ", "))
	}
	return source, nil
}

// Log returns the simulated log of an example that "alphapi simulate" cannot write one for, such as a loop with a fault.
// It is nil for any other name.
func Log(name string) []byte {
	log, _ := logs.ReadFile(name + ".csv") // most have none
	return log
}

// Load returns an example's problem.
func Load(name string) (*problem.File, error) {
	source, err := Source(name)
	if err != nil {
		return nil, err
	}
	return problem.Parse(name+".toml", source)
}
