package experiments

import (
	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/summary"
)

// An outline has the methods that an experiment and its directory share.
type outline struct {
	of plan.Outline // not embedded, which would export its fields
}

// Name returns the experiment's name, with its profile and part.
func (o *outline) Name() string { return o.of.Name() }

// Description returns the file's description.
func (o *outline) Description() string { return o.of.Spec.Description }

// DefaultDir returns the directory that runs go to unless another is named.
func (o *outline) DefaultDir() string { return o.of.DefaultDir() }

// Plan returns the runs. A tuning has none until its directory has batches.
func (o *outline) Plan() *doe.Plan { return o.of.Runs }

// Options returns the analysis that the file asks for.
func (o *outline) Options() AnalyzeOptions { return AnalyzeOptions(summary.FileOptions(&o.of.Spec)) }
