package doe

import (
	"fmt"
	"math"
	"slices"
)

// MaxSurfaceFactors is the most factors in a response-surface design.
const MaxSurfaceFactors = 16

// CentralComposite returns Box and Wilson's design for a second-order surface: a
// two-level cube of resolution 5, two axial points for each factor, and the centre.
//
// Each factor has its levels in rising order. Of five, the cube takes the second and
// the fourth, and the axial points the outer two; see [AxialDistance]. Of three, both
// take the outer two, and the design is face-centred. The centre is one treatment
// like any other, which replicates repeat.
func CentralComposite(factors []Factor) (*Design, error) {
	for _, f := range factors {
		if len(f.Levels) != 3 && len(f.Levels) != 5 {
			return nil, fmt.Errorf("a central composite design needs 3 or 5 levels of each factor, and %s has %d",
				f.Name, len(f.Levels))
		}
	}
	cube, err := compositeCube(len(factors))
	if err != nil {
		return nil, err
	}
	centre := centreOf(factors)
	treatments := []Treatment{centre}
	for i := range cube.Len() {
		corner := cube.Treatment(i)
		for f, side := range corner {
			corner[f] = centre[f] + 2*side - 1
		}
		treatments = append(treatments, corner)
	}
	for f, factor := range factors {
		for _, level := range []int{0, len(factor.Levels) - 1} {
			axial := slices.Clone(centre)
			axial[f] = level
			treatments = append(treatments, axial)
		}
	}
	return Listed(factors, treatments)
}

// AxialDistance returns how far from the centre the axial points of a [CentralComposite]
// design of so many factors must lie, in half-widths of its cube, for it to be rotatable:
// to predict equally well in every direction. It is the fourth root of the cube's size.
func AxialDistance(factors int) (float64, error) {
	cube, err := compositeCube(factors)
	if err != nil {
		return 0, err
	}
	return math.Pow(float64(cube.Len()), 0.25), nil
}

func compositeCube(factors int) (*Design, error) {
	if factors < 2 || factors > MaxSurfaceFactors {
		return nil, fmt.Errorf("a central composite design is for 2 to %d numeric factors, not %d",
			MaxSurfaceFactors, factors)
	}
	return TwoLevel(slices.Repeat([]Factor{{Levels: []string{"-", "+"}}}, factors), 5)
}

// BoxBehnken returns Box and Behnken's design for a second-order surface, which has no
// run at a corner. A few factors at a time go through their low and high levels, while
// the others stay in the middle. Each factor has three levels, in rising order. The
// centre is one treatment like any other, which replicates repeat.
func BoxBehnken(factors []Factor) (*Design, error) {
	for _, f := range factors {
		if len(f.Levels) != 3 {
			return nil, fmt.Errorf("a Box-Behnken design needs 3 levels of each factor, and %s has %d",
				f.Name, len(f.Levels))
		}
	}
	if len(factors) < 3 || len(factors) > MaxSurfaceFactors {
		return nil, fmt.Errorf("a Box-Behnken design is for 3 to %d numeric factors, not %d",
			MaxSurfaceFactors, len(factors))
	}
	centre := centreOf(factors)
	treatments := []Treatment{centre}
	for _, together := range variedTogether(len(factors)) {
		for signs := range 1 << len(together) {
			t := slices.Clone(centre)
			for bit, f := range together {
				t[f] = 2 * (signs >> bit & 1)
			}
			treatments = append(treatments, t)
		}
	}
	return Listed(factors, treatments)
}

// variedTogether returns sets of factors such that every two factors share one. They are
// all pairs, except where the cyclic shifts of a triple make a smaller design.
func variedTogether(factors int) (sets [][]int) {
	for first := range factors {
		if factors == 6 || factors == 7 {
			sets = append(sets, []int{first, (first + 1) % factors, (first + 3) % factors})
			continue
		}
		for second := range first {
			sets = append(sets, []int{first, second})
		}
	}
	return sets
}

func centreOf(factors []Factor) Treatment {
	centre := make(Treatment, len(factors))
	for f, factor := range factors {
		centre[f] = len(factor.Levels) / 2
	}
	return centre
}
