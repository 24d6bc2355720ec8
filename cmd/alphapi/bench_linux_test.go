package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"alphapi/internal/deliver/statesim"
	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/resonant"
	"alphapi/internal/dev/testkit"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sim"
)

const referenceJob = "../../testdata/benchmark/reference.toml"

// BenchmarkLearn times the whole command, as a process, in turn with a bare
// parse of the same log. It reports both, their ratio and the peak memory.
func BenchmarkLearn(b *testing.B) {
	binary := build(b)
	for _, job := range []struct {
		states, inputs, rows int
		noise                float64
	}{{4, 1, 200_000, 0}, {4, 1, 2_000_000, 0}, {16, 4, 100_000, 0}, {32, 8, 100_000, 0}, {4, 1, 200_000, 1e-3}, {32, 8, 100_000, 1e-3}} {
		b.Run(fmt.Sprintf("states=%d/rows=%d/noise=%g", job.states, job.rows, job.noise), func(b *testing.B) {
			path := referenceJob
			if job.states > 4 {
				path = writeChain(b, job.states, job.inputs)
			}
			log := writeLog(b, path, job.rows, job.noise)
			var parsing, learning, processor time.Duration
			var peak float64
			forgetPeak(b)
			for b.Loop() {
				start := time.Now()
				parseBare(b, log)
				parsing += time.Since(start)

				command := exec.Command(binary, "learn", path, log, "--json")
				start = time.Now()
				if output, err := command.CombinedOutput(); err != nil {
					b.Fatalf("%v: %s", err, output)
				}
				learning += time.Since(start)
				processor += command.ProcessState.UserTime() + command.ProcessState.SystemTime()
				peak = max(peak, peakMemory(command))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1e3*parsing.Seconds()/float64(b.N), "parse-ms")
			b.ReportMetric(1e3*learning.Seconds()/float64(b.N), "learn-ms")
			b.ReportMetric(1e3*processor.Seconds()/float64(b.N), "learn-cpu-ms")
			b.ReportMetric(learning.Seconds()/parsing.Seconds(), "ratio")
			b.ReportMetric(peak, "peak-MB")
		})
	}
}

// BenchmarkOutputs times the whole command on one loop, from the heater example's log.
func BenchmarkOutputs(b *testing.B) {
	binary, job := build(b), "../../examples/heater.toml"
	for _, rows := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			log := filepath.Join(b.TempDir(), "log.csv")
			testkit.Must(exec.Command(binary, "simulate", job, "--duration", fmt.Sprint(2*rows), "-o", log).Output())
			var peak float64
			forgetPeak(b)
			for b.Loop() {
				command := exec.Command(binary, "learn", job, log, "--json")
				if output, err := command.CombinedOutput(); err != nil {
					b.Fatalf("%v: %.2000s", err, output)
				}
				peak = max(peak, peakMemory(command))
			}
			b.ReportMetric(peak, "peak-MB")
		})
	}
}

// BenchmarkSolve times the whole command on linear models.
func BenchmarkSolve(b *testing.B) {
	binary := build(b)
	for _, states := range []int{32, 128} {
		b.Run(fmt.Sprint("states=", states), func(b *testing.B) {
			path := writeChain(b, states, states/4)
			for b.Loop() {
				if output, err := exec.Command(binary, "solve", path, "--json").CombinedOutput(); err != nil {
					b.Fatalf("%v: %.2000s", err, output)
				}
			}
		})
	}
}

// writeChain writes the problem of a row of masses on springs. A control pushes
// on every second mass, and a disturbance on each of the others.
func writeChain(b *testing.B, states, inputs int) string {
	list := func(count int, item func(i int) string) string {
		items := make([]string, count)
		for i := range items {
			items[i] = item(i)
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	names := func(prefix string, count int) string {
		return list(count, func(i int) string { return fmt.Sprintf(`"%s%d"`, prefix, i+1) })
	}
	matrix := func(columns int, at func(i, j int) float64) string {
		return list(states, func(i int) string { return list(columns, func(j int) string { return fmt.Sprint(at(i, j)) }) })
	}
	push := func(offset int) string {
		return matrix(inputs, func(i, j int) float64 { return map[int]float64{4*j + offset: 1}[i] })
	}
	a := matrix(states, func(i, j int) float64 {
		if i%2 == 0 {
			return map[int]float64{i + 1: 1}[j]
		}
		return map[int]float64{i - 3: 1, i - 1: -3 - float64(i%5)/4, i: -0.6, i + 1: 1}[j]
	})
	path := filepath.Join(b.TempDir(), "chain.toml")
	if err := os.WriteFile(path, fmt.Appendf(nil, "states = %s\ncontrols = %s\ndisturbances = %s\ncost = { Q = 1, R = 1, gamma = 5 }\n[plant]\nA = %s\nB = %s\nK = %s\n",
		names("x", states), names("u", inputs), names("w", inputs), a, push(1), push(3)), 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}

// writeLog writes 12 digits, as in the sample logs. More would slow the bare
// parse and so flatter the ratio. Noise is the standard deviation added to the states.
func writeLog(b *testing.B, job string, rows int, noise float64) string {
	f, path := testkit.Must(problem.Load(job)), filepath.Join(b.TempDir(), "log.csv")
	file := testkit.Must(os.Create(path))
	defer file.Close()
	w, record := bufio.NewWriter(file), statesim.Recorder(f, nil, slices.Repeat([]float64{noise}, len(f.Problem.States)), 1)
	fmt.Fprintln(w, strings.Join(slices.Concat([]string{"t"}, f.Log.States, f.Log.Controls, f.Log.Disturbances), ","))
	e := statesim.Excitation(f, nil, statesim.Options{Seed: 1, Step: 0.005, Duration: 0.005 * float64(rows-1)})
	if err := sim.Run(b.Context(), f.Plant, e, func(s sim.Sample) error {
		s = record(s)
		line := strconv.AppendFloat(w.AvailableBuffer(), s.T, 'g', 12, 64)
		for _, v := range slices.Concat(s.X, s.U, s.W) {
			line = strconv.AppendFloat(append(line, ','), v, 'g', 12, 64)
		}
		_, err := w.Write(append(line, '\n'))
		return err
	}); err != nil || w.Flush() != nil {
		b.Fatal("writing the log:", err)
	}
	return path
}

// parseBare is the baseline: encoding/csv and strconv, keeping nothing.
func parseBare(b *testing.B, path string) {
	file := testkit.Must(os.Open(path))
	defer file.Close()
	r := csv.NewReader(bufio.NewReaderSize(file, 1<<16))
	r.ReuseRecord = true
	testkit.Must(r.Read())
	for {
		cells, err := r.Read()
		if err == io.EOF {
			return
		}
		for i := 0; i < len(cells) && err == nil; i++ {
			_, err = strconv.ParseFloat(cells[i], 64)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkLargeFile times learn on binary files at and beyond the limits, with the
// process's address space capped at 2,000,000 KiB.
func BenchmarkLargeFile(b *testing.B) {
	binary, job := build(b), filepath.Join(b.TempDir(), "lag.toml")
	testkit.Must(0, os.WriteFile(job, []byte("states = ['x']\ncontrols = ['u']\ncost = { Q = 1, R = 1 }"), 0o600))
	for _, file := range []struct {
		name   string
		status int
		write  func(w *os.File)
	}{
		{"workbook of a million rows", 0, func(w *os.File) { writeWorkbook(w, 1_000_000) }},
		{"MAT-file of 20 million values", 0, func(w *os.File) { writeMAT(w, logfile.MaxTableValues/3) }},
		{"workbook over the limit", 2, func(w *os.File) {
			writeWorkbook(w, 10)
			testkit.Must(0, w.Truncate(logfile.MaxBinarySize+1))
		}},
	} {
		b.Run(file.name, func(b *testing.B) {
			log := testkit.Must(os.Create(filepath.Join(b.TempDir(), "log")))
			defer log.Close()
			file.write(log)
			var peak float64
			forgetPeak(b)
			for b.Loop() {
				command := exec.Command("sh", "-c", `ulimit -v 2000000 && exec "$@"`, "sh", binary, "learn", job, log.Name())
				if output, _ := command.CombinedOutput(); command.ProcessState.ExitCode() != file.status || bytes.Contains(output, []byte("out of memory")) {
					b.Fatalf("%.2000s", output)
				}
				peak = max(peak, peakMemory(command))
			}
			b.ReportMetric(peak, "peak-MB")
		})
	}
}

// lagColumn writes one of t, x and u for a lag under random steps.
func lagColumn(column, rows int, write func(v float64)) {
	rng, x, u := rand.New(rand.NewPCG(1, 1)), 0.0, 0.0
	for i := range rows {
		if i%20 == 0 {
			u = rng.NormFloat64()
		}
		write([]float64{0.01 * float64(i), x, u}[column])
		x += (1 - math.Exp(-0.01)) * (u - x)
	}
}

func writeWorkbook(w io.Writer, rows int) {
	var columns [3][]float64
	for k := range columns {
		lagColumn(k, rows, func(v float64) { columns[k] = append(columns[k], v) })
	}
	testkit.Workbook(w, "0.00", func(sheet io.Writer) {
		fmt.Fprint(sheet, testkit.Row("t", "x", "u"))
		for i := range rows {
			fmt.Fprint(sheet, testkit.Row(fmt.Sprint(columns[0][i]), fmt.Sprint(columns[1][i]), fmt.Sprint(columns[2][i])))
		}
	})
}

// writeMAT streams its vectors, as a child's peak memory starts from its parent's.
func writeMAT(file io.Writer, rows int) {
	w, size := bufio.NewWriter(file), uint32(8*rows)
	fmt.Fprintf(w, "%-124s\x00\x01IM", "MATLAB 5.0 MAT-file")
	for k, name := range "txu" {
		testkit.Must(0, binary.Write(w, binary.LittleEndian, []uint32{14, 48 + size, 6, 8, 6, 0, 5, 8, uint32(rows), 1, 1<<16 | 1, uint32(name), 9, size}))
		lagColumn(k, rows, func(v float64) {
			testkit.Must(w.Write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(v))))
		})
	}
	testkit.Must(0, w.Flush())
}

// builds returns this one, and beside it any other that BASELINE names.
func builds(b *testing.B) [][2]string {
	binaries := [][2]string{{"this", build(b)}}
	if other := os.Getenv("BASELINE"); other != "" {
		binaries = append(binaries, [2]string{"baseline", other})
	}
	return binaries
}

// BenchmarkBump times the whole command on bump tests of 1,000 rows: a clean one, and some with mishaps.
func BenchmarkBump(b *testing.B) {
	binaries, rig := builds(b), processes.MishapRigs[0]
	rig.Time = 400
	for name, mishaps := range map[string][]processes.Mishap{
		"clean": nil, "drift": processes.Mishaps[:1], "load": processes.Mishaps[3:4], "slow actuator": processes.Mishaps[6:7],
	} {
		job, log, text := filepath.Join(b.TempDir(), "p.toml"), filepath.Join(b.TempDir(), "log.csv"), "t,u1,y1\n"
		for _, s := range rig.Spoil(1, mishaps...) {
			text += fmt.Sprintf("%g,%g,%g\n", s.T, s.U[0], s.X[0])
		}
		if err := errors.Join(os.WriteFile(job, []byte(rig.File("")), 0o600), os.WriteFile(log, []byte(text), 0o600)); err != nil {
			b.Fatal(err)
		}
		for _, binary := range binaries {
			b.Run(name+"/"+binary[0], func(b *testing.B) {
				for b.Loop() {
					testkit.Must(exec.Command(binary[1], "learn", job, log, "--json").Output())
				}
			})
		}
	}
}

// BenchmarkTable times the whole command on a frequency response of 10,000 points: for a PID, as a bump is, and for a PI and a notch.
func BenchmarkTable(b *testing.B) {
	binary, axis := builds(b)[0][1], resonant.Plants[0]
	notched := axis.File("plant")
	for name, source := range map[string]string{"plain": strings.Replace(notched, "structure = 'pi', notches = 1, ", "", 1), "notch": notched} {
		job, table := filepath.Join(b.TempDir(), "p.toml"), filepath.Join(b.TempDir(), "table.csv")
		if err := errors.Join(os.WriteFile(job, []byte(source), 0o600), os.WriteFile(table, []byte(axis.Table("plant", 10000, 1, 1)), 0o600)); err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				testkit.Must(exec.Command(binary, "learn", job, table, "--json").Output())
			}
		})
	}
}

// BenchmarkLoops times the whole command on coupled loops, from a model.
func BenchmarkLoops(b *testing.B) {
	binaries := builds(b)
	for _, p := range []processes.Process{processes.All[19], processes.Loops(2), processes.Loops(4), processes.Loops(8)} {
		job := filepath.Join(b.TempDir(), "p.toml")
		if err := os.WriteFile(job, []byte(p.File("")), 0o600); err != nil {
			b.Fatal(err)
		}
		for _, binary := range binaries {
			b.Run(p.Name+"/"+binary[0], func(b *testing.B) {
				var output []byte
				for b.Loop() {
					output = testkit.Must(exec.Command(binary[1], "solve", job, "--json").Output())
				}
				b.ReportMetric(testkit.Must(result.Parse("result", output)).Shaping.Design.LoadError, "load-error")
			})
		}
	}
}

// BenchmarkMonth times check and learn on a month of rows at 1 s, against inspect, which only reads them.
func BenchmarkMonth(b *testing.B) {
	const rows = 30 * 86400
	binary, job, log := build(b), filepath.Join(b.TempDir(), "p.toml"), filepath.Join(b.TempDir(), "month.csv")
	l := loops.Plants[3].Week(1)
	l.Step, l.Drift = 1, 0.05
	file := testkit.Must(os.Create(log))
	w := bufio.NewWriter(file)
	l.WriteLog(w, rows, 1)
	testkit.Must(0, errors.Join(w.Flush(), file.Close(), os.WriteFile(job, []byte(loops.Problem), 0o600)))
	for _, args := range [][]string{{"inspect", log}, {"check", job, log}, {"learn", job, log}} {
		b.Run(args[0], func(b *testing.B) {
			var peak float64
			forgetPeak(b)
			for b.Loop() {
				command := exec.Command(binary, args...)
				if output, err := command.CombinedOutput(); err != nil {
					b.Fatalf("%v: %.2000s", err, output)
				}
				peak = max(peak, peakMemory(command))
			}
			b.ReportMetric(peak, "peak-MB")
		})
	}
}

// BenchmarkHistorian times the whole command on four hours of a loop under feedback, with a row every 5 s.
func BenchmarkHistorian(b *testing.B) {
	w := loops.Works{Gain: 0.8, Lags: []float64{30, 1}, Delay: 3, Kp: 1, Ki: 0.025, B: 1,
		Wander: 1, Noise: 0.05, Every: 5, Rows: 2880, Digits: 2, Move: 5, Habit: loops.Steps}
	binary, job, log := build(b), filepath.Join(b.TempDir(), "p.toml"), filepath.Join(b.TempDir(), "log.csv")
	if err := errors.Join(os.WriteFile(job, []byte(w.Problem("pi")), 0o600), os.WriteFile(log, []byte(w.Log(1)), 0o600)); err != nil {
		b.Fatal(err)
	}
	for _, verb := range []string{"learn", "check"} {
		b.Run(verb, func(b *testing.B) {
			for b.Loop() {
				testkit.Must(exec.Command(binary, verb, job, log).Output())
			}
		})
	}
}

// BenchmarkPlainCSV times inspect and learn on long logs of random steps, written with decimals and as whole counts. It takes
// several in turn, as the number of orders that a fit tries varies with the noise.
func BenchmarkPlainCSV(b *testing.B) {
	binaries, job := builds(b), filepath.Join(b.TempDir(), "p.toml")
	testkit.Must(0, os.WriteFile(job, []byte("outputs = ['y']\ncontrols = ['u']"), 0o600))
	for _, decimals := range []int{2, 0} {
		var logs []string
		for seed := range uint64(20) {
			logs = append(logs, writeSteps(b, seed, decimals))
		}
		for _, args := range [][]string{{"inspect"}, {"learn", job}} {
			for _, binary := range binaries {
				b.Run(fmt.Sprintf("%s/decimals=%d/%s", args[0], decimals, binary[0]), func(b *testing.B) {
					var peak float64
					forgetPeak(b)
					for turn := 0; b.Loop(); turn++ {
						command := exec.Command(binary[1], append(args, logs[turn%len(logs)])...)
						testkit.Must(command.Output())
						peak = max(peak, peakMemory(command))
					}
					b.ReportMetric(peak, "peak-MB")
				})
			}
		}
	}
}

// writeSteps writes 200,000 rows of a lag under random steps.
func writeSteps(b *testing.B, seed uint64, decimals int) string {
	log := testkit.Must(os.Create(filepath.Join(b.TempDir(), "log.csv")))
	w, rng, u, y := bufio.NewWriter(log), rand.New(rand.NewPCG(seed, 1)), 0.0, 0.0
	fmt.Fprintln(w, "t,u,y")
	for row := range 200_000 {
		if row%50 == 0 {
			u = 500 * rng.NormFloat64()
		}
		fmt.Fprintf(w, "%d,%.*f,%.*f\n", row, decimals, u, decimals, y+5*rng.NormFloat64())
		y += 0.05 * (u - y)
	}
	testkit.Must(0, errors.Join(w.Flush(), log.Close()))
	return log.Name()
}
