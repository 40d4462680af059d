package strategy

import (
	"cmp"

	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/store"
)

// An inheritedRace is one that the first release began. Today's rule would want runs of
// treatments that were dropped then, so the race keeps its rule unless that is wrong:
// it was lenient with failures, and so cannot be trusted when its leader has some and
// today's rule prefers another.
type inheritedRace struct {
	*race          // the one of the two that counts
	first, current *race
}

// inherit returns the strategy of a race that the first release began. That raced the
// objective whatever the response was, and knew neither failures nor inference as options.
func inherit(current *race) Strategy {
	records := current.records
	from := reference.Parse(records.Spec.Analysis.Reference)
	response := current.standing.Response
	racesObjective := response == from.Response() || response == spec.ObjectiveColumn
	if !racesObjective || records.Spec.Analysis.Failures != "" || records.Spec.Analysis.Inference != "" {
		return current
	}
	first := startRace(records, firstScorer(records, from))
	first.standing.FirstRule = true
	first.standing.Response = from.Response()
	if from.Kind == reference.None {
		first.standing.Response = reference.Index.Keyword()
	}
	return &inheritedRace{first: first, current: current}
}

func (r *inheritedRace) Update() error {
	err := cmp.Or(r.first.Update(), r.current.Update())
	r.race = r.first
	leader := r.first.standing.Leader()
	if r.first.standing.Failures[leader] > 0 && r.current.standing.Leader() != leader {
		r.race = r.current
	}
	return err
}

// firstScorer scores as the first release did, and must never change: by the deviation
// of the objective, with a failure as bad as the worst success.
func firstScorer(records *store.Store, from reference.Reference) scorer {
	return func(s *Standing, instance int, runs []int) {
		objectives := make([]float64, len(runs))
		for k, i := range runs {
			objectives[k] = records.Outcome(i).Objective
		}
		scores, _ := deviations(records, instance, objectives, from)
		penalty.FirstRelease.Charge(scores)
		replicates := records.Runs.Replicates
		for k, t := range s.Alive {
			mean := 0.0
			for _, score := range scores[k*replicates : (k+1)*replicates] {
				mean += score / float64(replicates)
			}
			s.Scores[t] = append(s.Scores[t], mean)
		}
	}
}
