package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
)

// BenchmarkExport times check on 200 loops of a day, with a row every 5 s. They run every second, most have setpoint steps, and one
// in ten has a valve that sticks.
func BenchmarkExport(b *testing.B) {
	const count, rows = 200, 86400 / 5
	binary, plant := build(b), make([]loops.Tagged, count)
	for k := range plant {
		lag := []float64{8, 40, 300, 900}[k%4]
		w := loops.Works{Gain: 1.2, Lags: []float64{lag, lag / 10}, Delay: int(lag / 5), Kp: 0.8, Ki: 0.8 / lag, B: 1,
			Wander: 1, Noise: 0.05, Every: 5, Rows: rows, Digits: 2, Move: 5, Habit: loops.Steps}
		if k%10 == 9 {
			w.Static, w.Sliding = 3, 1
		}
		plant[k] = loops.Tagged{Tag: fmt.Sprint("TIC", 100+k), Log: w.Log(uint64(k))}
	}
	for _, form := range []string{"wide", "long"} {
		b.Run(form, func(b *testing.B) {
			log := testkit.Must(os.Create(filepath.Join(b.TempDir(), "plant.csv")))
			defer log.Close()
			loops.WriteExport(log, form == "long", plant...)
			forgetPeak(b)
			for b.Loop() {
				command := exec.Command(binary, "check", log.Name())
				if output, _ := command.CombinedOutput(); command.ProcessState.ExitCode() != 1 {
					b.Fatalf("%.2000s", output)
				}
				b.ReportMetric(command.ProcessState.UserTime().Seconds(), "cpu-s")
				b.ReportMetric(peakMemory(command), "peak-MB")
			}
		})
	}
}
