package logfile

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"alphapi/internal/dev/testkit"
)

var cleanValues = []float64{0, 1.5, -2, 0.25, -0.125, 1000}

// workbook returns an xlsx file with a title sheet, and a table on each other one.
func workbook(t testing.TB, timeFormat int, times [2]float64, sheets ...string) string {
	book := excelize.NewFile()
	err := book.SetCellStr("Sheet1", "A1", "Rig 4")
	for _, sheet := range sheets {
		testkit.Must(book.NewSheet(sheet))
		err = errors.Join(err, book.SetSheetRow(sheet, "B2", &[]string{"Time", "x\n(m)", "u"}),
			book.SetSheetRow(sheet, "B3", &[]float64{times[0], 1.5, -2}), book.SetSheetRow(sheet, "B5", &[]float64{times[1], -0.125, 1000}),
			book.SetCellStr(sheet, "G5", "a note"),
			// Whole numbers are shown, but the values keep their digits.
			book.SetCellStyle(sheet, "C3", "D5", testkit.Must(book.NewStyle(&excelize.Style{NumFmt: 1}))),
			book.SetCellStyle(sheet, "B3", "B5", testkit.Must(book.NewStyle(&excelize.Style{NumFmt: timeFormat}))))
	}
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Must(book.WriteToBuffer()).String()
}

func TestWorkbooks(t *testing.T) {
	testkit.WantClose(t, "plain", testkit.Must(read(workbook(t, 0, [2]float64{0, 0.25}, "Data"), Options{})), cleanValues, 0)
	clock := testkit.Must(read(workbook(t, 21, [2]float64{0.5, 0.5 + 60.0/86400}, "Data"), Options{}))
	testkit.WantClose(t, "a minute by the clock", []float64{clock[3] - clock[0]}, []float64{60}, 1e-9)

	two := workbook(t, 0, [2]float64{0, 0.25}, "Run 1", "Run 2")
	testkit.WantClose(t, "chosen sheet", testkit.Must(read(two, Options{Sheet: "Run 2"})), cleanValues, 0)
	_, err := read(two, Options{})
	testkit.WantError(t, err, `sheets "Run 1" and "Run 2" both have the columns`)
	_, err = read(two, Options{Sheet: "Run 3"})
	testkit.WantError(t, err, `there is no sheet "Run 3"`)
	_, err = read(two, Options{Sheet: "Run 1", Columns: map[string]string{"u": "force"}})
	testkit.WantError(t, err, `sheet "Run 1", row 2: missing column force`)
}

func TestMATFiles(t *testing.T) {
	for _, name := range []string{"plain", "compressed"} {
		file := testkit.ReadFile("../testdata/logs/" + name + ".mat")
		testkit.WantClose(t, name, testkit.Must(read(file, Options{})), cleanValues, 0)
		for heading, want := range map[string]string{"grid": "grid is a matrix", "long": "long has 3 elements, but t has 2"} {
			_, err := read(file, Options{Columns: map[string]string{"x": heading}})
			testkit.WantError(t, err, want)
		}
	}
}

// vectorFile is a MAT-file whose vectors t, x and u claim a length and hold nothing.
func vectorFile(length int) string {
	file := fmt.Appendf(nil, "%-124s\x00\x01IM", "MATLAB 5.0 MAT-file")
	for _, name := range "txu" {
		file = testkit.Must(binary.Append(file, binary.LittleEndian, []uint32{14, 40, 6, 8, 6, 0, 5, 8, 1, uint32(length), 1<<16 | 1, uint32(name)}))
	}
	return string(file)
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

// A file within a limit gets as far as its next fault.
func TestBinaryLimits(t *testing.T) {
	for excess, want := range [][3]string{{"damaged", "damaged", "not a valid xlsx"}, {"limit of 20000000 values", "limit of 256 MiB", "limit of 512 MiB"}} {
		_, err := read(vectorFile(MaxTableValues/3+excess), Options{})
		testkit.WantError(t, err, want[0])

		start := vectorFile(2)[:128]
		_, _, err = open(t.Context(), io.MultiReader(strings.NewReader(start), io.LimitReader(zeros{}, int64(MaxBinarySize-len(start)+excess))), Layout{})
		testkit.WantError(t, err, want[1])

		var archive strings.Builder
		w := zip.NewWriter(&archive)
		testkit.Must(w.CreateRaw(&zip.FileHeader{Name: "sheet", Method: 99, UncompressedSize64: uint64(MaxUnpackedSize + excess)}))
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		_, err = read(archive.String(), Options{})
		testkit.WantError(t, err, want[2])
	}
}

func TestThaiFormatsAreDays(t *testing.T) {
	book := excelize.NewFile()
	style := testkit.Must(book.NewStyle(&excelize.Style{NumFmt: 21}))
	book.Styles.CellXfs.Xf[style].NumFmtID = new(76)
	testkit.Must(0, errors.Join(book.SetSheetRow("Sheet1", "A1", &[]string{"t", "x", "u"}), book.SetSheetRow("Sheet1", "A2", &[]float64{0.5, 1, 2}),
		book.SetSheetRow("Sheet1", "A3", &[]float64{0.75, 1, 2}), book.SetCellStyle("Sheet1", "A2", "A3", style)))
	testkit.WantClose(t, "rows", testkit.Must(read(testkit.Must(book.WriteToBuffer()).String(), Options{})), []float64{0, 1, 2, 21600, 1, 2}, 0)
}

func TestAHiddenCopyLoses(t *testing.T) {
	book := testkit.Must(excelize.OpenReader(strings.NewReader(workbook(t, 0, [2]float64{0, 0.25}, "Copy", "Run"))))
	testkit.Must(0, errors.Join(book.SetCellInt("Copy", "C3", 9), book.SetSheetVisible("Copy", false)))
	testkit.WantClose(t, "rows", testkit.Must(read(testkit.Must(book.WriteToBuffer()).String(), Options{})), cleanValues, 0)
}
