package strategy

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/experiments/internal/tune"
	"github.com/doelab/doelab/internal/advice"
)

// A Tuning is the strategy whose plan grows. Every run of a batch is needed at once. When
// all have finished, [Tuning.NextBatch] asks the tuner for the next batch, and nothing else
// here fits a model.
type Tuning struct {
	fixed
	Space   tune.Space
	Options tune.Options
	Tuner   *tune.Tuner
	// History has the batches up to the first that is not complete.
	History []tune.Result
	// Response names what is tuned. If Maximise is set, the costs are its negatives.
	Response string
	Maximise bool

	read func(run int) float64
	// seen counts the runs of the history.
	seen int
}

// failedBatches are borne in a row, since most of a tuning's space may rightly fail.
const failedBatches = 10

func tuningMethod(o *plan.Outline) Method {
	inARow := max(usualPatience.InARow, failedBatches*o.BatchSize())
	return Method{
		Adaptive:        true,
		CountsTime:      true, // its budget may be a time
		ExpectsFailures: true,
		// Screening goes to the corners, where many fail, so the trial may try them all.
		Patience:      Patience{Trial: math.MaxInt, AtTheStart: inARow, InARow: inARow},
		Confirms:      true,
		IgnoresDesign: true,
		check:         checkTuning,
		start:         newTuning,
	}
}

func newTuning(records *store.Store) (Strategy, error) {
	space, options, err := records.Tuner()
	if err != nil {
		return nil, err
	}
	response := chooseResponse(records, records.ModelOptions(records.Spec.Analysis))
	t := &Tuning{
		fixed:    fixed{records},
		Space:    space,
		Options:  options,
		Tuner:    tune.New(space, options),
		Response: response.name,
		Maximise: response.maximise,
		read:     response.read,
	}
	if response.from.Kind != reference.None { // the model has an effect for each instance, and needs no reference
		t.Response = spec.ObjectiveColumn
		t.Maximise = records.Spec.Solver.Maximise
	}
	return t, nil
}

// CheckWorkers warns if the batches are too small for the workers.
func (t *Tuning) CheckWorkers(workers int, warn advice.Listener) {
	if batch := t.records.BatchSize(); workers > batch {
		warn.Tell("a batch has %d configurations, so some of the %d workers will be idle; "+
			"to use them all, and learn a little less from each run, start afresh with %v",
			batch, workers, advice.Batch.To(fmt.Sprint(workers)))
	}
}

// Update adds the batches that have been completed to the history.
func (t *Tuning) Update() error {
	for _, stored := range t.records.Batches[len(t.History):] {
		costs := make([]float64, stored.Runs())
		for k := range costs {
			if t.records.Outcome(t.seen+k).Status == store.Pending {
				return nil
			}
			costs[k] = t.cost(t.seen + k)
		}
		batch, err := t.records.Unspell(stored)
		if err != nil {
			return err
		}
		byBlock := slices.Collect(slices.Chunk(costs, len(batch.Points)))
		t.History = append(t.History, tune.Result{Batch: batch, Costs: byBlock})
		t.seen += len(costs)
	}
	return nil
}

func (t *Tuning) cost(run int) float64 {
	value := t.read(run)
	switch {
	case t.records.Outcome(run).Status.IsFailure() || math.IsInf(value, 0):
		return math.NaN()
	case t.Maximise:
		return -value
	}
	return value
}

// IsOver reports whether the budget is spent.
func (t *Tuning) IsOver() bool { return t.isComplete() && t.records.HasEnded() }

func (t *Tuning) isComplete() bool { return len(t.History) == len(t.records.Batches) }

// NextBatch is due when every run has finished, until the budget is spent.
func (t *Tuning) NextBatch() (plan.Batch, bool) {
	if !t.isComplete() || t.records.HasEnded() {
		return plan.Batch{}, false
	}
	budget := t.budgetRuns()
	var batch plan.Batch
	if proposed, ok := t.Tuner.Next(t.History, budget); ok {
		batch = t.records.Spell(proposed)
	}
	batch.Prospect = plan.Prospect{Budget: t.records.Spec.Tuning.Budget(), BudgetRuns: budget}
	if best := t.Tuner.Best(t.History); best != nil {
		batch.Leader = t.Space.Levels(best)
	}
	return batch, true
}

// Expected returns the number of runs that the tuning should come to.
func (t *Tuning) Expected() int {
	planned := t.records.Runs.Len()
	budget := t.records.Spec.Tuning
	last := t.records.Prospect()
	switch {
	case t.records.HasEnded():
		return planned
	case last.Budget == budget.Budget():
		return max(planned, last.BudgetRuns)
	}
	return max(planned, t.budgetRuns())
}

// budgetRuns turns the budget into runs. What is left of a time buys runs at their mean time so far.
func (t *Tuning) budgetRuns() int {
	budget := t.records.Spec.Tuning
	most := cmp.Or(budget.MaxRuns, spec.MaxTuningRuns)
	if budget.Time() == 0 {
		return most
	}
	if t.seen == 0 { // enough for an opening batch, which measures a run
		return min(most, 2*max(t.Options.BatchSize, spec.MinTuningRuns, len(t.Options.Initial)+1))
	}
	// Once the finalists are chosen, a new estimate must not start the search again.
	phase := t.History[len(t.History)-1].Phase
	if last := t.records.Prospect(); last.Budget == budget.Budget() && (phase == tune.Racing || phase == tune.Confirming) {
		most = min(most, last.BudgetRuns)
	}
	affordable := float64(t.seen) * budget.Time().Seconds() / t.records.Seconds()
	return int(min(affordable, float64(most)))
}

func checkTuning(f *spec.File, o *plan.Outline) error {
	if o.IsArea(f.Analysis.Response) {
		return f.At("analysis", "response").Errorf("a tuning cannot be judged by the area under a trace; " +
			"tune on the objective, or run a design")
	}
	if i := slices.IndexFunc(f.Analysis.By, f.HasFactor); i >= 0 {
		return f.At("analysis", "by").Errorf("a tuning chooses a value of every factor, so %s cannot be under by; "+
			"set it under [solver.fixed], and tune once for each of its levels", f.Analysis.By[i])
	}
	return nil
}
