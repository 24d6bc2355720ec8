package logfile

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"

	"alphapi/internal/read/matfile"
	"alphapi/internal/read/xlsx"
)

// table is a source of rows of cells, below its header.
type table interface {
	// next returns a row, which may be empty and is valid until the next call, with its number,
	// and whether the header came again just above it. It ends with io.EOF. After a
	// stray error it can go on.
	next() (cells []string, line int, repeated bool, err error)
	// place is the word for what the numbers count.
	place() string
	// stored returns how a cell of the last row is stored.
	stored(column int) xlsx.Cell
}

const exportAdvice = "export it as CSV, as an xlsx workbook or as a level 5 MAT-file"

// binaryForms lists files that are not read, by their first bytes.
var binaryForms = []struct{ magic, name, advice string }{
	{"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook", "save it as CSV or as a plain xlsx workbook"},
	{"\x1f\x8b", "a gzip archive", "unpack it, or pipe it in: gunzip -c FILE | alphapi learn PROBLEM -"},
	{"\x89HDF", "HDF5", exportAdvice},
	{"\x93NUMPY", "a NumPy array", "write it with numpy.savetxt and a header, or with scipy.io.savemat"},
	{"PAR1\x15", "Parquet", "convert it to CSV, as pandas' to_csv does"},
	{"TDSm", "LabVIEW TDMS", "export it to Excel or CSV"},
	{"#ROSBAG", "a ROS bag", "export its topics to CSV, as PlotJuggler does"},
	{"\x89MCAP", "an MCAP recording", "export its topics to CSV, as PlotJuggler does"},
	{"SQLite format 3\x00", "an SQLite database", "export the table or topics to CSV"},
}

// file is a log whose kind is known.
type file struct {
	// One of these is set.
	text   io.Reader
	book   *xlsx.Workbook
	arrays *matfile.File
}

// recognise tells a file's kind by its content. It checks the size of a binary file
// before it reads any more.
func recognise(ctx context.Context, source io.Reader) (f file, err error) {
	if again, is := source.(*rereading); is {
		source = again.Reader
	}
	whole := section(source)
	buffered := bufio.NewReaderSize(source, 128)
	// A read error comes back again from the first Read.
	start, _ := buffered.Peek(128)
	for _, form := range binaryForms {
		if bytes.HasPrefix(start, []byte(form.magic)) {
			return f, fmt.Errorf("this is a binary file, %s; %s", form.name, form.advice)
		}
	}
	isWorkbook := bytes.HasPrefix(start, []byte("PK\x03\x04"))
	if !isWorkbook && !matfile.Is(start) {
		return file{text: buffered}, nil
	}
	if whole == nil {
		whole, err = hold(ctx, buffered)
		if err != nil {
			return f, err
		}
	}
	switch {
	case whole.Size() > MaxBinarySize:
		err = fmt.Errorf("the file is larger than the limit of %d MiB; export it as CSV, which has none", MaxBinarySize>>20)
	case isWorkbook:
		f.book, err = xlsx.Open(ctx, whole, whole.Size(), MaxUnpackedSize)
	default:
		f.arrays, err = matfile.Open(ctx, whole, whole.Size(), MaxUnpackedSize)
	}
	if err == xlsx.ErrTooLarge {
		err = fmt.Errorf("%w of %d MiB; save it as CSV, which has none", err, MaxUnpackedSize>>20)
	}
	return f, err
}

// open reads a file up to its first row.
func open(ctx context.Context, source io.Reader, l Layout) (table, header, error) {
	if held, is := source.(*heldTable); is {
		return held.open(newMatcher(l))
	}
	switch f, err := recognise(ctx, source); {
	case err != nil:
		return nil, header{}, err
	case f.book != nil:
		return openWorkbook(f.book, newMatcher(l))
	case f.arrays != nil:
		return openVectors(f.arrays, newMatcher(l))
	default:
		return openText(f.text, newMatcher(l))
	}
}
