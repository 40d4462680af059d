package plan

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
)

// An Outline is what an experiment and its directory have in common: everything
// but the instances' data, the solver and the results.
type Outline struct {
	spec.Document
	// Base is the folder of the experiment file. It is "" in an outline read from a run
	// directory, unless that is a tuning's.
	Base      string
	Spec      spec.Spec
	Features  []string
	Instances []Instance
	// Responses are what each run records beside its objective.
	Responses []string
	Runs      *doe.Plan
	// Search is set for a tuning, whose runs are those of its Batches.
	Search  *Search
	Batches []Batch
}

// An Instance is what is stored of one.
type Instance struct {
	Name     string `json:"name"`
	Checksum string `json:"checksum"`
	// Features has a value for each of [Outline.Features].
	Features   []string        `json:"features"`
	References reference.Known `json:"references,omitempty"`
}

// An Identity is what a run directory remembers of its solver, beside the spec.
type Identity struct {
	// Program is the checksum of a command's program.
	Program string `json:"program,omitempty"`
	// Defaults are those of the algorithm's parameters, so that a file which
	// spells one out is known to be the same experiment.
	Defaults map[string]string `json:"defaults,omitempty"`
}

// Name returns the experiment's name, with its profile and part. A tuning's differs from
// that of the same file's design.
func (o *Outline) Name() string {
	name := o.Spec.Name
	if o.Profile != "" {
		name += "-" + o.Profile
	}
	if o.IsTuning() {
		name += "-tuned"
	}
	return path.Join(name, o.Part)
}

// DefaultDir returns the directory that runs go to unless another is named.
func (o *Outline) DefaultDir() string { return filepath.Join("out", o.Name()) }

// Levels returns the levels of treatment t, by the factors that apply to it.
func (o *Outline) Levels(t int) map[string]string {
	return o.Runs.Design.Levels(o.Runs.Design.Treatment(t))
}

// Values returns the fixed values together with the levels of treatment t.
func (o *Outline) Values(t int) map[string]string {
	if o.IsTuning() { // its levels are not the spec's
		return levelValues(&o.Spec, o.Levels(t))
	}
	return treatmentValues(&o.Spec, o.Runs.Design.Treatment(t))
}

// levelValues is [treatmentValues] for levels by name.
func levelValues(s *spec.Spec, levels map[string]string) map[string]string {
	values := fixedValues(s)
	maps.Copy(values, levels)
	for _, c := range s.Configurations {
		if c.Name() == levels[spec.ConfigurationFactor] {
			c.CopyTo(values)
		}
	}
	return values
}

func fixedValues(s *spec.Spec) map[string]string {
	values := map[string]string{}
	if s.Solver.Algorithm != "" {
		values[spec.AlgorithmKey] = s.Solver.Algorithm
	}
	maps.Copy(values, s.Solver.Fixed)
	return values
}

func treatmentValues(s *spec.Spec, t doe.Treatment) map[string]string {
	values := fixedValues(s)
	for f, level := range t {
		if level != doe.Inactive {
			values[s.Factors[f].Name] = s.Factors[f].Levels[level]
		}
	}
	if s.Configurations != nil { // they are the first factor
		s.Configurations[t[0]].CopyTo(values)
	}
	return values
}

// Seed returns the seed of a run.
func (o *Outline) Seed(r doe.Run) int {
	if o.Spec.CommonSeeds {
		return o.seed(r, "")
	}
	return o.seed(r, o.Runs.Design.Key(o.Runs.Design.Treatment(r.Treatment)))
}

// seed returns the seed of a run whose treatment has a key.
func (o *Outline) seed(r doe.Run, key string) int {
	if o.Spec.CommonSeeds {
		key = ""
	}
	return doe.Seed(uint64(o.Spec.Seed), o.Instances[r.Instance].Name, r.Replicate+1, key)
}

// Describe names run i, as in "ta001 d=4 T=0.4 replicate 1".
func (o *Outline) Describe(i int) string {
	r := o.Runs.Run(i)
	text := o.Instances[r.Instance].Name
	levels := o.Levels(r.Treatment)
	for _, name := range o.Spec.FactorNames() {
		if level, ok := levels[name]; ok {
			text += " " + name + "=" + level
		}
	}
	return fmt.Sprintf("%s replicate %d", text, r.Replicate+1)
}

// IsFeature reports whether a name is that of a feature of the instances.
func (o *Outline) IsFeature(name string) bool { return slices.Contains(o.Features, name) }

// References returns each instance's value of a reference, or nil if it is not fixed.
func (o *Outline) References(r reference.Reference) ([]float64, error) {
	if !r.IsFixed() {
		return nil, nil
	}
	names := make([]string, len(o.Instances))
	known := make([]reference.Known, len(o.Instances))
	for i, in := range o.Instances {
		names[i] = in.Name
		known[i] = in.References
	}
	return r.Values(names, known)
}

// HasReferenceFile reports whether the analysis takes its references from a file.
func (o *Outline) HasReferenceFile() bool {
	return reference.Parse(o.Spec.Analysis.Reference).Kind == reference.File
}
