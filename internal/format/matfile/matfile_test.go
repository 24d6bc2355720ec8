package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
)

// These files were written by SciPy's savemat.
var samples = []string{"../../../testdata/logs/plain.mat", "../../../testdata/logs/compressed.mat"}

func describe(file []byte) (string, error) {
	variables, err := Parse(file)
	var text strings.Builder
	for _, v := range variables {
		fmt.Fprint(&text, v.Name, " is ", v.Kind)
		if v.Length > 0 {
			values, err := v.Values()
			if err != nil {
				return "", err
			}
			fmt.Fprint(&text, values)
		}
		text.WriteString("; ")
	}
	return text.String(), err
}

func TestSamples(t *testing.T) {
	for _, path := range samples {
		testkit.WantText(t, testkit.Must(describe([]byte(testkit.ReadFile(path)))), "t is a vector[0 0.25]", "x is a vector[1.5 -0.125]", "u is a vector[-2 1000]",
			"gain is a single number", "grid is a matrix", "z is complex", "rig is a structure")
	}
}

// bigEndian has count copies of a vector of class double that is stored as bytes.
func bigEndian(count int) []byte {
	file := fmt.Appendf(nil, "%-124s\x01\x00MI", "MATLAB 5.0 MAT-file")
	element := testkit.Must(binary.Append(nil, binary.BigEndian, []uint32{typeMatrix, 48, 6, 8, 6, 0, 5, 8, 1, 3, 1<<16 | 1, 'v' << 24, 3<<16 | 2, 0x0102ff00}))
	return append(file, bytes.Repeat(element, count)...)
}

func TestBigEndianAndLimit(t *testing.T) {
	testkit.WantText(t, testkit.Must(describe(bigEndian(MaxVariables))), "v is a vector[1 2 255]")
	_, err := Parse(bigEndian(MaxVariables + 1))
	testkit.WantError(t, err, "limit of 10000")
}

func TestDamage(t *testing.T) {
	file := []byte(testkit.ReadFile(samples[1]))
	_, err := Parse(file[:len(file)-3])
	testkit.WantError(t, err, "cut short")
	// The last bytes of a compressed variable are its checksum.
	v := testkit.Must(Parse(file))[4]
	v.data[len(v.data)-1]++
	_, err = describe(file)
	testkit.WantError(t, err, "damaged")
	file[125] = 2
	_, err = Parse(file)
	testkit.WantError(t, err, "version 7.3", "-v7")
}

func FuzzParse(f *testing.F) {
	f.Add(bigEndian(2))
	for _, path := range samples {
		f.Add([]byte(testkit.ReadFile(path)))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		variables, _ := Parse(file)
		for _, v := range variables {
			if values, err := v.Values(); err == nil && len(values) != v.Length {
				t.Errorf("%d values for a length of %d", len(values), v.Length)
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
