// Package bode is for callers who have a measured frequency response, which [alphapi/loopshape.FitTable] takes as the plant.
// [Read] reads it as an analyser, an oscilloscope or a simulator saves it:
//  1. Text, a workbook or a MAT-file yields a grid of numbers under headings.
//  2. The headings, or else the options, say which columns hold the response, and in what units.
//  3. The rows become complex values at rising angular frequencies.
//
// Whatever the file leaves open is either an error that names the setting which settles it, or one of the Assumptions.
package bode

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"alphapi/internal/kernel/phrase"
	"alphapi/internal/read/matfile"
	"alphapi/internal/read/textio"
)

// MaxRows is the limit on a table's rows, and MaxSize that on a file's bytes, packed or not.
const MaxRows, MaxSize = 1 << 20, 256 << 20

// Meaning is what a table measures, as response.of writes it.
type Meaning string

// The meanings.
const (
	Unknown    Meaning = ""
	Plant      Meaning = "plant"
	OpenLoop   Meaning = "open-loop"
	ClosedLoop Meaning = "closed-loop"
)

// Columns has positions from 1, and zero for a column that is left out. Give Frequency, with either Gain and Phase or
// Real and Imaginary. A column whose cells hold both parts is given as both.
type Columns struct{ Frequency, Gain, Phase, Real, Imaginary, Coherence int }

// Options settles what a file leaves open. The zero value leaves all to its headings.
type Options struct {
	Columns Columns
	// Of says what the table measures, and chooses among traces whose headings say what they are.
	Of Meaning
	// FrequencyUnit is "Hz", "kHz", "MHz" or "rad/s", GainUnit is "dB" or "ratio", and PhaseUnit is "deg" or "rad".
	// Each overrides a heading's.
	FrequencyUnit, GainUnit, PhaseUnit string
	// Sheet names one of a workbook's, and Step one of a stepped simulation's runs, from 1.
	Sheet string
	Step  int
	// Sign is passed on to the Table.
	Sign int
}

// Table is a frequency response.
type Table struct {
	// Frequencies are in rad/s, and rise. Coherence is nil if the file has none.
	Frequencies []float64
	Values      []complex128
	Coherence   []float64
	// Of is what the options or else the file say it is. Held is set for a plant as its processor saw it, with the hold and the computing delay.
	Of   Meaning
	Held bool
	// Sign is 1 for a loop's L or T, and −1 for their negatives, as an injection often gives. Zero leaves it to the fit.
	Sign int
	// Columns are the ones that were read.
	Columns Columns
	// Assumptions are guesses that would change the result if they were wrong. Notes say what was read and left out.
	Assumptions, Notes []string
}

// ErrNoPhase is wrapped by the error for a table of gains alone.
var ErrNoPhase = errors.New("the table has no phase")

// Read returns the table in a file. Errors start with its name.
func Read(ctx context.Context, name string, source io.Reader, o Options) (*Table, error) {
	data, err := io.ReadAll(io.LimitReader(source, MaxSize+1))
	if err != nil {
		return nil, textio.FileError(name, err)
	}
	t, err := read(ctx, data, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return t, nil
}

func read(ctx context.Context, data []byte, o Options) (*Table, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	g, err := open(ctx, data, o, MaxRows+1)
	if err != nil {
		return nil, err
	}
	if len(g.rows) > MaxRows {
		return nil, fmt.Errorf("save fewer points: the limit is %d", MaxRows)
	}
	t := &Table{Notes: g.notes, Sign: o.Sign}
	if err := g.choose(t, o); err != nil {
		return nil, err
	}
	if o.Of != Unknown && t.Of != Unknown && t.Of != o.Of {
		t.Assumptions = append(t.Assumptions, fmt.Sprintf("its headings say %q, but response.of is %q, which is followed", t.Of, o.Of))
		t.Held = false
	}
	t.Of = cmp.Or(o.Of, t.Of)
	return t, g.convert(t, o)
}

// open returns a file's grid, with at most so many rows.
func open(ctx context.Context, data []byte, o Options, most int) (*grid, error) {
	switch {
	case len(data) > MaxSize:
		return nil, fmt.Errorf("save fewer points: the file is over the limit of %d MiB", MaxSize>>20)
	case matfile.Is(data):
		return fromMAT(ctx, data, most)
	case bytes.HasPrefix(data, zipped):
		return fromWorkbook(ctx, data, o.Sheet, most)
	}
	return fromText(ctx, data, most)
}

// glance is the number of rows that Is looks at.
const glance = 12

// Is reports whether a file is a table against frequency, with or without a phase, and so not a log against time.
// It needs headings. Of a text, the first 64 KiB are enough.
func Is(ctx context.Context, data []byte) bool {
	g, err := open(ctx, data, Options{}, glance)
	return err == nil && g.isResponse()
}

// Sniff looks at this many bytes of a text, and at a workbook or a MAT-file of up to sniffedWhole. A larger one is a log.
const sniffed, sniffedWhole = 64 << 10, 8 << 20

// Sniff is Is for a source of any length. It returns a source that gives all the same bytes: the given one, if that is an
// io.ReaderAt that works.
func Sniff(ctx context.Context, source io.Reader) (is bool, whole io.Reader) {
	whole, from := source, source
	at, inPlace := source.(io.ReaderAt)
	if inPlace {
		_, err := at.ReadAt(make([]byte, 1), 0)
		inPlace = err == nil
	}
	if inPlace {
		from = io.NewSectionReader(at, 0, sniffedWhole+1)
	}
	// An error is met again by whoever reads on.
	data, _ := io.ReadAll(io.LimitReader(from, sniffed))
	if matfile.Is(data) || bytes.HasPrefix(data, zipped) {
		rest, _ := io.ReadAll(io.LimitReader(from, sniffedWhole+1-sniffed))
		data = append(data, rest...)
	}
	if !inPlace {
		whole = io.MultiReader(bytes.NewReader(data), source)
	}
	return len(data) <= sniffedWhole && Is(ctx, data), whole
}

// zipped starts a workbook.
var zipped = []byte("PK\x03\x04")

// Validate returns an error for the first invalid option.
func (o Options) Validate() error {
	c := o.Columns
	polar, cartesian := c.Gain > 0 && c.Phase > 0, c.Real > 0 && c.Imaginary > 0
	switch {
	case !slices.Contains([]Meaning{Unknown, Plant, OpenLoop, ClosedLoop}, o.Of):
		return fmt.Errorf("response.of must be %q, %q or %q, not %.40q", Plant, OpenLoop, ClosedLoop, o.Of)
	case o.Sign < -1 || o.Sign > 1:
		return fmt.Errorf("response.sign must be 1 or -1, not %d", o.Sign)
	case min(c.Frequency, c.Gain, c.Phase, c.Real, c.Imaginary, c.Coherence) < 0:
		return errors.New("response.columns counts from 1")
	case c != Columns{} && (c.Frequency == 0 || (!polar || c.Real+c.Imaginary > 0) && (!cartesian || c.Gain+c.Phase > 0)):
		return errors.New("response.columns needs frequency, and either gain and phase or real and imaginary")
	case c.Frequency > 0 && (c.Frequency == c.Gain || c.Frequency == c.Phase || c.Frequency == c.Real || c.Frequency == c.Imaginary):
		return errors.New("response.columns gives the frequency's column twice")
	case o.FrequencyUnit != "" && frequencyUnit(o.FrequencyUnit) == 0:
		return fmt.Errorf(`response.frequency_unit must be "Hz", "kHz", "MHz" or "rad/s", not %q`, o.FrequencyUnit)
	case o.GainUnit != "" && o.GainUnit != "dB" && o.GainUnit != "ratio":
		return fmt.Errorf(`response.gain_unit must be "dB" or "ratio", not %q`, o.GainUnit)
	case o.PhaseUnit != "" && o.PhaseUnit != "deg" && o.PhaseUnit != "rad":
		return fmt.Errorf(`response.phase_unit must be "deg" or "rad", not %q`, o.PhaseUnit)
	case o.Step < 0:
		return errors.New("response.step counts from 1")
	}
	return nil
}

// String says what the table is of, with its points and its band.
func (t *Table) String() string {
	of := map[Meaning]string{Unknown: "a", Plant: "the plant's", OpenLoop: "the open loop's", ClosedLoop: "the closed loop's"}[t.Of]
	text := fmt.Sprintf("%s frequency response, with %s", of, phrase.Count(len(t.Values), "point"))
	if n := len(t.Frequencies); n > 0 {
		text += fmt.Sprintf(" from %s to %s", phrase.Hertz(t.Frequencies[0]), phrase.Hertz(t.Frequencies[n-1]))
	}
	return text
}
