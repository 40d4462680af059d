package strategy

import (
	"math"
	"slices"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
)

// simulate races treatments on the scores that draw gives, with the default opening and alpha.
func simulate(t *testing.T, treatments, instances int, paired bool, draw func(treatment int) float64) *Standing {
	t.Helper()
	s := &Standing{Paired: paired, Scores: make([][]float64, treatments)}
	for treatment := range treatments {
		s.Alive = append(s.Alive, treatment)
	}
	for s.Stages < instances && len(s.Alive) > 1 {
		for _, treatment := range s.Alive {
			s.Scores[treatment] = append(s.Scores[treatment], draw(treatment))
		}
		s.Stages++
		s.Runs += len(s.Alive)
		if s.Stages >= 5 {
			expect.OK(t, s.dropLosers(0.05))
		}
	}
	return s
}

// Treatment 0 is the best, and each further one is worse by a step. A score is that mean,
// plus the treatment's interaction with the instance, plus noise of 0.3.
func TestARaceSeldomDropsTheTrueBest(t *testing.T) {
	const races, instances = 400, 40
	for _, c := range []struct {
		name                string
		treatments          int
		step                float64
		bestSD, othersSD    float64 // of the interaction
		mostLost, mostShare float64
	}{
		{"equal variances", 16, 0.25, 1, 1, 0.05, 0.6},
		{"an erratic best", 16, 0.25, 2, 0.3, 0.05, 0.5},
		{"a steady best", 16, 0.25, 0.3, 2, 0.05, 0.75},
		{"two treatments", 2, 0.5, 1, 1, 0.05, 0.7},
	} {
		var lost, share float64
		random := rng.New(12)
		for range races {
			s := simulate(t, c.treatments, instances, true, func(treatment int) float64 {
				spread := c.othersSD
				if treatment == 0 {
					spread = c.bestSD
				}
				return c.step*float64(treatment) + spread*random.Normal() + 0.3*random.Normal()
			})
			if !s.IsAlive(0) {
				lost += 1.0 / races
			}
			share += float64(s.Runs) / float64(races*instances*c.treatments)
		}
		t.Logf("%s: the best is lost in %.1f%% of races, with %.0f%% of the runs", c.name, 100*lost, 100*share)
		if lost > c.mostLost || share > c.mostShare {
			t.Errorf("%s: want at most %v lost, with %v of the runs", c.name, c.mostLost, c.mostShare)
		}
	}
}

func TestARaceWithoutVariance(t *testing.T) {
	scores := []float64{1, 1, 2}
	// The sign test's 1/2⁷ is the first below 0.05/2/2. The tie is never broken.
	s := simulate(t, 3, 20, true, func(treatment int) float64 { return scores[treatment] })
	if !slices.Equal(s.Alive, []int{0, 1}) || len(s.Scores[2]) != 7 {
		t.Errorf("paired: %v survive, and the worst ran %d times", s.Alive, len(s.Scores[2]))
	}
	s = simulate(t, 3, 20, false, func(treatment int) float64 { return scores[treatment] })
	if !slices.Equal(s.Alive, []int{0, 1}) {
		t.Errorf("LSD: %v survive", s.Alive)
	}
}

func TestAGapOnAHardInstanceIsNoAdvantage(t *testing.T) {
	s := Standing{Stages: 3, Alive: []int{0, 1}, Scores: [][]float64{{2, 2, math.NaN()}, {1, 1, 100}}}
	if s.Leader() != 1 || s.Behind(0, 1) != 1 {
		t.Errorf("treatment %d leads, and 0 is %v behind 1", s.Leader(), s.Behind(0, 1))
	}
}
