package logfile

import (
	"bufio"
	"bytes"
	"fmt"
	"io"

	"alphapi/internal/format/matfile"
)

// table is a source of rows of cells, below its header.
type table interface {
	// next returns a row, which is valid until the next call, with its number,
	// and whether the header came again just above it. It ends with io.EOF.
	next() (cells []string, line int, repeated bool, err error)
	// place is the word for what the numbers count.
	place() string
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

// open recognises a file by its content, and reads up to its first row.
func open(source io.Reader, l Layout) (table, header, error) {
	buffered := bufio.NewReaderSize(source, 128)
	// A read error comes back again from the first Read.
	start, _ := buffered.Peek(128)
	for _, form := range binaryForms {
		if bytes.HasPrefix(start, []byte(form.magic)) {
			return nil, header{}, fmt.Errorf("this is a binary file, %s; %s", form.name, form.advice)
		}
	}
	isWorkbook := bytes.HasPrefix(start, []byte("PK\x03\x04"))
	if !isWorkbook && !matfile.Is(start) {
		return openText(buffered, l)
	}
	data, err := io.ReadAll(io.LimitReader(buffered, MaxBinarySize+1))
	switch {
	case err != nil:
		return nil, header{}, err
	case len(data) > MaxBinarySize:
		return nil, header{}, fmt.Errorf(
			"the file is larger than the limit of %d MiB; export it as CSV, which has none",
			MaxBinarySize>>20,
		)
	case isWorkbook:
		return openWorkbook(data, l)
	}
	return openVectors(data, l)
}
