package flowshop_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
)

// yardstick compiles the C program that the kernels are measured against, scalar
// for 0 lanes, and returns a function that runs it and gives the figures it prints.
func yardstick(b *testing.B, lanes int) func(in generators.Instance, d, temperature string, cells float64) map[string]float64 {
	source := filepath.Join("testdata", "yardstick", "ig.c")
	program := filepath.Join(b.TempDir(), "ig")
	gcc := exec.Command("gcc", "-O3", "-march=native", fmt.Sprint("-DLANES=", lanes), source, "-o", program, "-lm")
	if out, err := gcc.CombinedOutput(); err != nil {
		b.Fatalf("compiling the yardstick: %v\n%s", err, out)
	}
	return func(in generators.Instance, d, temperature string, cells float64) map[string]float64 {
		seed := in.Checksum[strings.LastIndex(in.Checksum, ":")+1:]
		out, err := exec.Command(program, in.Feature("n"), in.Feature("m"), seed, d, temperature, fmt.Sprint(cells), "1").Output()
		expect.OK(b, err)
		fields := strings.Fields(string(out))
		figures := map[string]float64{}
		for pair := range slices.Chunk(fields, 2) {
			figures[pair[0]], err = strconv.ParseFloat(pair[1], 64)
			expect.OK(b, err)
		}
		return figures
	}
}

var kernels = []string{"portable", "avx2", "avx512"}

// compare runs the yardstick and each kernel turn about, and reports the median
// ratios of their speeds. A shared machine's own speed changes from second to second.
func compare(b *testing.B, turns int, yardstick func() float64, ours func() (speed float64, kernel string)) {
	ratios := map[string][]float64{}
	for range turns * b.N {
		theirs := yardstick()
		for _, kernel := range slices.Backward(kernels) {
			b.Setenv("DOELAB_KERNEL", kernel)
			if speed, used := ours(); used == kernel {
				ratios[kernel] = append(ratios[kernel], speed/theirs)
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	for kernel, all := range ratios {
		slices.Sort(all)
		b.ReportMetric(all[len(all)/2], "x-"+kernel)
	}
}

// BenchmarkIG compares iterations per CPU second. Both programs do the same work.
func BenchmarkIG(b *testing.B) {
	measure := yardstick(b, 0)
	// The yardstick's cell is three steps of the work clock. ta111 needs more of them for 50 iterations.
	for i, name := range []string{"ta001", "ta051", "ta081", "ta101", "ta111"} {
		cells := []float64{1e8, 1e8, 2e8, 3e8, 6e8}[i]
		b.Run(name, func(b *testing.B) {
			in, budget := taillard(b, name), solver.Budget{Clock: solver.Work, Milliseconds: 3 * cells / flowshop.Problem.StepsPerMs}
			named, _ := generators.Benchmark(name)
			compare(b, 11, func() float64 {
				figures := measure(named, "4", "0.4", cells)
				return figures["iters"] / figures["sec"]
			}, func() (float64, string) {
				r := run(b, flowshop.IG, in, nil, budget)
				return float64(r.Iterations) / r.CPU.Seconds(), r.Kernel
			})
		})
	}
}

// BenchmarkNEH compares the speed of NEH on ta111.
func BenchmarkNEH(b *testing.B) {
	measure, in := yardstick(b, 0), taillard(b, "ta111")
	named, _ := generators.Benchmark("ta111")
	compare(b, 101, func() float64 { return 1e3 / measure(named, "4", "0.4", 0)["neh_ms"] }, func() (float64, string) {
		r := run(b, flowshop.NEH, in, nil, solver.Budget{Iterations: 1})
		return 1 / r.CPU.Seconds(), r.Kernel
	})
}

// BenchmarkCalibration reports the CPU time of ig-calibration's runs as a part of
// that of the yardstick's vector build. It samples one run on each of the 340
// instances, and takes the 42 treatments in turn.
func BenchmarkCalibration(b *testing.B) {
	lanes := 16
	if cpu.X86.HasAVX512BW {
		lanes = 32
	}
	measure := yardstick(b, lanes)
	set, err := generators.Set("ig-calibration")
	expect.OK(b, err)
	var ours, theirs float64
	for b.Loop() {
		for k, named := range set {
			in, err := named.Load()
			expect.OK(b, err)
			n, m := in.Size()
			d, temperature := fmt.Sprint(2+k%7), fmt.Sprint(float64(k/7%6)/10)
			budget := solver.Budget{Clock: solver.Work, Milliseconds: float64(n * m * 10)}
			theirs += measure(named, d, temperature, budget.Milliseconds*flowshop.Problem.StepsPerMs/3)["sec"]
			ours += run(b, flowshop.IG, in, solver.Values{"d": d, "T": temperature}, budget).CPU.Seconds()
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(42*ours/float64(b.N)/60, "study-CPU-min")
	b.ReportMetric(ours/theirs, "of-yardstick")
}
