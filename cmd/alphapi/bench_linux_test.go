package main

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/trial"
	"alphapi/problem"
	"alphapi/sim"
)

const referenceJob = "../../testdata/benchmark/reference.toml"

// BenchmarkLearn times the whole command, as a process, in turn with a bare
// parse of the same log. It reports both, their ratio and the peak memory.
func BenchmarkLearn(b *testing.B) {
	binary := build(b)
	for _, rows := range []int{200_000, 2_000_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			log := writeReferenceLog(b, rows)
			var parsing, learning, processor time.Duration
			var peak int64
			for b.Loop() {
				start := time.Now()
				parseBare(b, log)
				parsing += time.Since(start)

				command := exec.Command(binary, "learn", referenceJob, log, "--json")
				start = time.Now()
				if output, err := command.CombinedOutput(); err != nil {
					b.Fatalf("%v: %s", err, output)
				}
				learning += time.Since(start)
				processor += command.ProcessState.UserTime() + command.ProcessState.SystemTime()
				peak = max(peak, int64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1e3*parsing.Seconds()/float64(b.N), "parse-ms")
			b.ReportMetric(1e3*learning.Seconds()/float64(b.N), "learn-ms")
			b.ReportMetric(1e3*processor.Seconds()/float64(b.N), "learn-cpu-ms")
			b.ReportMetric(learning.Seconds()/parsing.Seconds(), "ratio")
			b.ReportMetric(float64(peak)*1024/1e6, "peak-MB")
		})
	}
}

// writeReferenceLog writes 12 digits, as in the sample logs. More would slow
// the bare parse and so flatter the ratio.
func writeReferenceLog(b *testing.B, rows int) string {
	f, path := testkit.Must(problem.Load(referenceJob)), filepath.Join(b.TempDir(), "log.csv")
	file := testkit.Must(os.Create(path))
	defer file.Close()
	w := bufio.NewWriter(file)
	fmt.Fprintln(w, "t,x1,x2,x3,x4,u1,w1")
	e := trial.Excitation(f, nil, trial.Options{Seed: 1, Step: 0.005, Duration: 0.005 * float64(rows-1)})
	if err := sim.Run(b.Context(), f.Plant, e, func(s sim.Sample) error {
		_, err := fmt.Fprintf(w, "%.12g,%.12g,%.12g,%.12g,%.12g,%.12g,%.12g\n", s.T, s.X[0], s.X[1], s.X[2], s.X[3], s.U[0], s.W[0])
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
