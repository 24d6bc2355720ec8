package bode

import (
	"context"
	"encoding/csv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"alphapi/internal/read/textio"
)

// separators are in order of precedence: a comma may be a decimal mark between the first two, and a space may be in any heading.
const separators = "\t;, "

// fromText splits a text at the first separator that gives numbers under a header, or else numbers alone.
func fromText(ctx context.Context, data []byte, most int) (*grid, error) {
	text := string(textio.Decode(data))
	if !utf8.ValidString(text) {
		// Instruments write the degree sign as one byte.
		text, _ = charmap.Windows1252.NewDecoder().String(text) // it maps every byte
	}
	var chosen rune
	for _, separator := range separators {
		if separator != ' ' && !strings.ContainsRune(text, separator) {
			continue
		}
		header, first := locate(split(ctx, text, separator, mostPreamble))
		if header >= 0 || first >= 0 && chosen == 0 {
			chosen = separator
		}
		if header >= 0 {
			break
		}
	}
	var lines []line
	if chosen != 0 {
		lines = split(ctx, text, chosen, mostPreamble+most)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return newGrid(lines, "line", most)
}

// split returns at most so many lines that are not empty.
func split(ctx context.Context, text string, separator rune, most int) (lines []line) {
	var number int
	for raw := range strings.Lines(text) {
		if number++; len(lines) == most || ctx.Err() != nil {
			break
		}
		if l := newLine(number, cells(raw, separator)); len(l.cells) > 0 {
			lines = append(lines, l)
		}
	}
	return lines
}

func cells(raw string, separator rune) (out []string) {
	if separator == ' ' {
		for _, field := range strings.Fields(strings.TrimLeft(raw, "#%")) {
			// A unit in brackets belongs to the heading before it.
			if len(out) > 0 && strings.ContainsAny(field[:1], "([") && parse(field).shape == noNumber {
				out[len(out)-1] += " " + field
			} else {
				out = append(out, field)
			}
		}
		return out
	}
	if strings.Contains(raw, `"`) {
		reader := csv.NewReader(strings.NewReader(raw))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = separator, true, separator != '\t'
		if record, err := reader.Read(); err == nil {
			return record
		}
	}
	return strings.Split(raw, string(separator))
}
