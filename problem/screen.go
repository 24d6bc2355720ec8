package problem

import "bytes"

const (
	// maxKeys is generous for initial weights, and keeps duplicate detection
	// quick. Tables count too, as does each part of a dotted key.
	maxKeys  = 10_000
	maxLines = 100_000
)

// eachSpan divides a document, in one pass, into its strings and comments, which
// are quoted, and the rest. A string that its line does not close is not one.
func eachSpan(text []byte, visit func(span []byte, quoted bool)) {
	for len(text) > 0 {
		start := bytes.IndexAny(text, `"'#`)
		if start < 0 {
			visit(text, false)
			return
		}
		visit(text[:start], false)
		end, quoted := spanEnd(text[start:])
		visit(text[start:start+end], quoted)
		text = text[start+end:]
	}
}

// spanEnd returns the length of the string or comment that text starts with.
func spanEnd(text []byte) (end int, closed bool) {
	mark := text[:1]
	if triple := bytes.Repeat(mark, 3); mark[0] != '#' && bytes.HasPrefix(text, triple) {
		mark = triple
	}
	for end = len(mark); end < len(text); end++ {
		switch {
		case text[end] == '\n' && len(mark) == 1:
			return end, mark[0] == '#'
		case text[end] == '\\' && mark[0] == '"':
			end++
		case mark[0] != '#' && bytes.HasPrefix(text[end:], mark):
			// Up to two more quotes belong to a string of several lines.
			for extra := 0; len(mark) == 3 && extra < 2 && bytes.HasPrefix(text[end+1:], mark); extra++ {
				end++
			}
			return end + len(mark), true
		}
	}
	return len(text), len(mark) == 3 || mark[0] == '#'
}

// screen reports false, with the line, for a document that would take the
// parser long or deep.
func screen(text []byte) (line int, ok bool) {
	var depth, dots, keys int
	line, ok = 1, true
	inValue := false
	eachSpan(bytes.TrimSuffix(text, []byte{'\n'}), func(span []byte, quoted bool) {
		for i := 0; i < len(span) && ok; i++ {
			switch c := span[i]; {
			case c == '\n':
				line, dots, inValue = line+1, 0, inValue && (depth > 0 || quoted)
			case quoted:
			case c == '[':
				depth++
			case c == '{':
				depth, keys = depth+1, keys+1
			case c == ']' && !inValue && depth == 1:
				depth, keys = 0, keys+1+dots
			case c == ']', c == '}':
				depth--
			case c == '.':
				dots++
			case c == ',':
				dots = 0
			case c == '=':
				keys, dots, inValue = keys+1+dots, 0, true
			}
			ok = max(depth, dots) <= maxNesting && keys <= maxKeys && line <= maxLines
		}
	})
	return line, ok
}
