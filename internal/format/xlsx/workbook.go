// Package xlsx streams the cells of an xlsx workbook, in bounded memory.
//
// It tests every part's checksum, and treats XML that is not well formed as
// damage. Spreadsheet libraries hold whole parts in memory and pass over both.
package xlsx

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	// maxDirectory bounds the bytes of the archive's list of parts.
	maxDirectory = 4 << 20
	// maxEntries bounds the sheets, relations and styles. Excel allows fewer.
	maxEntries = 100_000
)

// The errors of Open that a caller may want to reword.
var (
	ErrInvalid  = errors.New("this is a binary archive, but not a valid xlsx workbook; unpack it or save it as CSV")
	ErrTooLarge = errors.New("the workbook unpacks to more than the limit")
)

// Workbook is an open file.
type Workbook struct {
	// Sheets names the worksheets, in order.
	Sheets []string

	ctx    context.Context
	parts  map[string]*zip.File
	paths  map[string]string
	texts  texts
	styles []Format
}

// Format says what a cell's number format makes of its number.
type Format int

// The formats. Both a time and a date are numbers of days.
const (
	Plain Format = iota
	Time
	Date
)

func damaged(part string, cause error) error {
	if errors.Is(cause, context.Canceled) || errors.Is(cause, context.DeadlineExceeded) {
		return cause
	}
	return fmt.Errorf("the workbook is damaged: %.100q: %w; save or copy it again", part, cause)
}

// rationed is a file that may be read only so much, until that is lifted.
type rationed struct {
	io.ReaderAt
	left   int
	lifted bool
}

func (r *rationed) ReadAt(p []byte, at int64) (int, error) {
	r.left -= len(p)
	if r.left < 0 && !r.lifted {
		return 0, ErrInvalid
	}
	return r.ReaderAt.ReadAt(p, at)
}

// Open checks a file's size and checksums, and reads all but its sheets. Limit is
// the most bytes that it may unpack to. Reading stops once ctx ends.
func Open(ctx context.Context, file io.ReaderAt, size int64, limit uint64) (*Workbook, error) {
	source := &rationed{ReaderAt: file, left: maxDirectory}
	archive, err := zip.NewReader(source, size)
	if err != nil {
		return nil, errors.New(
			"this is a binary archive, but not a valid xlsx workbook: it is damaged or cut short; copy it again, or save it as CSV",
		)
	}
	source.lifted = true
	w := &Workbook{ctx: ctx, parts: map[string]*zip.File{}, paths: map[string]string{}}
	for _, part := range archive.File {
		if part.UncompressedSize64 > limit {
			return nil, ErrTooLarge
		}
		limit -= part.UncompressedSize64
		w.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	main := "xl/workbook.xml"
	if w.parts[main] == nil {
		targets, _ := w.relations("") // with none, there is no workbook
		main = targets["officeDocument"]
	}
	if w.parts[main] == nil || !strings.HasSuffix(main, ".xml") {
		return nil, ErrInvalid
	}
	for _, part := range archive.File {
		if err := w.verify(part); err != nil {
			return nil, damaged(part.Name, err)
		}
	}
	return w, w.readContents(main)
}

// verify reads a part to its end, where the archive tests its checksum.
func (w *Workbook) verify(part *zip.File) error {
	r, err := part.Open()
	for err == nil {
		_, err = io.CopyN(io.Discard, r, 1<<20)
		err = cmp.Or(err, w.ctx.Err())
	}
	if err == io.EOF {
		return nil
	}
	return err
}

// relations maps the identifiers of a part's worksheets, and the last words of the
// other relations' types, to the parts that they name.
func (w *Workbook) relations(of string) (map[string]string, error) {
	directory, name := path.Split(of)
	targets := map[string]string{}
	return targets, w.each(directory+"_rels/"+name+".rels", func(s *scanner) error {
		if s.name != "Relationship" || len(targets) > maxEntries {
			return nil
		}
		target, key := s.attribute("Target"), path.Base(s.attribute("Type"))
		if !path.IsAbs(target) {
			target = path.Join(directory, target)
		}
		if key == "worksheet" {
			key = s.attribute("Id")
		}
		targets[key] = strings.ToLower(strings.TrimPrefix(target, "/"))
		return nil
	})
}

// readContents reads the list of sheets, the shared texts and the styles.
func (w *Workbook) readContents(main string) error {
	targets, err := w.relations(main)
	if err != nil {
		return err
	}
	if err := w.each(main, func(s *scanner) error {
		// A chart sheet has no rows.
		if target := targets[s.attribute("id")]; s.name == "sheet" && target != "" && len(w.Sheets) < maxEntries {
			w.Sheets = append(w.Sheets, s.attribute("name"))
			w.paths[s.attribute("name")] = target
		}
		return nil
	}); err != nil {
		return err
	}
	if w.Sheets == nil {
		return ErrInvalid
	}
	defer w.texts.flush()
	return errors.Join(w.readStyles(targets["styles"]), w.each(targets["sharedStrings"], func(s *scanner) error {
		if s.name != "si" {
			return nil
		}
		text, err := s.richText()
		w.texts.add(text)
		return err
	}))
}

func (w *Workbook) readStyles(part string) error {
	codes := map[int]Format{}
	return w.each(part, func(s *scanner) error {
		id, _ := strconv.Atoi(s.attribute("numFmtId")) // zero is the general format
		switch {
		case len(codes)+len(w.styles) > maxEntries:
		case s.name == "numFmt" && s.parent() == "numFmts":
			codes[id] = formatOf(s.attribute("formatCode"))
		case s.name == "xf" && s.parent() == "cellXfs":
			format, custom := codes[id]
			if !custom {
				format = builtIn(id)
			}
			w.styles = append(w.styles, format)
		}
		return nil
	})
}

// literal matches the parts of a format code that show no part of the number: quoted
// and escaped text, padding, and brackets other than those of an elapsed time.
var literal = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*[^\]hms][^\]]*\]|general|am/pm`)

func formatOf(code string) Format {
	switch shown := literal.ReplaceAllString(strings.ToLower(code), ""); {
	case strings.ContainsAny(shown, "yd"):
		return Date
	case strings.ContainsAny(shown, "hms"):
		return Time
	}
	return Plain
}

// builtIn returns the format that the standard gives an identifier.
func builtIn(id int) Format {
	switch {
	case slices.Contains([]int{18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47}, id):
		return Time
	case (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58):
		return Date
	}
	return Plain
}
