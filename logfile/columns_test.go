package logfile

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/sim"
)

// sheet returns a workbook whose first column has a format code.
func sheet(code string, rows ...string) string {
	var file strings.Builder
	testkit.Workbook(&file, code, func(w io.Writer) { fmt.Fprint(w, strings.Join(rows, "")) })
	return file.String()
}

var (
	xmlRow = testkit.Row
	heads  = xmlRow("t", "x", "u")
)

// readNotes is read with the notes, from a stream that cannot seek.
func readNotes(t *testing.T, text string, o Options) (values []float64, notes string) {
	t.Helper()
	list, err := Read(t.Context(), "log", io.MultiReader(strings.NewReader(text)), Layout{States: []string{"x"}, Controls: []string{"u"}, Options: o}, func(s sim.Sample) error {
		values = append(values, s.T, s.X[0], s.U[0])
		return nil
	})
	if err != nil {
		t.Error(err)
	}
	return values, fmt.Sprint(list)
}

func column(values ...float64) testkit.MAT { return testkit.Doubles(values, uint32(len(values)), 1) }

func TestChoosingColumns(t *testing.T) {
	times, x, u := column(0, 0.25), column(1.5, -0.125), column(-2, 1000)
	file := func(variables map[string]testkit.MAT) string { return testkit.MATFile(true, variables) }
	placed := Options{Positions: map[string]int{"t": 1, "x": 3, "u": 2}}
	for name, c := range map[string]struct {
		text string
		Options
		note string
	}{
		"bare commas":     {"0,-2,1.5\n0.25,1000,-0.125\n", placed, ""},
		"bare tabs":       {"  0e0\t  -2\t 1.5\t\r\n 2.5e-1\t 1e3\t-0.125\t\r\n", placed, ""},
		"decimal commas":  {"0 -2 1,5\n0,25 1000 -0,125\n", placed, ""},
		"title":           {"Rig 4\n% 2 rows\n0;-2;1,5;ok\n0,25;1000;-0,125;ok\n", placed, "start at row 3"},
		"header and unit": {"a,b,c\nms,V,m\n0,-2,1.5\n250,1000,-0.125\n", placed, `x from "c"`},
		"some by name":    {"time,b,x\n0,-2,1.5\n0.25,1000,-0.125\n", Options{Positions: map[string]int{"u": 2}}, ""},
		"no time":         {"1.5 -2\n-0.125 1000\n", Options{Positions: map[string]int{"x": 1, "u": 2}, SampleTime: 0.25}, ""},
		"bare sheet":      {sheet("0", xmlRow("0", "-2", "1.5"), xmlRow("0.25", "1000", "-0.125")), placed, ""},
		"merged heading":  {sheet("0", xmlRow("t", "signals"), xmlRow("", "x", "u"), xmlRow("0", "1.5", "-2"), xmlRow("0.25", "-0.125", "1000")), Options{}, ""},
		"text in a sheet": {sheet("0", heads, xmlRow("0", "'1,500", "-2"), xmlRow("0.25", "-0.125", "'1.000,0")), Options{Decimal: ","}, ""},
		"tall matrix":     {file(map[string]testkit.MAT{"d": testkit.Doubles([]float64{0, 0.25, -2, 1000, 1.5, -0.125}, 2, 3)}), Options{Columns: map[string]string{"t": "d(:,1)", "u": "d(:,2)", "x": "d(:,3)"}}, ""},
		"only matrix":     {file(map[string]testkit.MAT{"t": times, "d": testkit.Doubles([]float64{1.5, -0.125, -2, 1000}, 2, 2)}), Options{Positions: map[string]int{"x": 1, "u": 2}}, "x from d(:,1)"},
		"fields":          {file(map[string]testkit.MAT{"d": testkit.Struct([]string{"time", "x", "u"}, times, x, u)}), Options{}, "t from d.time"},
		"labels": {file(map[string]testkit.MAT{"s": testkit.Struct([]string{"time", "signals"}, times,
			testkit.Struct([]string{"values", "label"}, u, testkit.Chars("u"), x, testkit.Chars("x")))}), Options{}, "x from s.signals(2).values"},
		"temperature": {file(map[string]testkit.MAT{"T": column(20, 21), "tout": times, "x": x, "u": u}), Options{}, "t from tout"},
		"two times":   {"t,Time,x,u\n0,7,1.5,-2\n0.25,8,-0.125,1000\n", Options{}, `t was read from "t"`},
		"capital":     {"T,x,u\n0,1.5,-2\n0.25,-0.125,1000\n", Options{}, `t was read from "T"`},
	} {
		t.Run(name, func(t *testing.T) {
			values, notes := readNotes(t, c.text, c.Options)
			testkit.WantClose(t, "values", values, cleanValues, 0)
			testkit.WantText(t, notes, c.note)
		})
	}
}

func TestTimeFormatsOfASheet(t *testing.T) {
	for _, c := range []struct {
		code, unit, first, second string
		step                      float64
		note                      string
	}{
		{"[ss].00", "", "0", "0.5", 43200, "read as days"}, {"mm:ss.0", "s", "0", "0.5", 0.5, "read as seconds"},
		{`0.00" s"`, "", "0", "0.5", 0.5, ""}, {"[Red]0.0E+00", "", "0", "0.5", 0.5, ""},
		{"yyyy-mm-dd hh:mm", "", "45352.5", "45352.75", 21600, "from the first row"}, {"d/m/yy", "s", "45352.5", "45352.75", 21600, "read as days"},
	} {
		values, notes := readNotes(t, sheet(c.code, heads, xmlRow(c.first, "1", "2"), xmlRow(c.second, "1", "2")), Options{TimeUnit: c.unit})
		testkit.WantClose(t, c.code, values, []float64{0, 1, 2, c.step, 1, 2}, 1e-12)
		testkit.WantText(t, notes, c.note)
	}
}

func TestNanosecondsKeepTheirDigits(t *testing.T) {
	file := testkit.MATFile(false, map[string]testkit.MAT{"t": testkit.Integers(1700000000123456789, 1700000000123456790), "x": column(1, 2), "u": column(3, 4)})
	values, _ := readNotes(t, file, Options{TimeUnit: "ns"})
	testkit.WantClose(t, "step", []float64{values[3] - values[0]}, []float64{1e-9}, 1e-9)
}

func TestRefusalsLeadWithTheCause(t *testing.T) {
	data, broken := xmlRow("0", "1", "2"), `<c t="e"><v>#REF!</v></c>`
	var stored strings.Builder
	archive, packed := zip.NewWriter(&stored), sheet("0", heads, data, xmlRow("1", "777", "2"))
	for _, part := range testkit.Must(zip.NewReader(strings.NewReader(packed), int64(len(packed)))).File {
		testkit.Must(io.Copy(testkit.Must(archive.CreateHeader(&zip.FileHeader{Name: part.Name})), testkit.Must(part.Open())))
	}
	testkit.Must(0, archive.Close())
	pair := testkit.Struct([]string{"t", "x", "u"}, column(0, 1), column(1, 2), column(3, 4))
	for text, want := range map[string][]string{
		strings.Replace(stored.String(), "777", "778", 1):                                               {"damaged", "checksum"},
		sheet("0", heads, data, "<row><c><v>1</c></row>", data):                                         {"damaged", "</c>"},
		sheet("0", heads, data, "<row><c><v>1 & 2</v></c></row>"):                                       {"damaged", "syntax"},
		sheet("0", heads, data, xmlRow(broken, broken, broken)):                                         {"row 3", `"#REF!" is not a number`},
		sheet("0", heads, xmlRow(broken, broken, broken), data):                                         {"row 2", `"#REF!" is not a number`},
		clean + "#REF!,#REF!,#REF!\n":                                                                   {"line 4", `"#REF!" is not a number`},
		sheet("0", heads, xmlRow("0", "1", "<c><f>E2*2</f><v></v></c>")):                                {"row 2", "column 3 (u)", "formula with no saved value"},
		sheet("0", heads, xmlRow("0", "1", "'4,280")):                                                   {"ambiguous", "decimal"},
		sheet("mm:ss", xmlRow("t (s)", "x", "u"), data):                                                 {"in seconds", "time format", "time_unit"},
		"6.4 4.7\n3.4 4.8\n":                                                                            {"no header", "2 columns", "columns = { x = 1, u = 2 }"},
		"Zeit;Weg;Kraft\n0;1;2\n":                                                                       {"line 1", `the header has "Zeit, Weg, Kraft"`},
		testkit.MATFile(false, map[string]testkit.MAT{"a": pair, "b": pair}):                            {"t is ambiguous: it could be a.t, b.t"},
		testkit.MATFile(false, map[string]testkit.MAT{"d": testkit.Doubles(make([]float64, 12), 4, 3)}): {"the file has d (4×3)", "inspect"},
	} {
		_, err := read(text, Options{})
		if testkit.WantError(t, err, want...); err != nil && strings.Contains(err.Error(), "rates") {
			t.Errorf("an unrelated tip: %v", err)
		}
	}
	_, err := read("1,2\n3,4\n", Options{Positions: map[string]int{"t": 1, "x": 2, "u": 3}})
	testkit.WantError(t, err, "2 columns", "3 (u)")
	_, err = read("n/a,2,3\n3,4,5\n", Options{Positions: map[string]int{"t": 1, "x": 2, "u": 3}})
	testkit.WantError(t, err, "line 1", "not a number")
}

func TestLostInputIsAGap(t *testing.T) {
	text, want := "t,x,u\n", []float64{}
	for i := range 100 {
		if text += fmt.Sprintf("%d,1,", i); i >= 25 && (i < 60 || i >= 70) && i < 90 {
			text, want = text+"2", append(want, float64(i), 1, 2)
		}
		text += "\n"
	}
	values, _ := readNotes(t, text, Options{})
	// The last sample is taken to be late, and not lost, for one more step.
	testkit.WantClose(t, "rows", values, append(want, 90, 1, 2), 0)
}

// endless is a sparse log with no end, which cancels a context part of the way in.
type endless struct {
	rows   int
	cancel func()
	unread bytes.Buffer
}

func (e *endless) Read(p []byte) (int, error) {
	if e.rows++; e.rows == 1000 {
		e.cancel()
	} else if e.rows == 20_000 {
		return 0, io.EOF
	}
	fmt.Fprintf(&e.unread, "%d,1,\n%[1]d,,2\n", e.rows)
	return e.unread.Read(p)
}

func TestSparseLogStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	source := &endless{cancel: cancel}
	r := testkit.Must(newReader(ctx, "log", io.MultiReader(strings.NewReader("t,x,u\n"), source), Layout{States: []string{"x"}, Controls: []string{"u"}}))
	if _, err := newRowSource(r); !errors.Is(err, context.Canceled) || source.rows > 1000+batchRows {
		t.Errorf("after %d reads: %v", source.rows, err)
	}
}

func TestWriterFollowsPositions(t *testing.T) {
	var text strings.Builder
	o := Options{Positions: map[string]int{"t": 4, "x": 1}}
	w := Layout{States: []string{"x"}, Controls: []string{"u"}, Options: o}.NewWriter(&text)
	testkit.Must(0, errors.Join(w.Write(sim.Sample{T: 7, X: []float64{8}, U: []float64{9}}), w.Flush()))
	testkit.WantClose(t, text.String(), testkit.Must(read(text.String(), o)), []float64{7, 8, 9}, 0)
}

func FuzzInspect(f *testing.F) {
	f.Add(clean)
	f.Add("6.4\t4.7\t\n3.4\t4.8\t\n")
	f.Add(sheet("[ss].00", heads, xmlRow("0", "1", "2"), xmlRow("1", "2", "3")))
	f.Add(testkit.MATFile(false, map[string]testkit.MAT{"d": testkit.Struct([]string{"t", "x"}, column(0, 1), testkit.Doubles(make([]float64, 6), 3, 2))}))
	f.Fuzz(func(t *testing.T, text string) {
		tables, _ := Inspect(t.Context(), "log", strings.NewReader(text), Options{})
		for _, c := range tables {
			if c.Time >= len(c.Signals) || slices.ContainsFunc(c.Signals, func(s Signal) bool { return s.Low > s.High }) {
				t.Errorf("%+v", c)
			}
		}
		if values, err := read(text, Options{Positions: map[string]int{"t": 1, "x": 2, "u": 3}}); err == nil && len(values) == 0 {
			t.Error("no rows and no error")
		}
	})
}
