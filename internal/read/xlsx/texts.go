package xlsx

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	// blockTexts is the number of texts in one block.
	blockTexts = 1024
	// Once wholeBytes are held, a text keeps only its first shortText bytes and a
	// mark. That is enough for any number or timestamp, and the headings come first.
	wholeBytes, shortText = 16 << 20, 40
)

// texts holds a workbook's shared texts in little more memory than their bytes.
type texts struct {
	blocks  []block
	filling []byte
	ends    []uint32
	bytes   int
}

type block struct {
	data string
	ends []uint32
}

func (t *texts) add(text string) {
	if t.bytes > wholeBytes && len(text) > shortText {
		text = text[:shortText] + "…"
	}
	t.filling, t.bytes = append(t.filling, text...), t.bytes+len(text)
	t.ends = append(t.ends, uint32(len(t.filling)))
	if len(t.ends) == blockTexts {
		t.flush()
	}
}

// flush ends the block that is being filled.
func (t *texts) flush() {
	t.blocks = append(t.blocks, block{string(t.filling), slices.Clone(t.ends)})
	t.filling, t.ends = t.filling[:0], t.ends[:0]
}

// at reports false if there is no such text among those flushed.
func (t *texts) at(index int) (string, bool) {
	if index < 0 || index/blockTexts >= len(t.blocks) || index%blockTexts >= len(t.blocks[index/blockTexts].ends) {
		return "", false
	}
	b, i, start := t.blocks[index/blockTexts], index%blockTexts, uint32(0)
	if i > 0 {
		start = b.ends[i-1]
	}
	return b.data[start:b.ends[i]], true
}

var escape = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

// unescape turns each _xHHHH_ into its character, and drops carriage returns.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escape.ReplaceAllStringFunc(text, func(code string) string {
		character, _ := strconv.ParseUint(code[2:6], 16, 16) // the pattern allows only such digits
		return strings.TrimSuffix(string(rune(character)), "\r")
	})
}
