package bode

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
)

var hertz = []float64{1.5, 3, 10, 30, 100, 300}

func truth(hz float64) complex128 { return 4 * cmplx.Rect(1, -hz/50) / complex(1, hz/5) }

// rows writes a pattern for each frequency, with its fields in braces filled in.
func rows(pattern string) string {
	var text strings.Builder
	for k, hz := range hertz {
		v, pairs := truth(hz), []string{}
		for name, x := range map[string]float64{
			"hz": hz, "khz": hz / 1000, "w": 2 * math.Pi * hz, "db": 20 * math.Log10(cmplx.Abs(v)), "abs": cmplx.Abs(v),
			"deg": cmplx.Phase(v) * 180 / math.Pi, "rad": cmplx.Phase(v), "re": real(v), "im": imag(v),
		} {
			pairs = append(pairs, "{"+name+"}", strconv.FormatFloat(x, 'e', 9, 64))
		}
		text.WriteString(strings.NewReplacer(append(pairs, "{n}", strconv.Itoa(k+1))...).Replace(pattern) + "\n")
	}
	return text.String()
}

func column(part func(complex128) float64) (values []float64) {
	for _, hz := range hertz {
		values = append(values, part(truth(hz)))
	}
	return values
}

func workbook(text string) string {
	var file bytes.Buffer
	testkit.Workbook(&file, "0.0", func(w io.Writer) {
		for line := range strings.Lines(text) {
			fmt.Fprint(w, testkit.Row(strings.Split(strings.TrimSpace(line), ",")...))
		}
	})
	return file.String()
}

func downwards(text string) string {
	lines := slices.Collect(strings.Lines(text))
	slices.Reverse(lines)
	return strings.Join(lines, "")
}

const (
	plain = "Frequency (Hz),Gain (dB),Phase (deg)\n"
	sfra  = "Frequency (Hz),OL Magnitude (dB),OL Phase (Deg),Plant Magnitude (dB),Plant Phase (Deg)\n"
)

type layout struct {
	text        string
	options     Options
	of          Meaning
	assumptions int
}

func layouts() map[string]layout {
	polar := rows("{hz},{db},{deg}")
	re, im := column(func(v complex128) float64 { return real(v) }), column(func(v complex128) float64 { return imag(v) })
	return map[string]layout{
		"WaveForms": {text: "#Digilent WaveForms Network Analyzer - Bode\n#Start: 1.5 Hz\n#Steps: 6\n\n" +
			"Frequency (Hz),Channel 1 Magnitude (dB),Channel 2 Magnitude (dB),Channel 2 Phase (°)\n" + rows("{hz},-0.1,{db},{deg}"),
			assumptions: 1},
		"Bode 100, older": {text: "-----\nStart Frequency,1.5\nFrequency Mode,Log\nLevel,0\n-----\n" +
			"Frequency (Hz),TR1: Gain (Real),TR1: Gain (Imaginary),TR1: Gain (dB),TR2: Gain (Real),TR2: Gain (Imaginary),TR2: Gain (Degree)\n" +
			rows("{hz},{re},{im},{db},{re},{im},{deg}")},
		"Bode 100, newer": {text: "\ufeffFrequency (Hz);\"Trace 1: Gain: Real \";\"Trace 1: Gain: Imaginary \";Trace 1: Gain: Magnitude (dB);" +
			"Trace 2: Gain: Phase (°)\r\n" + strings.ReplaceAll(rows("{hz};{re};{im};{db};{deg}\r"), ".", ",")},
		"Bode 100, parts": {text: "Frequency (Hz),TR1: Gain (Real),TR1: Gain (Imag),TR2: Gain (Real),TR2: Gain (Imag)\n" +
			rows("{hz},{re},{im},{re},{im}")},
		"Siglent": {text: "Instrument Name,SDS1104X-E\nStart Frequency(Hz),1.5\nFrequency Mode,Decade\nBode Data\nNumber of Points,6\n" +
			"Frequency(Hz),CH3 Amplitude(dB),CH3 Phase(Deg)\n" + polar},
		"Keysight":   {text: "#, Frequency (Hz), Amplitude (Vpp), Gain (dB), Phase (\xb0)\n" + rows("{n}, {hz}, 0.2, {db}, {deg}")},
		"Rigol":      {text: "Start Freq,1.5\nStop Freq,300\nPoints,6\nAmp,0.2\nFreq(Hz),Gain(dB),Phase\n" + polar, assumptions: 1},
		"Red Pitaya": {text: "Frequency [Hz], Amplitude [dB], Phase [deg]\nundefined, undefined, undefined\n" + rows("{hz}, {db}, {deg}")},
		"LTspice":    {text: "Freq.\tV(out)/V(a,b)\n" + rows("{hz}\t({db}dB,{deg}\xb0)")},
		"LTspice, stepped": {text: "Freq.\tV(out)\nStep Information: R=1K  (Run: 1/2)\n" + rows("{hz}\t1.0,2.0") +
			"Step Information: R=2K  (Run: 2/2)\n" + rows("{hz}\t{re},{im}"), options: Options{Step: 2}},
		"SFRA's plant": {text: sfra + rows("{hz},1,2,{db},{deg}"), of: Plant},
		"SFRA's loop":  {text: workbook(sfra + rows("{hz},{db},{deg},1,2")), options: Options{Of: OpenLoop}, of: OpenLoop},
		"MEI": {text: "Freq (Hz)\tAmp0 (dB)\tPhase0 (deg)\n" + rows("{hz}\t{db}\t{deg}") + "TIMESTAMP: 1\n7\t8\t9\n",
			of: ClosedLoop, assumptions: 1},
		"downwards":      {text: plain + downwards(polar) + "0,1,1\nEnd\n"},
		"two sweeps":     {text: plain + polar + polar, assumptions: 1},
		"a row of units": {text: "f,mag,phase,coherence\nkHz,V/V,rad,\n" + rows("{khz},{abs},{rad},0.9")},
		"NumPy":          {text: "# omega H\n" + strings.ReplaceAll(rows(" ({w}+0j) ({re}+{im}j)"), "+-", "-"), assumptions: 1},
		"spaces":         {text: "% freq [Hz]  mag_db  phase_deg\n" + rows("  {hz}   {db}  {deg}")},
		"no header": {text: rows("{deg};{w};{abs}"), assumptions: 2,
			options: Options{Columns: Columns{Frequency: 2, Gain: 3, Phase: 1}, FrequencyUnit: "rad/s"}},
		"MAT": {text: testkit.MATFile(true, map[string]testkit.MAT{
			"f_Hz": testkit.Doubles(hertz, 1, 6), "re": testkit.Doubles(re, 1, 1, 6), "im": testkit.Doubles(im, 6, 1),
		})},
		"MAT's matrix": {
			text:    testkit.MATFile(false, map[string]testkit.MAT{"data": testkit.Doubles(slices.Concat(hertz, re, im), 6, 3)}),
			options: Options{Columns: Columns{Frequency: 1, Real: 2, Imaginary: 3}, FrequencyUnit: "Hz"},
		},
	}
}

func wantTruth(t *testing.T, table *Table) {
	t.Helper()
	if len(table.Values) != len(hertz) {
		t.Fatalf("got %+v", table)
	}
	for k, hz := range hertz {
		if math.Abs(table.Frequencies[k]/(2*math.Pi*hz)-1) > 1e-8 || cmplx.Abs(table.Values[k]/truth(hz)-1) > 1e-7 {
			t.Fatalf("got %v at %g rad/s, want %v at %g Hz", table.Values[k], table.Frequencies[k], truth(hz), hz)
		}
	}
}

func TestLayouts(t *testing.T) {
	for name, l := range layouts() {
		t.Run(name, func(t *testing.T) {
			table, err := Read(t.Context(), "file", strings.NewReader(l.text), l.options)
			if err != nil {
				t.Fatal(err)
			}
			wantTruth(t, table)
			if table.Of != l.of || table.Held != (name == "SFRA's plant") || len(table.Assumptions) != l.assumptions ||
				(table.Coherence != nil) != (name == "a row of units") {
				t.Errorf("got %+v", table)
			}
			if Is(t.Context(), []byte(l.text)) != (l.options.Columns == Columns{}) && name != "two sweeps" {
				t.Error("Is is wrong")
			}
		})
	}
}

func TestLogsAreNotTables(t *testing.T) {
	for _, text := range []string{
		"", "t,y,u\n" + rows("{n},{db},{deg}"), rows("{n},{db},{deg}"),
		"Time (s),Frequency (Hz),Amplitude\n" + rows("{n},{hz},{abs}"),
		"Time,Frequency (Hz),Gain,Phase (deg)\n" + rows("{n},50,{abs},{deg}"),
		"t,w,angle,amp\n" + rows("{n},{hz},{deg},{abs}"),
	} {
		if Is(t.Context(), []byte(text)) {
			t.Errorf("taken for a table:\n%s", text)
		}
	}
}

func TestRefusals(t *testing.T) {
	gains := []byte("Frequency (Hz),Channel 2 Magnitude (dB)\n" + rows("{hz},{db}"))
	if _, err := Read(t.Context(), "file", bytes.NewReader(gains), Options{}); !errors.Is(err, ErrNoPhase) || !Is(t.Context(), gains) {
		t.Errorf("got %v", err)
	}
	polar := rows("{hz},{db},{deg}")
	// The class is the first byte of the array's flags.
	object := []byte(testkit.MATFile(false, map[string]testkit.MAT{"sys": testkit.Doubles(hertz, 6, 1)}))
	object[144] = 3
	for want, l := range map[string]layout{
		"no table":                      {text: "hello\n"},
		"no heading names a frequency":  {text: polar},
		"gain = 4, phase = 5 } for \"C": {text: "Frequency(Hz),CH2 Amplitude(dB),CH2 Phase(Deg),CH3 Amplitude(dB),CH3 Phase(Deg)\n" + rows("{hz},1,2,3,4")},
		"response.step: it has 2":       {text: layouts()["LTspice, stepped"].text},
		"line 2: it has more numbers":   {text: plain + strings.ReplaceAll(polar, ".", ",")},
		"line 8: a frequency must":      {text: plain + polar + "-1,0,0\n"},
		"line 8: a second table":        {text: plain + polar + plain + polar},
		"line 8: its numbers are out":   {text: plain + polar + "400,1e9,0\n"},
		"a ratio cannot be negative":    {text: plain + polar, options: Options{GainUnit: "ratio"}},
		"a coherence is from 0 to 1":    {text: "f,re,im,coh\n" + rows("{hz},{re},{im},95")},
		"column 9 has no numbers":       {text: polar, options: Options{Columns: Columns{Frequency: 1, Gain: 2, Phase: 9}}},
		"only cells with both parts":    {text: polar, options: Options{Columns: Columns{Frequency: 1, Gain: 2, Phase: 2}}},
		"either gain and phase":         {text: polar, options: Options{Columns: Columns{Frequency: 1, Gain: 2}}},
		"frdata":                        {text: string(object)},
	} {
		_, err := Read(t.Context(), "file", strings.NewReader(l.text), l.options)
		testkit.WantError(t, err, "file: ", want)
	}
}

func FuzzRead(f *testing.F) {
	for _, l := range layouts() {
		f.Add([]byte(l.text), l.options.Step, l.options.Columns.Gain)
	}
	f.Fuzz(func(t *testing.T, data []byte, step, gain int) {
		o := Options{Step: step}
		if gain != 0 {
			o.Columns = Columns{Frequency: 1, Gain: gain, Phase: 3}
		}
		Is(t.Context(), data)
		table, err := Read(t.Context(), "file", bytes.NewReader(data), o)
		if err != nil {
			return
		}
		for k, w := range table.Frequencies {
			if !finite(w) || w <= 0 || k > 0 && w <= table.Frequencies[k-1] || !finite(cmplx.Abs(table.Values[k])) {
				t.Fatalf("point %d is %v at %g", k, table.Values[k], w)
			}
		}
	})
}

func BenchmarkTenThousandRows(b *testing.B) {
	data := []byte(plain)
	for k := range 10_000 {
		data = fmt.Appendf(data, "%d,%.5f,%.4f\n", k+1, -float64(k)/300, -float64(k)/70)
	}
	for b.Loop() {
		testkit.Must(Read(b.Context(), "file", bytes.NewReader(data), Options{}))
	}
}

func TestALevelIsDividedByItsStimulus(t *testing.T) {
	text := "Frequency (Hz),CH1 Magnitude (dBV),CH1 Phase (deg),CH2 Magnitude (dBV),CH2 Phase (deg)\n" + rows("{hz},-20,90,{db},{deg}")
	table := testkit.Must(Read(t.Context(), "t.csv", strings.NewReader(text), Options{Columns: Columns{Frequency: 1, Gain: 4, Phase: 5}}))
	if want := -10i * truth(hertz[2]); cmplx.Abs(table.Values[2]/want-1) > 1e-6 {
		t.Errorf("got %v, want %v", table.Values[2], want)
	}
	testkit.WantText(t, fmt.Sprint(table.Assumptions), "divided by column 2")
}

func TestSweepsThatDisagreeAreWarnedOf(t *testing.T) {
	text := "Frequency (Hz),Gain (dB),Phase (deg)\n" + rows("{hz},0,{deg}") + rows("{hz},6.02,{deg}")
	table := testkit.Must(Read(t.Context(), "t.csv", strings.NewReader(text), Options{}))
	testkit.WantText(t, fmt.Sprint(table.Assumptions), "differ by a factor of 2")
}

func TestAPhaseLagIsReadWithEitherSign(t *testing.T) {
	const head = "Frequency (Hz),Gain (dB),Phase lag (deg)\n"
	positive := strings.ReplaceAll(rows("{hz},{db},-{deg}"), "--", "")
	for _, text := range []string{positive, downwards(positive), rows("{hz},{db},{deg}")} {
		var parts []float64
		for _, v := range testkit.Must(Read(t.Context(), "lag.csv", strings.NewReader(head+text), Options{})).Values {
			parts = append(parts, imag(v))
		}
		testkit.WantClose(t, "the imaginary parts", parts, column(func(v complex128) float64 { return imag(v) }), 1e-6)
	}
}
