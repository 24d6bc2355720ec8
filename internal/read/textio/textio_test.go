package textio

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"alphapi/internal/dev/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestEveryEncodingAndLineEndGivesTheSameText(t *testing.T) {
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}
	rapid.Check(t, func(t *rapid.T) {
		saved := "t," + rapid.StringOf(rapid.RuneFrom([]rune("aθ1\r\n"))).Draw(t, "text")
		var r io.Reader = strings.NewReader(testkit.Must(rapid.SampledFrom(encodings).Draw(t, "encoding").NewEncoder().String(saved)))
		if rapid.Bool().Draw(t, "bytewise") {
			r = iotest.OneByteReader(r)
		}
		want := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(saved)
		if got := string(testkit.Must(io.ReadAll(NewReader(r, nil)))); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

func TestReadFileStopsAtItsLimit(t *testing.T) {
	_, err := ReadFile(testkit.WriteFile(t, t.TempDir()+"/big", strings.Repeat("x", 1<<20+1)), 1<<20)
	testkit.WantError(t, err, "big: the file is larger than the limit of 1 MiB")
}
