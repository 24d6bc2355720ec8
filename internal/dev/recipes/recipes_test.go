// Package recipes_test follows the manual's recipes as a reader would, each in an empty directory.
//
//   - An sh block is run. A command must succeed, unless its comment says "exits with N".
//   - A text block has lines of what the last sh block printed, each found by its label or else its first word.
//     A long line goes on under a deeper indent.
//   - A block after "save ... as `NAME`:" is written to that file. Any other toml block quotes a file that is there.
//   - A picture is the figure whose caption starts as its text does, on the last page that a command wrote.
//
// With -update, the text blocks and the pictures are rewritten. An empty text block then takes all that was printed.
package recipes_test

import (
	"flag"
	"fmt"
	"html"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"alphapi/internal/cli"
	"alphapi/internal/dev/testkit"
)

var update = flag.Bool("update", false, "rewrite the output and the pictures that the recipes show")

// top is the top of the checkout.
var top = testkit.Must(filepath.Abs("../../.."))

func TestMain(m *testing.M) { testkit.Main(m) }

func TestRecipes(t *testing.T) {
	for _, path := range testkit.Must(filepath.Glob(top + "/docs/recipes/*.md")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Chdir(t.TempDir())
			follow(t, path)
		})
	}
}

// The README's commands are for the top of a clone, where go run stands for the installed command.
func TestREADME(t *testing.T) {
	t.Chdir(top)
	page := testkit.ReadFile("README.md")
	r := reader{T: t}
	r.run("alphapi " + regexp.MustCompile(`go run \./cmd/alphapi (learn .*)`).FindStringSubmatch(page)[1])
	shown := regexp.MustCompile("(?s)```text\n(.*?)```").FindStringSubmatch(page)[1]
	if now := r.quote(shown); *update {
		testkit.WriteFile(t, "README.md", strings.Replace(page, shown, now, 1))
	}
}

var (
	// part matches a block with any line that leads to it, or a picture.
	part   = regexp.MustCompile("(?m)^(.*:\n\n)?```(\\w+)\n((?s:.*?))```$|^!\\[(.*)\\]\\((.*\\.svg)\\)$")
	saveAs = regexp.MustCompile("[Ss]ave .*as `([^`]+)`:\n")
	exits  = regexp.MustCompile(`exits with (\d)`)
	figure = regexp.MustCompile(`(?s)<svg viewBox="0 0 (\d+) (\d+)" role="img" aria-label="([^"]*)">(.*?)</svg>`)
)

// reader has what the last commands printed, and the last page that one wrote.
type reader struct {
	*testing.T
	printed, page string
}

func follow(t *testing.T, path string) {
	r, page := reader{T: t}, testkit.ReadFile(path)
	var blocks int
	now := part.ReplaceAllStringFunc(page, func(whole string) string {
		m := part.FindStringSubmatch(whole)
		lead, language, body, caption, picture := m[1], m[2], m[3], m[4], m[5]
		if picture != "" {
			r.draw(caption, filepath.Join(filepath.Dir(path), picture))
			return whole
		}
		blocks++
		switch name := saveAs.FindStringSubmatch(lead); {
		case name != nil:
			testkit.WriteFile(t, name[1], body)
		case language == "sh":
			r.printed = ""
			for line := range strings.Lines(body) {
				r.run(line)
			}
		case language == "text":
			return lead + "```text\n" + r.quote(body) + "```"
		default:
			r.wantInFiles(language, body)
		}
		return whole
	})
	if fences := strings.Count(page, "```"); fences != 2*blocks {
		t.Errorf("only %d of %d blocks were followed; each needs a language", blocks, fences/2)
	}
	if *update && !t.Failed() {
		testkit.WriteFile(t, path, now)
	}
}

func (r *reader) run(line string) {
	command, comment, _ := strings.Cut(line, "#")
	words, want := strings.Fields(command), 0
	if m := exits.FindStringSubmatch(comment); m != nil {
		want = testkit.Must(strconv.Atoi(m[1]))
	}
	var stdout, stderr strings.Builder
	if words[0] == "alphapi" {
		if got := cli.Run(r.Context(), "test", words[1:], nil, &stdout, &stderr); got != want {
			r.Fatalf("%s exits with %d:\n%s%s", command, got, &stdout, &stderr)
		}
	} else {
		if _, err := exec.LookPath(words[0]); err != nil && !strings.HasPrefix(words[0], "./") {
			r.Skipf("%s is not installed; .ci/run installs it", words[0])
		}
		program := exec.CommandContext(r.Context(), words[0], words[1:]...)
		program.Stdout, program.Stderr = &stdout, &stderr
		if err := program.Run(); err != nil {
			r.Fatalf("%s: %v\n%s", command, err, &stderr)
		}
	}
	r.printed += stdout.String() + stderr.String()
	if last := words[len(words)-1]; strings.HasSuffix(last, ".html") {
		r.page = testkit.ReadFile(last)
	}
}

// wantInFiles fails unless each line is in some file with the extension.
func (r *reader) wantInFiles(extension, lines string) {
	var all string
	for _, name := range testkit.Must(filepath.Glob("*." + extension)) {
		all += testkit.ReadFile(name)
	}
	for line := range strings.Lines(lines) {
		testkit.WantText(r.T, all, strings.TrimSpace(line))
	}
}

// svg is a drawing above its caption, on white so that a dark theme shows it.
const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %s %d" width="616">
<style>text { font-family: "Liberation Sans", Arial, Helvetica, sans-serif !important; }</style>
<rect width="100%%" height="100%%" fill="white"/>%s
<text x="4" y="%d" font-size="11" fill="#505a69">%s</text>
</svg>
`

// spareDigits matches a path's coordinate that is finer than a screen shows.
var spareDigits = regexp.MustCompile(`(\.\d\d)\d+([,LMZ])`)

// draw finds a figure on the last page, and with -update saves it.
func (r *reader) draw(caption, path string) {
	for _, m := range figure.FindAllStringSubmatch(r.page, -1) {
		if !strings.HasPrefix(html.UnescapeString(m[3]), caption) {
			continue
		}
		if *update {
			height, drawing := testkit.Must(strconv.Atoi(m[2])), spareDigits.ReplaceAllString(m[4], "$1$2")
			testkit.WriteFile(r.T, path, fmt.Sprintf(svg, m[1], height+22, drawing, height+15, html.EscapeString(caption)))
		}
		return
	}
	r.Errorf("the last page has no figure of %q", caption)
}

// quote returns the printed lines that some shown ones stand for. Without -update, it fails if they differ.
func (r *reader) quote(shown string) (now string) {
	printed := strings.Split(strings.TrimRight(r.printed, "\n"), "\n")
	lines := strings.Split(strings.TrimRight(continued.ReplaceAllString(shown, " "), "\n"), "\n")
	if shown == "" {
		lines = printed
	}
	rest := printed
	for _, line := range lines {
		if line == "" {
			now += "\n"
			continue
		}
		k := slices.IndexFunc(rest, func(p string) bool { return label(p) == label(line) })
		if k < 0 {
			r.Errorf("no further line starts with %q in:\n%s", label(line), r.printed)
			return shown
		}
		if !*update && !alike(line, rest[k]) {
			r.Errorf("the page is out of date; make recipes rewrites it\nshown:   %s\nprinted: %s", line, rest[k])
		}
		now, rest = now+wrap(rest[k]), rest[k+1:]
	}
	return now
}

var (
	continued = regexp.MustCompile(`\n {4,}`)
	labelled  = regexp.MustCompile(`^\S.{0,24}?  +`)
	number    = regexp.MustCompile(`-?\b\d+(\.\d+)?(e[-+]?\d+)?`)
)

// label is what a line has before its second column, or else its first word, without any numbers.
func label(line string) string {
	first, _, _ := strings.Cut(strings.TrimSpace(line), " ")
	if column := labelled.FindString(line); column != "" {
		first = strings.TrimSpace(column)
	}
	return number.ReplaceAllString(first, "#")
}

// wrap breaks a line at spaces so that it fits a page, and indents the rest under its second column.
func wrap(line string) (lines string) {
	const width = 116
	indent := strings.Repeat(" ", max(4, len([]rune(labelled.FindString(line)))))
	for runes := []rune(line); len(runes) > width; runes = []rune(line) {
		k := strings.LastIndexByte(string(runes[:width]), ' ')
		if k <= len(indent) {
			break
		}
		lines, line = lines+line[:k]+"\n", indent+line[k+1:]
	}
	return lines + line + "\n"
}

// alike reports whether two lines have the same words, and numbers that differ only as they may between machines:
// by 2%, or by one in the last decimal place.
func alike(a, b string) bool {
	words := func(line string) []string { return strings.Fields(number.ReplaceAllString(line, "#")) }
	numbers := func(line string) []string { return number.FindAllString(line, -1) }
	return slices.Equal(words(a), words(b)) && slices.EqualFunc(numbers(a), numbers(b), func(a, b string) bool {
		x, y := testkit.Must(strconv.ParseFloat(a, 64)), testkit.Must(strconv.ParseFloat(b, 64))
		slack := 0.02 * math.Abs(x)
		if _, places, ok := strings.Cut(a, "."); ok && !strings.Contains(places, "e") {
			slack = max(slack, 1.01*math.Pow10(-len(places)))
		}
		return math.Abs(x-y) <= slack
	})
}

func TestOnlyLastDigitsMayDiffer(t *testing.T) {
	const shown = "Load  moves y by 0.12 in 127.2 s"
	for printed, want := range map[string]bool{
		"Load    moves y by 0.13 in 127.4 s": true,
		"Load  moves y by 0.15 in 127.2 s":   false,
		"Load  moves y by -0.12 in 127.2 s":  false,
		"Load  moves y by 0.12 in 127.2 min": false,
	} {
		if alike(shown, printed) != want {
			t.Errorf("%q: want %v", printed, want)
		}
	}
}
