package sweep

import (
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/strategy"
)

// dueTuning returns the strategy, if it is a tuning that this sweep should add a batch to.
func (s *sweep) dueTuning() (*strategy.Tuning, bool) {
	tuning, ok := s.strategy.(*strategy.Tuning)
	if !ok || s.options.Runs != nil || !tuning.IsDue() {
		return nil, false
	}
	// The failures that are to be made again come first, since they bear on the batch.
	return tuning, len(s.needed()) == 0
}

// grow plans a tuning's next batch, if that is due, and puts it in the directory.
func (s *sweep) grow() error {
	tuning, due := s.dueTuning()
	if !due {
		return nil
	}
	s.retrying = false
	batch, ok := tuning.Propose()
	if !ok {
		return s.end(batch.Prospect)
	}
	if err := s.add(batch); err != nil {
		return err
	}
	return logFault(s.records.SaveBatch())
}

// end records that the budget is spent, and reports the total that it came to.
func (s *sweep) end(prospect plan.Prospect) error {
	if err := s.records.SaveEnd(prospect); err != nil {
		return logFault(err)
	}
	if s.log == nil || s.tally.total == s.tally.done {
		return nil
	}
	s.survey()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reportProgress()
	return nil
}

// foresee is [sweep.grow] for a sweep that writes nothing.
func (s *sweep) foresee() error {
	tuning, due := s.dueTuning()
	if !due {
		return nil
	}
	if batch, ok := tuning.Propose(); ok {
		return s.add(batch)
	}
	return nil
}

func (s *sweep) add(batch plan.Batch) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.records.AddBatch(batch); err != nil {
		return err
	}
	s.share = share(s.plan, s.options)
	return s.plan.CatchUp()
}

// countProspect adds to the tally what a tuning has yet to plan, and its best so far.
func (s *sweep) countProspect() {
	tuning, ok := s.strategy.(*strategy.Tuning)
	if !ok || s.options.Runs != nil || s.tally.total == 0 {
		return
	}
	s.tally.countUnplanned(tuning.Expected() - s.plan.Runs.Len())
	s.tally.best = spec.Spell(s.records.Prospect().Leader)
}

// warnOfIdleWorkers tells when a tuning's batches are too small for the workers.
func (s *sweep) warnOfIdleWorkers() {
	if !s.plan.IsTuning() || s.options.Runs != nil || s.options.TrialOnly {
		return
	}
	if workers, batch := s.options.workers(), s.plan.BatchSize(); workers > batch {
		s.options.Warn.Tell("a batch has %d configurations, so some of the %d workers will be idle; "+
			"to use them all, set batch = %[2]d under [tuning], which learns a little less from each run", batch, workers)
	}
}
