package generators

import (
	"fmt"
	"math"
	"strconv"

	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/solver"
)

// A cell is one combination of a recipe's lists: all that an instance is
// generated from, but for its seed.
type cell struct {
	kind kind
	n, m int
	// variant is what varies besides the size, if anything does.
	variant Feature
}

func (c cell) name() string { return c.kind.name(c) }

func (c cell) bytes() int { return c.kind.bytes(c.n, c.m) }

// describe returns an instance of the cell that cannot be loaded yet.
func (c cell) describe(name, checksum string) Instance {
	features := []Feature{{"n", strconv.Itoa(c.n)}, {"m", strconv.Itoa(c.m)}}
	if c.variant.Name != "" {
		features = append(features, c.variant)
	}
	return Instance{Name: name, Input: c.kind.input(), Features: features, Checksum: checksum, cell: c}
}

// seeded returns the instance that a set's seed gives a name.
func (c cell) seeded(name string, seed uint64) Instance {
	return c.instance(name, 1+int(rng.Derive(seed, name)%(math.MaxInt32-1)))
}

func (c cell) instance(name string, seed int) Instance {
	in := c.describe(name, fmt.Sprintf("generated:%s:%d", c.name(), seed))
	in.load = func() (solver.Instance, error) { return c.kind.generate(c, seed) }
	return in
}
