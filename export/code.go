package export

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// lineLength is about the longest that a sum runs before it goes on in the next line.
const lineLength = 90

// code writes statements in a dialect.
type code struct {
	dialect
	name  string
	lines []string
	depth int
	// largest is the size of the largest weight so far.
	largest float64
}

func (c *code) line(format string, parts ...string) {
	args := make([]any, len(parts))
	for k, part := range parts {
		args[k] = part
	}
	for text := range strings.SplitSeq(fmt.Sprintf(format, args...), "\n") {
		c.lines = append(c.lines, strings.Repeat("    ", c.depth)+text)
	}
}

// take returns the lines so far, and starts again.
func (c *code) take() (lines []string) {
	lines, c.lines = c.lines, nil
	return lines
}

func (c *code) note(text string) {
	c.lines = append(c.lines, "")
	c.line(c.comment, text)
}

// block writes what body does, under a condition.
func (c *code) block(condition string, body func()) {
	c.line(c.when, condition)
	c.depth++
	body()
	c.depth--
	if c.end != "" {
		c.line(c.end)
	}
}

// at writes an element of an argument, and own one of the state.
func (c *code) at(array string, i int) string {
	return array + fmt.Sprintf(c.index, strconv.Itoa(i+c.first))
}
func (c *code) own(array string, i int) string { return c.self + c.at(array, i) }

func (c *code) helper(name string, args ...string) string {
	return fmt.Sprintf(c.call, c.name, name, strings.Join(args, ", "))
}

// term is a weight on a signal.
type term struct {
	weight float64
	signal string
}

// terms pairs a row of weights, times a factor, with signals.
func terms(factor float64, row []float64, signal func(k int) string) (all []term) {
	for k, weight := range row {
		all = append(all, term{factor * weight, signal(k)})
	}
	return all
}

// locals names the numbers that a step declares with a prefix.
func locals(prefix string) func(int) string {
	return func(k int) string { return prefix + strconv.Itoa(k) }
}

// sum writes the terms whose weights are not zero.
func (c *code) sum(all ...[]term) string {
	var text, line string
	for _, part := range all {
		for _, t := range part {
			size := math.Abs(c.rounded(t.weight))
			if c.largest = max(c.largest, size); size == 0 {
				continue
			}
			if len(line) > lineLength {
				text, line = text+line+c.carry+"\n", "   "
			}
			switch {
			case t.weight < 0 && line == "":
				line = "-"
			case t.weight < 0:
				line += " - "
			case line != "":
				line += " + "
			}
			if size != 1 {
				line += c.number(size) + "*"
			}
			line += t.signal
		}
	}
	if line == "" {
		return c.number(0)
	}
	return text + line
}
