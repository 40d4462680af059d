package spec

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Megabyte is the unit of [PeakMemoryColumn]. Units of memory are powers of 1024, as
// they are for Slurm and Java.
const Megabyte = 1 << 20

var amountOfMemory = regexp.MustCompile(`^\s*(\d+\.?\d*|\.\d+)\s*([KMGT])(I?B)?\s*$`)

// MemoryLimit returns the bytes that the key memory allows a run, or 0 without it.
func (f *File) MemoryLimit() (int64, error) {
	if f.Solver.Memory == "" {
		return 0, nil
	}
	at := f.At("solver", "memory")
	parts := amountOfMemory.FindStringSubmatch(strings.ToUpper(f.Solver.Memory))
	if parts == nil {
		return 0, at.Errorf(`%q is no amount of memory; write a number and a unit, as in "500 MB" or "1.5 GB"`, f.Solver.Memory)
	}
	amount, _ := strconv.ParseFloat(parts[1], 64) // too many digits give infinity
	bytes := amount * math.Pow(1024, float64(1+strings.Index("KMGT", parts[2])))
	if bytes < Megabyte {
		return 0, at.Errorf("no program can start in %s; allow it at least 1 MB, or remove memory", f.Solver.Memory)
	}
	return int64(min(bytes, 1<<62)), nil
}
