package expr

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// token matches a number, a name, or any other character but a space.
var token = regexp.MustCompile(`0[xXoObB][[:xdigit:]_]+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][-+]?\d+)?|[\pL_][\pL\p{Nd}_]*|\S`)

// mask replaces every name and number by as many underscores, and returns them
// by their position. The parser then sees none of its keywords, such as "in",
// and no integer that is too large for it.
func mask(text string) (masked string, words map[int]string, err error) {
	var out strings.Builder
	words = map[int]string{}
	end, previous := 0, ""
	for _, span := range token.FindAllStringIndex(text, -1) {
		out.WriteString(strings.Repeat(" ", span[0]-end))
		word := text[span[0]:span[1]]
		end = span[1]
		if strings.TrimSpace(word) == "" {
			out.WriteByte(' ')
			continue
		}
		place, operand := out.Len(), len(word) > 1 || !strings.Contains("+-*/^.,()", word)
		ended := previous == ")" || isNumber(previous) || (isName(previous) && word != "(")
		switch {
		case word == "." || (ended && word[0] == '.'):
			return "", nil, fmt.Errorf("at character %d: this is not arithmetic", place+1)
		case ended && (operand || word == "("):
			return "", nil, fmt.Errorf("at character %d: an operator is missing before %.60q; write products with *, as in 2*x1",
				place+1, word)
		case operand:
			words[place] = word
			out.WriteString(strings.Repeat("_", utf8.RuneCountInString(word)))
		default:
			out.WriteString(word)
		}
		previous = word
	}
	return out.String(), words, nil
}

func isNumber(word string) bool { return strings.IndexAny(word, ".0123456789") == 0 }

func isName(word string) bool {
	first, _ := utf8.DecodeRuneInString(word)
	return first == '_' || unicode.IsLetter(first)
}
