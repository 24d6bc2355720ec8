package matfile

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
)

// These files were written by SciPy's savemat.
var samples = []string{"../../../testdata/logs/plain.mat", "../../../testdata/logs/compressed.mat"}

func open(file []byte) (*File, error) {
	return Open(context.Background(), bytes.NewReader(file), int64(len(file)), 1<<20)
}

func values(f *File, v Vector) (numbers []Number, err error) {
	err = f.Read([]Vector{v}, func(_ int, n Number) { numbers = append(numbers, n) })
	return numbers, err
}

func describe(file []byte) (string, error) {
	f, err := open(file)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	for _, a := range f.Arrays {
		fmt.Fprint(&text, a.Path, " is ", cmp.Or(a.Kind, a.Size()))
		for k := range a.Width() {
			numbers, err := values(f, a.Line(k))
			if err != nil {
				return "", err
			}
			fmt.Fprint(&text, numbers)
		}
		text.WriteString("; ")
	}
	return text.String(), nil
}

func TestSamples(t *testing.T) {
	for _, path := range samples {
		testkit.WantText(t, testkit.Must(describe([]byte(testkit.ReadFile(path)))), "[0 0.25]; ", "[1.5 -0.125]; ", "[-2 1000]; ",
			"gain is a single number", "grid is 2×2", "z is complex", "rig.")
	}
}

// bigEndian has count copies of a vector of class double that is stored as bytes.
func bigEndian(count int) []byte {
	file := fmt.Appendf(nil, "%-124s\x01\x00MI", "MATLAB 5.0 MAT-file")
	element := testkit.Must(binary.Append(nil, binary.BigEndian, []uint32{typeMatrix, 48, 6, 8, 6, 0, 5, 8, 1, 3, 1<<16 | 1, 'v' << 24, 3<<16 | 2, 0x0102ff00}))
	return append(file, bytes.Repeat(element, count)...)
}

func TestBigEndianAndLimit(t *testing.T) {
	testkit.WantText(t, testkit.Must(describe(bigEndian(MaxVariables))), "v is 1×3[1 2 255]")
	_, err := open(bigEndian(MaxVariables + 1))
	testkit.WantError(t, err, "limit of 10000")
}

func TestDamage(t *testing.T) {
	file := []byte(testkit.ReadFile(samples[1]))
	_, err := open(file[:len(file)-3])
	testkit.WantError(t, err, "cut short")
	file[125] = 2
	_, err = open(file)
	testkit.WantError(t, err, "version 7.3", "-v7")
}

// nested has what a Simulink scope and a dSPACE recorder save, and a matrix.
func nested(compressed bool) []byte {
	pair := func(a, b float64) testkit.MAT { return testkit.Doubles([]float64{a, b}, 2, 1) }
	return []byte(testkit.MATFile(compressed, map[string]testkit.MAT{
		"scope": testkit.Struct([]string{"time", "signals"}, pair(0, 1), testkit.Struct([]string{"values", "label"},
			testkit.Doubles([]float64{1, 2, 3, 4, 5, 6}, 3, 2), testkit.Chars("speed"))),
		"run":  testkit.Struct([]string{"Y"}, testkit.Struct([]string{"Name", "Data"}, testkit.Chars("a"), pair(7, 8), testkit.Chars("b"), pair(9, 10))),
		"cube": testkit.Doubles([]float64{1, 2, 3, 4, 5, 6}, 2, 1, 3),
		"ns":   testkit.Integers(1700000000000000001, -3),
	}))
}

func TestPaths(t *testing.T) {
	for _, compressed := range []bool{false, true} {
		f := testkit.Must(open(nested(compressed)))
		for path, want := range map[string]string{
			"scope.time": "[0 1]", "scope(1).signals.values(:, 2)": "[4 5 6]", "scope.signals.values(end,:)": "[3 6]", "run.Y(2).Data": "[9 10]",
			"run.Y(1,1).Data(:)": "[7 8]", "cube(2,1,:)": "[2 4 6]", "ns": "[1700000000000000001 -3]",
		} {
			if got := fmt.Sprint(testkit.Must(values(f, testkit.Must(f.Find(path))))); got != want {
				t.Errorf("%s is %s, want %s", path, got, want)
			}
		}
		for path, want := range map[string]string{
			"scope.signals.values": `such as "scope.signals.values(:,1)"`, "cube(3,1,:)": "which is 2×1×3", "cube(:,:,1)": "not a row or a column", "run.Y(1).Name": "is text",
		} {
			_, err := f.Find(path)
			testkit.WantError(t, err, want)
		}
		if v := testkit.Must(f.Find("run.Y(2).Data")); v.Label != "b" {
			t.Errorf("the label is %q", v.Label)
		}
	}
}

func TestUnpackingIsBounded(t *testing.T) {
	large := testkit.Doubles(make([]float64, 1<<17), 1<<17, 1)
	_, err := describe([]byte(testkit.MATFile(true, map[string]testkit.MAT{"x": large})))
	testkit.WantError(t, err, "limit of 1 MiB")
	testkit.WantText(t, testkit.Must(describe([]byte(testkit.MATFile(true, map[string]testkit.MAT{"s": testkit.Struct([]string{"x"}, large)})))), "s is a structure", "1 MiB")
}

func FuzzParse(f *testing.F) {
	f.Add(bigEndian(2), "v(1,:)")
	f.Add(nested(false), "scope.signals.values(:,2)")
	f.Add(nested(true), "run.Y(2).Data")
	for _, path := range samples {
		f.Add([]byte(testkit.ReadFile(path)), "grid(1,:)")
	}
	f.Fuzz(func(t *testing.T, data []byte, path string) {
		file, err := open(data)
		if err != nil {
			return
		}
		var vectors []Vector
		if v, err := file.Find(path); err == nil && v.Array != nil {
			vectors = append(vectors, v)
		}
		for _, a := range file.Arrays {
			if a.Width() > 0 {
				vectors = append(vectors, a.Line(a.Width()-1))
			}
		}
		for _, v := range vectors {
			if numbers, err := values(file, v); err == nil && len(numbers) != v.Length {
				t.Errorf("%d values for a length of %d", len(numbers), v.Length)
			}
		}
	})
}

// A stored block lets a value change while the stream stays well formed. The
// flush keeps the checksum out of the read that ends the values.
func TestChecksum(t *testing.T) {
	plain := bigEndian(1)
	var packed bytes.Buffer
	w := testkit.Must(zlib.NewWriterLevel(&packed, zlib.NoCompression))
	testkit.Must(w.Write(plain[headerSize:]))
	if err := errors.Join(w.Flush(), w.Close()); err != nil {
		t.Fatal(err)
	}
	file := testkit.Must(binary.Append(plain[:headerSize:headerSize], binary.BigEndian, []uint32{typeCompressed, uint32(packed.Len())}))
	file = append(file, packed.Bytes()...)
	testkit.WantText(t, testkit.Must(describe(file)), "[1 2 255]")
	_, err := describe(bytes.Replace(file, []byte{1, 2, 255}, []byte{1, 3, 255}, 1))
	testkit.WantError(t, err, "damaged", "checksum")
}
