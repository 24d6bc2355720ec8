package problem

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"alphapi/internal/textio"
)

// maxKeys is generous for initial weights, and keeps duplicate detection quick.
const maxKeys = 10_000

var (
	// typography undoes what word processors and web pages do to pasted text.
	typography = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u3000", " ", "\u200b", "", "\ufeff", "", "\x1a", "", "−", "-", "“", `"`, "”", `"`, "‘", "'", "’", "'")
	fence      = regexp.MustCompile("(?m)^[ \t]*```.*$")
	// unbracketed matches the strings and comments, whose brackets do not nest.
	unbracketed = regexp.MustCompile(`(?s:"""(?:\\.|[^\\])*?"{3,5}|'''.*?'{3,5})|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*`)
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
	root, err := parseStrictly(text)
	if err != nil {
		root, err = parseStrictly([]byte(fence.ReplaceAllString(typography.Replace(string(text)), "")))
	}
	if err != nil && bytes.ContainsRune(text, '\ufffd') {
		err = fmt.Errorf("%w; the file is not UTF-8, so try saving it as that", err)
	}
	return root, err
}

func parseStrictly(text []byte) (*value, error) {
	if err := screen(text); err != nil {
		return nil, err
	}
	document := map[string]any{}
	lines, last := keyLines(text)
	if err := toml.Unmarshal(text, &document); err != nil {
		cause := strings.TrimPrefix(err.Error(), "toml: ")
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, column := syntax.Position()
			return nil, fmt.Errorf("line %d, column %d: not valid TOML: %.200s", line, column, cause)
		}
		return nil, fmt.Errorf("at or before line %d: not valid TOML: %.200s", last, cause)
	}
	return newValue(document, "", 0, lines), nil
}

// screen refuses a document that would take the parser long or deep.
func screen(text []byte) error {
	bare := unbracketed.ReplaceAllFunc(text, func(quoted []byte) []byte {
		return bytes.Repeat([]byte{'\n'}, bytes.Count(quoted, []byte{'\n'}))
	})
	line, depth, dots, keys := 1, 0, 0, 0
	for _, c := range bare {
		switch c {
		case '\n':
			line, dots = line+1, 0
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		case '.':
			dots++
		case ',':
			dots = 0
		case '=':
			keys++
		}
		if max(depth, dots) > maxNesting || max(keys, line/10) > maxKeys {
			return fmt.Errorf("line %d: the file is past the limits of %d levels of nesting, %d keys and %d lines", line, maxNesting, maxKeys, 10*maxKeys)
		}
	}
	return nil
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
				line, counted = line+bytes.Count(text[counted:part.Raw.Offset], []byte{'\n'}), part.Raw.Offset
			}
			if key = join(key, string(part.Data)); lines[key] == 0 {
				lines[key] = line
			}
		}
		if e.Kind != unstable.KeyValue {
			table = key
		}
	}
	return lines, line
}
