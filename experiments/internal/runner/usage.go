package runner

import (
	"slices"
	"time"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/process"
	"github.com/doelab/doelab/results"
)

// memoryLimit returns the bytes that a run may hold, or 0. It refuses a limit that cannot be kept.
func memoryLimit(f *spec.File) (int64, error) {
	limit, err := f.MemoryLimit()
	if limit == 0 {
		return 0, err
	}
	at := f.At("solver", "memory")
	if !f.Solver.IsProgram() {
		return 0, at.Errorf("memory is for a command, since other solvers share doelab's own; remove it")
	}
	if err := process.CheckMemoryLimit(); err != nil {
		return 0, at.Errorf("%w; remove memory", err)
	}
	return limit, nil
}

// recordUsage adds a program's wall time and peak memory to the responses of its run,
// whether or not that succeeded. One that is 0 is unknown. A response of the user's
// keeps its name.
func (u usersSolver) recordUsage(r *results.Record, wall time.Duration, peakBytes int64) {
	if r.Responses == nil {
		r.Responses = map[string]float64{}
	}
	record := func(name string, value float64) {
		if value > 0 && !slices.Contains(u.responses, name) {
			r.Responses[name] = number.Round(value, 6)
		}
	}
	record(spec.WallColumn, wall.Seconds())
	record(spec.PeakMemoryColumn, float64(peakBytes)/spec.Megabyte)
}
