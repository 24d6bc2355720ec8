package problem

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"alphapi/internal/read/textio"
)

var (
	// typography undoes what word processors and web pages do to pasted text.
	typography = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u3000", " ", "\u200b", "", "\ufeff", "", "\x1a", "", "−", "-",
		"“", `"`, "”", `"`, "‘", "'", "’", "'")
	fence = regexp.MustCompile("(?m)^[ \t]*```.*$")
)

// parseTOML repairs a document's typography only if it is not valid as it is.
func parseTOML(data []byte) (*value, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", MaxSize>>20)
	}
	// Bytes from a legacy code page do no harm in a comment. Anywhere else, the
	// replacement character leads to an error.
	text := bytes.ToValidUTF8(textio.Decode(data), []byte("\ufffd"))
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, errors.New("the file is empty")
	}
	// Curly quotes may be a string's own, or may stand for straight ones. Of the
	// readings that fail, the one that gets furthest has found the real fault.
	var outside bytes.Buffer
	eachSpan(text, func(span []byte, quoted bool) {
		if !quoted {
			span = []byte(typography.Replace(string(span)))
		}
		outside.Write(span)
	})
	readings := [][]byte{
		text,
		fence.ReplaceAll(outside.Bytes(), nil),
		fence.ReplaceAll([]byte(typography.Replace(string(text))), nil),
	}
	var err error
	furthest := 0
	for _, reading := range slices.CompactFunc(readings, bytes.Equal) {
		root, line, fault := parseStrictly(reading)
		if fault == nil {
			return root, nil
		}
		if line >= furthest {
			furthest, err = line, fault
		}
	}
	if bytes.ContainsRune(text, '\ufffd') {
		err = fmt.Errorf("%w; the file is not UTF-8, so try saving it as that", err)
	}
	return nil, err
}

// parseStrictly gives the line of any error.
func parseStrictly(text []byte) (root *value, line int, err error) {
	if line, ok := screen(text); !ok {
		return nil, line, fmt.Errorf("line %d: the file is past the limits of %d levels of nesting, %d keys and %d lines", line,
			maxNesting, maxKeys, maxLines)
	}
	document := map[string]any{}
	lines, last := keyLines(text)
	if err := toml.Unmarshal(text, &document); err != nil {
		cause := strings.TrimPrefix(err.Error(), "toml: ")
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, column := syntax.Position()
			return nil, line, fmt.Errorf("line %d, column %d: not valid TOML: %.200s", line, column, cause)
		}
		return nil, last, fmt.Errorf("at or before line %d: not valid TOML: %.200s", last, cause)
	}
	return newValue(document, "", 0, lines), 0, nil
}

// keyLines returns the line of each table and key outside inline tables, and
// the last such line.
func keyLines(text []byte) (lines map[string]int, line int) {
	lines, line = map[string]int{}, 1
	var p unstable.Parser
	table, counted := "", uint32(0)
	for p.Reset(text); p.NextExpression(); {
		e, key := p.Expression(), ""
		if e.Kind == unstable.KeyValue {
			key = table
		}
		for parts := e.Key(); parts.Next(); {
			part := parts.Node()
			if part.Raw.Offset > counted {
				line = line + bytes.Count(text[counted:part.Raw.Offset], []byte{'\n'})
				counted = part.Raw.Offset
			}
			key = join(key, string(part.Data))
			if lines[key] == 0 {
				lines[key] = line
			}
		}
		if e.Kind != unstable.KeyValue {
			table = key
		}
	}
	return lines, line
}
