package plan

import (
	"errors"
	"fmt"
	"slices"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/tune"
)

// A Batch is one step of a tuning, as its directory stores it. Its runs are numbered
// after those of the batch before, by block and then by configuration.
type Batch struct {
	Phase          tune.Phase          `json:"phase"`
	Configurations []map[string]string `json:"configurations"`
	Blocks         []Block             `json:"blocks"`
	Prospect
}

// A Block is an instance, by its name, and a replicate, which counts from 1.
type Block struct {
	Instance  string `json:"instance"`
	Replicate int    `json:"replicate"`
}

// A Prospect is how a tuning stood when it proposed a batch, or ended.
type Prospect struct {
	// Budget is as [spec.Tuning.Budget] writes it, and BudgetRuns the runs that it came to.
	Budget     string `json:"budget"`
	BudgetRuns int    `json:"budget_runs"`
	// Leader is the best configuration so far, or nil.
	Leader map[string]string `json:"leader,omitempty"`
}

// Runs returns the size of the batch.
func (b Batch) Runs() int { return len(b.Configurations) * len(b.Blocks) }

// AddBatches adds runs to a tuning. Those that it has keep their numbers, but their
// treatments do not.
func (o *Outline) AddBatches(more ...Batch) error {
	if len(more) == 0 {
		return nil
	}
	batches := slices.Concat(o.Batches, more)
	levels := newLevelIndex(Factors(&o.Spec))
	var treatments []doe.Treatment
	var runs []doe.Run
	instances := o.InstanceNumbers()
	for _, b := range batches {
		if b.Runs() == 0 {
			return errors.New("a batch has no runs")
		}
		for _, block := range b.Blocks {
			instance, known := instances[block.Instance]
			if !known {
				return fmt.Errorf("there is no instance %q", block.Instance)
			}
			for k := range b.Configurations {
				runs = append(runs, doe.Run{Instance: instance, Treatment: len(treatments) + k, Replicate: block.Replicate - 1})
			}
		}
		for _, configuration := range b.Configurations {
			treatments = append(treatments, levels.treatment(configuration))
		}
	}
	sequence, err := doe.Sequence(levels.factors, treatments, len(o.Instances), runs)
	if err != nil {
		return err
	}
	o.Runs = sequence
	o.Batches = batches
	return nil
}

// InstanceNumbers returns the place of each instance, by its name.
func (o *Outline) InstanceNumbers() map[string]int {
	numbers := make(map[string]int, len(o.Instances))
	for i, in := range o.Instances {
		numbers[in.Name] = i
	}
	return numbers
}

// A levelIndex numbers the levels of some factors, and adds those that it has not met.
type levelIndex struct {
	factors []doe.Factor
	numbers []map[string]int
}

func newLevelIndex(factors []doe.Factor) *levelIndex {
	x := &levelIndex{}
	for _, f := range factors {
		x.factors = append(x.factors, doe.Factor{Name: f.Name})
		x.numbers = append(x.numbers, map[string]int{})
	}
	return x
}

func (x *levelIndex) treatment(levels map[string]string) doe.Treatment {
	t := make(doe.Treatment, len(x.factors))
	for f := range x.factors {
		factor := &x.factors[f]
		level, applies := levels[factor.Name]
		if !applies {
			t[f] = doe.Inactive
			continue
		}
		if _, seen := x.numbers[f][level]; !seen {
			x.numbers[f][level] = len(factor.Levels)
			factor.Levels = append(factor.Levels, level)
		}
		t[f] = x.numbers[f][level]
	}
	return t
}

// Spell turns a tuner's batch into one to store. A configuration that it has twice is run once.
func (o *Outline) Spell(b tune.Batch) Batch {
	space := tune.Space{Parameters: o.Search.parameters()}
	spelled := Batch{Phase: b.Phase}
	for k, p := range b.Points {
		if !slices.ContainsFunc(b.Points[:k], p.Equal) {
			spelled.Configurations = append(spelled.Configurations, space.Levels(p))
		}
	}
	for _, block := range b.Blocks {
		instance := block.Instance
		if block.Test {
			instance += len(o.Instances) - o.Search.TestInstances
		}
		spelled.Blocks = append(spelled.Blocks, Block{o.Instances[instance].Name, block.Replicate + 1})
	}
	return spelled
}

// Unspell is the inverse of [Outline.Spell], for one of the outline's batches.
func (o *Outline) Unspell(b Batch) (tune.Batch, error) {
	instances := o.InstanceNumbers()
	firstTest := len(o.Instances) - o.Search.TestInstances
	batch := tune.Batch{Phase: b.Phase}
	for _, stored := range b.Blocks {
		block := tune.Block{Instance: instances[stored.Instance], Replicate: stored.Replicate - 1}
		if block.Instance >= firstTest {
			block.Instance -= firstTest
			block.Test = true
		}
		batch.Blocks = append(batch.Blocks, block)
	}
	var err error
	batch.Points, err = points(tune.Space{Parameters: o.Search.parameters()}, b.Configurations)
	return batch, err
}
