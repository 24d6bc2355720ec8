package xlsx

import (
	"bytes"
	"fmt"
	"io"
	"testing"

	"alphapi/internal/dev/testkit"
)

func TestCellsKeepTheirPlacesAndFormats(t *testing.T) {
	var file bytes.Buffer
	testkit.Workbook(&file, `0.0" ms"`, func(w io.Writer) {
		fmt.Fprint(w, testkit.Row("250", "a_x0020_b", `<c r="D1"><f>A1</f></c>`))
	})
	book := testkit.Must(Open(t.Context(), bytes.NewReader(file.Bytes()), int64(file.Len()), 1<<20))
	sheet := testkit.Must(book.Sheet("Data"))
	cells, row, err := sheet.Next()
	want := []Cell{{Value: "250", Kind: Number, Label: " ms"}, {Value: "a b"}, {}, {Kind: Unsaved}}
	if err != nil || row != 1 || fmt.Sprint(cells) != fmt.Sprint(want) {
		t.Errorf("row %d: %+v, %v", row, cells, err)
	}
	if _, _, err := sheet.Next(); err != io.EOF {
		t.Error(err)
	}
}

func TestFormatCodes(t *testing.T) {
	for code, want := range map[string]Format{"[h]:mm": Time, "d/m/yy h:mm": Date, `0 "days"`: Plain, "[Red]0.0": Plain, "General": Plain} {
		if got := formatOf(code); got != want {
			t.Errorf("%s is %d", code, got)
		}
	}
}
