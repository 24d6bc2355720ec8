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
	// Sheets names the worksheets, in order, and Hidden those that are not shown.
	Sheets []string
	Hidden map[string]bool

	ctx   context.Context
	parts map[string]*zip.File
	paths map[string]string
	texts texts
	// styles has an empty cell of each style.
	styles []Cell
}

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
	w := &Workbook{Hidden: map[string]bool{}, ctx: ctx, parts: map[string]*zip.File{}, paths: map[string]string{}}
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
			name := unescape(s.attribute("name"))
			w.Sheets, w.paths[name] = append(w.Sheets, name), target
			w.Hidden[name] = strings.HasSuffix(s.attribute("state"), "idden")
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
