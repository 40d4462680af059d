package generators

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/internal/textfile"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/parallel"
)

// parallelKind is the kind of instances of parallel machines. Its variants are
// the longest setup times.
type parallelKind struct{}

var (
	// setupMarker is the line that only a file of parallel machines has.
	setupMarker = regexp.MustCompile(`(?m)^[ \t"]*SSD[ \t",;]*$`)
	// setupInName is how the benchmark's file names give the range of the setups.
	setupInName = regexp.MustCompile(`_S_1-(\d+)_`)
)

func (parallelKind) input() string { return parallel.Problem.Input }

func (parallelKind) marks(text string) bool {
	return strings.Contains(text, "SSD") && setupMarker.MatchString(text)
}

func (parallelKind) checkSize(jobs, machines int) error { return parallel.CheckSize(jobs, machines) }

func (parallelKind) bytes(jobs, machines int) int { return 4 * jobs * jobs * machines }

func (parallelKind) variants(r Recipe) ([]Feature, error) {
	if r.Distributions != nil {
		return nil, errForeignVariant
	}
	if len(r.Setups) == 0 {
		r.Setups = []int{9, 49, 99, 124}
	}
	var variants []Feature
	for _, longest := range r.Setups {
		if longest < 1 || longest > parallel.MaxTime {
			return nil, fmt.Errorf("the longest setup must be from 1 to %d", parallel.MaxTime)
		}
		variants = append(variants, setupFeature(longest))
	}
	return variants, nil
}

func setupFeature(longest int) Feature { return Feature{"setup", strconv.Itoa(longest)} }

func (parallelKind) name(c cell) string {
	return fmt.Sprintf("pm-%dx%d-s%s", c.n, c.m, c.variant.Value)
}

// generate makes an instance as Vallada and Ruiz (2011) do: processing times
// uniform on 1 to 99, and setups on 1 to the longest.
func (parallelKind) generate(c cell, seed int) (solver.Instance, error) {
	longest, err := strconv.Atoi(c.variant.Value)
	if err != nil {
		return nil, err
	}
	r := rng.New(uint64(seed))
	time := func(int, int) int { return 1 + r.IntN(99) }
	setup := func(_, before, after int) int {
		if before == after {
			return 0
		}
		return 1 + r.IntN(longest)
	}
	return parallel.New(c.n, c.m, time, setup)
}

// read lets go of the data, which may be large, and reads it again to load it.
func (k parallelKind) read(path, text string, _ Layout) ([]Instance, error) {
	data, longest, err := parseParallel(newScanner(path, text))
	if err != nil {
		return nil, err
	}
	name := textfile.Stem(path)
	if stated := setupInName.FindStringSubmatch(name); stated != nil {
		limit, err := strconv.Atoi(stated[1])
		if err == nil && limit >= longest && limit <= parallel.MaxTime {
			longest = limit
		}
	}
	n, m := data.Size()
	sum := checksum(data)
	in := cell{kind: k, n: n, m: m, variant: setupFeature(max(longest, 1))}.describe(name, sum)
	in.Path = path
	in.load = func() (solver.Instance, error) { return reloadParallel(path, sum) }
	return []Instance{in}, nil
}

func reloadParallel(path, sum string) (solver.Instance, error) {
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	data, _, err := parseParallel(newScanner(path, text))
	if err != nil {
		return nil, err
	}
	if checksum(data) != sum {
		return nil, changedError(path)
	}
	return data, nil
}
