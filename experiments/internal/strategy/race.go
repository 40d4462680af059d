package strategy

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/results"
)

// A Standing is the state of a race. Each instance is a stage.
type Standing struct {
	// Stages is the number that are finished, and Runs what they took.
	Stages, Runs int
	// Over is set when no further stage will be run.
	Over bool
	// Alive lists the treatments that have not been dropped, in rising order.
	Alive []int
	// Scores has each treatment's deviation at each stage that it ran in.
	Scores [][]float64
	// StageOf has each instance's stage, counted from 0.
	StageOf []int
}

// Mean returns a treatment's mean score over its first stages.
func (s *Standing) Mean(t, stages int) float64 { return stat.Mean(s.Scores[t][:stages], nil) }

// Leader returns the survivor with the best mean.
func (s *Standing) Leader() int {
	return slices.MinFunc(s.Alive, func(a, b int) int { return cmp.Compare(s.Mean(a, s.Stages), s.Mean(b, s.Stages)) })
}

// IsAlive reports whether a treatment has not been dropped.
func (s *Standing) IsAlive(t int) bool {
	_, alive := slices.BinarySearch(s.Alive, t)
	return alive
}

// A race runs the treatments instance by instance. After each it drops those that
// are significantly worse than the best: by the LSD of an ANOVA of the survivors,
// with the instance as the block.
type race struct {
	records *store.Store
	// order has the instance of each stage.
	order    []int
	standing Standing
}

func newRace(records *store.Store) *race {
	r := &race{records: records, order: stageOrder(records)}
	r.standing.StageOf = make([]int, len(r.order))
	for stage, instance := range r.order {
		r.standing.StageOf[instance] = stage
	}
	r.standing.Scores = make([][]float64, records.Runs.Design.Len())
	for t := range r.standing.Scores {
		r.standing.Alive = append(r.standing.Alive, t)
	}
	return r
}

// stageOrder shuffles the instances by their names, so that a new instance leaves
// the others in their order.
func stageOrder(records *store.Store) []int {
	order := make([]int, len(records.Instances))
	keys := make([]uint64, len(order))
	for i, in := range records.Instances {
		order[i] = i
		keys[i] = rng.Derive(uint64(records.Spec.Seed), "race", in.Name)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return order
}

func (r *race) Adaptive() bool { return true }

func (r *race) Standing() *Standing { return &r.standing }

func (r *race) Need(run doe.Run) Need {
	s := &r.standing
	if s.Over || !s.IsAlive(run.Treatment) {
		return Never
	}
	// The stages of the opening run together, since no test comes between them.
	if s.StageOf[run.Instance] < max(s.Stages+1, r.records.Spec.Racing.Opening()) {
		return Now
	}
	return Later
}

// Update takes the race as far as the records go.
func (r *race) Update() error {
	s := &r.standing
	for r.hasNextStage() {
		objectives, complete := r.nextObjectives()
		if !complete {
			return nil
		}
		r.addStage(r.score(objectives))
		if s.Stages < r.records.Spec.Racing.Opening() {
			continue
		}
		if err := r.dropLosers(); err != nil {
			return err
		}
	}
	s.Over = true
	return nil
}

func (r *race) hasNextStage() bool {
	s := &r.standing
	limit := r.records.Spec.Racing.MaxRuns
	affordable := limit == 0 || s.Runs+len(s.Alive)*r.records.Runs.Replicates <= limit
	return s.Stages < len(r.order) && len(s.Alive) > 1 && affordable
}

// nextObjectives returns the results of the next stage, by survivor and replicate,
// and whether all of them are there.
func (r *race) nextObjectives() (objectives []float64, complete bool) {
	runs := r.records.Runs
	instance := r.order[r.standing.Stages]
	for _, t := range r.standing.Alive {
		for replicate := range runs.Replicates {
			i, _ := runs.Index(doe.Run{Instance: instance, Treatment: t, Replicate: replicate})
			outcome := r.records.Outcome(i)
			if outcome.Status == store.Pending {
				return nil, false
			}
			objectives = append(objectives, outcome.Objective)
		}
	}
	return objectives, true
}

// score turns the next stage's objectives into deviations. A run that did not
// succeed counts as the worst that did.
func (r *race) score(objectives []float64) []float64 {
	instance := r.records.Instances[r.order[r.standing.Stages]]
	column := &results.Column{Levels: []string{instance.Name}, Codes: make([]int32, len(objectives))}
	maximise := r.records.Spec.Solver.Maximise
	from := reference.Parse(r.records.Spec.Analysis.Reference)
	scores, err := from.Deviations(objectives, column, []float64{instance.References[from.Name]}, maximise)
	if err != nil || from.Kind == reference.None {
		scores = results.RDI(objectives, column, maximise)
	}
	worst := 0.0
	for _, score := range scores {
		if score > worst {
			worst = score
		}
	}
	for k, score := range scores {
		if math.IsNaN(score) {
			scores[k] = worst
		}
	}
	return scores
}

// addStage gives each survivor the mean of its replicates' scores.
func (r *race) addStage(scores []float64) {
	s := &r.standing
	replicates := r.records.Runs.Replicates
	for k, t := range s.Alive {
		mean := 0.0
		for _, score := range scores[k*replicates : (k+1)*replicates] {
			mean += score / float64(replicates)
		}
		s.Scores[t] = append(s.Scores[t], mean)
	}
	s.Stages++
	s.Runs += len(scores)
}

func (r *race) dropLosers() error {
	s := &r.standing
	treatment := anova.Factor{Name: "treatment", Levels: make([]string, len(s.Alive))}
	instance := anova.Factor{Name: "instance", Levels: make([]string, s.Stages)}
	var response []float64
	for k, t := range s.Alive {
		for stage, score := range s.Scores[t] {
			response = append(response, score)
			treatment.Codes = append(treatment.Codes, int32(k))
			instance.Codes = append(instance.Codes, int32(stage))
		}
	}
	fit, err := anova.Fit(anova.Model{Response: response, Factors: []anova.Factor{treatment}, Block: &instance})
	if err != nil {
		return err
	}
	means, err := fit.Means(treatment.Name, anova.Comparison{Alpha: r.records.Spec.Racing.Alpha})
	if err != nil {
		return err
	}
	leader := slices.Index(s.Alive, s.Leader())
	var survivors []int
	for k, t := range s.Alive {
		if worse := means.Compare(k, leader).P < means.Alpha; !worse {
			survivors = append(survivors, t)
		}
	}
	s.Alive = survivors
	return nil
}
