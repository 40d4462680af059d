package runner

import (
	"fmt"
	"slices"

	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
	"github.com/doelab/doelab/solver/nowait"
	"github.com/doelab/doelab/solver/parallel"
)

// A Catalogue is the algorithms that an experiment can name.
type Catalogue []*solver.Algorithm

// BuiltIn is the table of built-in algorithms. A new one needs a line here.
var BuiltIn = Catalogue{
	flowshop.NEH,
	flowshop.IG,
	flowshop.TunedIG,
	flowshop.TunedIG2,
	flowshop.GA,
	flowshop.HGA,
	flowshop.LCSGA,
	flowshop.Random,
	flowshop.Annealing,
	flowshop.ILS,
	flowshop.Spirit,
	flowshop.ReevesGA,
	flowshop.ChenGA,
	flowshop.MurataGA,
	flowshop.AAGA,
	flowshop.MMMAS,
	flowshop.PACO,
	nowait.GA,
	nowait.VNS,
	nowait.GAVNS,
	parallel.MI,
	parallel.GA,
	parallel.MIP,
	parallel.RandomKeyGA,
	parallel.MetaRaPS,
}

// Find returns the algorithm of a name.
func (c Catalogue) Find(name string) (*solver.Algorithm, error) {
	var names []string
	for _, a := range c {
		if a.Name == name {
			return a, nil
		}
		names = append(names, a.Name)
	}
	return nil, suggest.Unknown("algorithm", name, names)
}

// With returns the catalogue extended by a caller's algorithms. A record knows its
// algorithm by name alone, so no two may share one.
func (c Catalogue) With(own []*solver.Algorithm) (Catalogue, error) {
	all := slices.Clone(c)
	for i, a := range own {
		if err := a.Check(); err != nil {
			return nil, fmt.Errorf("LoadOptions.Algorithms[%d]: %w", i, err)
		}
		namesake, err := all.Find(a.Name)
		if err != nil {
			all = append(all, a)
		} else if namesake != a {
			return nil, fmt.Errorf("LoadOptions.Algorithms[%d]: there is an algorithm %s already; rename this one", i, a.Name)
		}
	}
	return all, nil
}

// Defaults returns those of the named algorithm's parameters. It is nil if there
// is no such algorithm, or if its defaults depend on a preset.
func (c Catalogue) Defaults(name string) map[string]string {
	a, err := c.Find(name)
	if err != nil || a.Presets != nil {
		return nil
	}
	defaults := map[string]string{}
	for _, p := range a.Params {
		defaults[p.Name] = p.Default
	}
	return defaults
}
