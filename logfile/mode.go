package logfile

import (
	"fmt"
	"strings"
)

// The values that a column of modes has for its words. Numbers in it stay as they are.
const (
	Automatic = -1
	Manual    = -2
)

// modes has the words of common control systems, in lower case. A loop that is initialised, tracks or is out of service is not in control.
var modes = map[string]float64{
	"a": Automatic, "aut": Automatic, "auto": Automatic, "automatic": Automatic, "automatik": Automatic,
	"c": Automatic, "cas": Automatic, "casc": Automatic, "cascade": Automatic, "rcas": Automatic, "remote": Automatic,
	"ratio": Automatic,
	"m":     Manual, "man": Manual, "manu": Manual, "manual": Manual, "hand": Manual, "iman": Manual, "rout": Manual,
	"lo": Manual, "track": Manual, "trk": Manual, "oos": Manual, "o/s": Manual, "stop": Manual,
}

// modeOf returns the value of a cell that names a mode.
func modeOf(cell string) (v float64, named bool) {
	if cell == "AUTO" {
		return Automatic, true
	}
	if cell == "" || cell[0] >= '+' && cell[0] <= '9' {
		return 0, false
	}
	if len(cell) <= len("  automatic  ") {
		v, named = modes[strings.ToLower(trim(cell))]
	}
	return v, named
}

func errMode(cell string) error {
	return stray{fmt.Errorf("%.40q is not a mode; write auto, cascade or manual, or a number", cell)}
}
