package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/rs/zerolog"
	"golang.org/x/term"
)

// refresh is the time before progress first shows, and between its updates.
const refresh = 200 * time.Millisecond

// console shares standard error between messages and a line of progress, which
// appears only on a terminal.
type console struct {
	out io.Writer
	// columns is the terminal's width, or zero if out is not a terminal.
	columns int
	hidden  bool

	mu    sync.Mutex
	shown int // the width of the progress line
	due   time.Time
}

func newConsole(out io.Writer) *console {
	c := &console{out: out, due: time.Now().Add(refresh)}
	if f, ok := out.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		c.columns, _, _ = term.GetSize(int(f.Fd()))
		if c.columns <= 0 {
			c.columns = 80
		}
	}
	return c
}

func (c *console) logger() zerolog.Logger {
	labels := map[string]string{"error": "error:", "warn": "warning:"}
	return zerolog.New(zerolog.ConsoleWriter{
		Out: c, NoColor: true, PartsOrder: []string{zerolog.LevelFieldName, zerolog.MessageFieldName},
		FormatLevel: func(level any) string { return labels[fmt.Sprint(level)] },
	}).Level(zerolog.InfoLevel)
}

// Write prints a message in place of the progress line. Control characters,
// which could come from a file, are not passed on to the terminal.
func (c *console) Write(message []byte) (int, error) {
	c.clear()
	_, err := io.WriteString(c.out, strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, string(message)))
	return len(message), err
}

// progress shows describe's text if an update is due.
func (c *console) progress(describe func() string) {
	if c.columns == 0 || c.hidden {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if now := time.Now(); now.After(c.due) {
		text := []rune(describe())
		text = text[:min(len(text), c.columns-1)]
		c.due, c.shown = now.Add(refresh), max(c.shown, len(text))
		fmt.Fprintf(c.out, "\r%-*s", c.shown, string(text))
	}
}

func (c *console) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.shown > 0 {
		// The terminal echoes Ctrl-C as two more characters.
		fmt.Fprintf(c.out, "\r%*s\r", min(c.shown+2, c.columns-1), "")
		c.shown = 0
	}
}
