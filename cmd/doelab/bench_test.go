//go:build linux

package main

import (
	"bufio"
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
)

// measure runs a program, and returns its elapsed seconds and peak megabytes.
func (w workspace) measure(name string, args ...string) (seconds, megabytes float64) {
	w.Helper()
	cmd, start := w.command(name, args...), time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		w.Fatalf("%v\n%s", err, out)
	}
	return time.Since(start).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}

// writeCalibrationTable writes a table of the shape of Ruiz, Maroto and Alcaraz
// (2006): nine factors, and 1,044,480 rows a replicate less a share that is missing.
// Each replicate of a size is an instance, which has a column if named is set.
func writeCalibrationTable(b *testing.B, path string, replicates int, missing float64, named bool) {
	levels, rows := []int{17, 4, 2, 8, 5, 4, 4, 3, 4}, replicates
	for _, k := range levels {
		rows *= k
	}
	f, err := os.Create(path)
	expect.OK(b, err)
	out, r := bufio.NewWriter(f), rng.New(1)
	if named {
		fmt.Fprint(out, "instance,")
	}
	fmt.Fprintln(out, "n,m,selection,crossover,P_c,P_m,P_size,G_r,P_enh,rpd")
	var line []byte
	for row := range rows {
		line = line[:0]
		if named {
			sizes := levels[0] * levels[1]
			line = fmt.Appendf(line, "i%d,", row/(rows/replicates)*sizes+row%sizes)
		}
		y, rest := r.Normal(), row
		for _, k := range levels {
			line = append(strconv.AppendInt(line, int64(10*(rest%k+1)), 10), ',')
			y, rest = y+0.01*float64(rest%k), rest/k
		}
		if r.Float64() >= missing {
			fmt.Fprintf(out, "%s%v\n", line, 5+y)
		}
	}
	expect.OK(b, out.Flush())
	expect.OK(b, f.Close())
}

// BenchmarkAnalyzeTable analyses 2,088,960 rows with all two-factor interactions
// and no figures: whole, with 1% missing, and against ten times the rows. The
// first two are repeated with 136 instances as a sample, and set against the pooled times.
func BenchmarkAnalyzeTable(b *testing.B) {
	w := newWorkspace(b, nil)
	analyze := func(replicates int, missing float64) (seconds, megabytes float64) {
		writeCalibrationTable(b, w.path("t.csv"), replicates, missing, false)
		return w.measure("doelab", "analyze", "t.csv", "--response", "rpd", "--formats", "none",
			"--factors", "n,m,selection,crossover,P_c,P_m,P_size,G_r,P_enh")
	}
	analyzeSample := func(missing, pooledSeconds float64, name string) {
		writeCalibrationTable(b, w.path("t.csv"), 2, missing, true)
		seconds, megabytes := w.measure("doelab", "analyze", "t.csv", "--response", "rpd", "--formats", "none",
			"--factors", "selection,crossover,P_c,P_m,P_size,G_r,P_enh", "--by", "n,m",
			"--instance", "instance", "--inference", "instances")
		b.ReportMetric(seconds, "s-"+name)
		b.ReportMetric(seconds/pooledSeconds, "x-pooled-"+name)
		b.ReportMetric(megabytes, "MB-"+name)
	}
	for b.Loop() {
		seconds, megabytes := analyze(2, 0)
		b.ReportMetric(seconds, "s")
		b.ReportMetric(megabytes, "MB")
		unbalanced, megabytes := analyze(2, 0.01)
		b.ReportMetric(unbalanced, "s-unbalanced")
		b.ReportMetric(megabytes, "MB-unbalanced")
		analyzeSample(0, seconds, "sample")
		analyzeSample(0.01, unbalanced, "sample-unbalanced")
		tenfold, _ := analyze(20, 0)
		b.ReportMetric(tenfold/seconds, "x-time-for-10x-rows")
	}
	b.ReportMetric(0, "ns/op")
}

// BenchmarkCommand compares a sweep of a trivial command, start and analysis
// included, with a shell loop that runs the same and keeps its output.
func BenchmarkCommand(b *testing.B) {
	w := newWorkspace(b, map[string]string{
		"e.toml": "replicates = 1000\ninstances.names = ['a', 'b']\nsolver.command = '/bin/echo {d} {seed}'\nfactors.d = [1, 2]\nplots.formats = 'none'\n",
	})
	for b.Loop() {
		loop, _ := w.measure("bash", "-c", `for ((i = 0; i < 4000; i++)); do /bin/echo 1 $i >> results; done`)
		sweep, _ := w.measure("doelab", "run", "e.toml", "--workers", "1", "--out", b.TempDir())
		b.ReportMetric(sweep/loop, "x-shell-loop")
	}
	b.ReportMetric(0, "ns/op")
}

// BenchmarkWorkers compares two workers with one.
func BenchmarkWorkers(b *testing.B) {
	w := newWorkspace(b, map[string]string{"e.toml": strings.Replace(sweepFile, "400 ms", "10000 ms", 1)})
	for b.Loop() {
		one, _ := w.measure("doelab", "run", "e.toml", "--workers", "1", "--out", b.TempDir())
		two, _ := w.measure("doelab", "run", "e.toml", "--workers", "2", "--out", b.TempDir())
		b.ReportMetric(one/two, "x-one-worker")
	}
	b.ReportMetric(0, "ns/op")
}

// BenchmarkTwoMillionRuns makes half of the 2,088,960 runs of the 2006 paper's
// design, on tiny instances, and then resumes and analyses it with its figures.
func BenchmarkTwoMillionRuns(b *testing.B) {
	study, err := experiments.StudyText("hga-calibration")
	expect.OK(b, err)
	w := newWorkspace(b, map[string]string{"e.toml": study + `
[profiles.tiny]
instances = { generate = "flowshop", n = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18], m = [1, 2, 3, 4], per_size = 2 }
solver.budget = "0.001 ms"`})
	for b.Loop() {
		dir := b.TempDir()
		first, firstPeak := w.measure("doelab", "run", "e.toml", "--profile", "tiny", "--out", dir, "--shard", "1/2")
		second, secondPeak := w.measure("doelab", "run", "e.toml", "--profile", "tiny", "--out", dir)
		b.ReportMetric(first+second, "s")
		b.ReportMetric(max(firstPeak, secondPeak), "MB")
	}
	b.ReportMetric(0, "ns/op")
}
