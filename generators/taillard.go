package generators

import (
	"fmt"
	"math"

	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
)

// Taillard returns the flowshop that Taillard's (1993) generator makes from a
// seed between 1 and 2³¹-2: times uniform on 1 to 99, machine by machine.
func Taillard(jobs, machines, seed int) (*flowshop.Instance, error) {
	if err := flowshop.CheckSize(jobs, machines); err != nil {
		return nil, err
	}
	if seed < 1 || seed >= math.MaxInt32 {
		return nil, fmt.Errorf("seed %d is outside 1 to %d", seed, math.MaxInt32-1)
	}
	state, times := int64(seed), matrix(jobs, machines)
	for i := range machines {
		for j := range jobs {
			state = state * 16807 % math.MaxInt32 // Lehmer's generator
			times[j][i] = 1 + int(state*99/math.MaxInt32)
		}
	}
	return flowshop.New(times)
}

func matrix(rows, columns int) [][]int {
	m, all := make([][]int, rows), make([]int, rows*columns)
	for i := range m {
		m[i] = all[i*columns:][:columns:columns]
	}
	return m
}

// taillardSizes has the size of each ten instances.
var taillardSizes = [][2]int{
	{20, 5}, {20, 10}, {20, 20}, {50, 5}, {50, 10}, {50, 20},
	{100, 5}, {100, 10}, {100, 20}, {200, 10}, {200, 20}, {500, 20},
}

func taillardSet() []Instance {
	set := make([]Instance, len(taillardSeeds))
	for i, seed := range taillardSeeds {
		size := taillardSizes[i/10]
		set[i] = cell{kind: flowshopKind{}, n: size[0], m: size[1]}.instance(fmt.Sprintf("ta%03d", i+1), seed)
		set[i].BestKnown = map[string]float64{"makespan": float64(taillardBestKnown[i]), "no-wait makespan": float64(taillardNoWait[i])}
		if i < len(taillardFlowtime) {
			set[i].BestKnown["no-wait flowtime"] = float64(taillardFlowtime[i])
		}
	}
	return set
}

// publishedValues recognises a benchmark instance that was read from a file,
// and returns its best known values.
func publishedValues(data solver.Instance, sum string) map[string]float64 {
	if known, ok := orLibrary[sum]; ok {
		values := map[string]float64{"no-wait makespan": known.noWait}
		if known.makespan > 0 {
			values["makespan"] = known.makespan
		}
		return values
	}
	n, m := data.Size()
	for _, in := range taillardSet() {
		if in.cell.n != n || in.cell.m != m {
			continue
		}
		if generated, err := in.Load(); err == nil && checksum(generated) == sum {
			return in.BestKnown
		}
	}
	return nil
}
