package doe

import (
	"context"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/expect"
)

func errorOf[T any](_ T, err error) error { return err }

func TestBadArgumentsAreErrors(t *testing.T) {
	fraction := func(factors []Factor, features ...[]int) error {
		return errorOf(Fraction(FractionOptions{Factors: factors, Features: features, Replicates: 1, MaxRuns: 8}))
	}
	var noContext context.Context
	nothing := func(context.Context, int) error { return nil }
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(Cross(nil, 1, 1)), "no treatments"},
		{errorOf(Cross(&Design{}, 1, 1)), "no treatments"},
		{errorOf(Partial(nil, [][]int{{0}}, 1)), "no treatments"},
		{errorOf(Constrained(nil, nil)), "no treatments"},
		{errorOf(Constrained(&Design{}, someRule)), "no treatments"},
		{errorOf(Listed(numbered(2), []Treatment{{2}})), "no level number 2"},
		{errorOf(TwoLevel(twoLevels(3), -1)), "resolution -1"},
		{errorOf(PlackettBurman(nil)), "not 0"},
		{errorOf(Fraction(FractionOptions{})), "not enough"},
		{fraction([]Factor{{Name: "d"}}, nil), "d has no levels"},
		{fraction(numbered(4, 4), []int{0}, nil), "instance 1 has 0 features"},
		{fraction(numbered(4, 4), []int{0}, []int{-1}), "level -1"},
		{fraction(numbered(4, 4), []int{0}, []int{math.MaxInt}), "number the levels from 0"},
		{Each(noContext, 1, 1, nothing), "needs a context"},
		{Each(t.Context(), 1, 1, nil), "a function"},
		{Each(t.Context(), 1, -1, nothing), "-1 calls"},
	} {
		expect.Error(t, c.err, c.want)
	}
}

func TestTheHighestResolutionIsTheFullFactorial(t *testing.T) {
	d, err := TwoLevel(twoLevels(4), math.MaxInt)
	expect.OK(t, err)
	if d.Len() != 16 {
		t.Errorf("%d treatments, want 16", d.Len())
	}
}

func TestZeroValuesAreEmpty(t *testing.T) {
	for _, d := range []*Design{nil, {}, {Factors: twoLevels(2)}} {
		_, found := d.Find("")
		if found || d.Len() != 0 || d.IsFull() || d.Treatment(0) != nil || d.Aliases() != nil {
			t.Errorf("design %+v is not empty", d)
		}
	}
	d, err := Full(numbered(2))
	expect.OK(t, err)
	for _, p := range []*Plan{nil, {}, {Instances: 1, Replicates: 1}, {Design: d, Instances: -1, Replicates: -1}} {
		_, found := p.Index(Run{})
		if found || p.Len() != 0 || p.IsCrossed() || p.Run(0) != (Run{-1, -1, -1}) {
			t.Errorf("plan %+v is not empty", p)
		}
	}
}

func TestWhatIsNoTreatmentHasNoKey(t *testing.T) {
	d, err := Full(numbered(2, 3))
	expect.OK(t, err)
	for _, bad := range []Treatment{nil, {0}, {0, 0, 0}, {0, 3}, {-2, 0}} {
		if _, found := d.Find(d.Key(bad)); found || d.Key(bad) != "%invalid" || d.Levels(bad) != nil {
			t.Errorf("%v has the key %q and the levels %v", bad, d.Key(bad), d.Levels(bad))
		}
	}
	if i, found := d.Find(d.Key(Treatment{0, 0}) + "&" + d.Key(Treatment{1, 1})); found {
		t.Errorf("two levels of each factor make treatment %d", i)
	}
}

func TestOnlyWhatIsInRangeIsFound(t *testing.T) {
	d, err := Full(numbered(2, 2))
	expect.OK(t, err)
	crossed, err := Cross(d, 3, 2)
	expect.OK(t, err)
	partial, err := Partial(d, [][]int{{0, 3}, nil, {0, 1}}, 2)
	expect.OK(t, err)
	number := rapid.OneOf(rapid.IntRange(-1, 4), rapid.IntRange(-30, 30), rapid.Int())
	rapid.Check(t, func(t *rapid.T) {
		r := Run{number.Draw(t, "instance"), number.Draw(t, "treatment"), number.Draw(t, "replicate")}
		for _, p := range []*Plan{crossed, partial} {
			listed := false
			for i := range p.Len() {
				listed = listed || p.Run(i) == r
			}
			if i, found := p.Index(r); found != listed || found && p.Run(i) != r {
				t.Fatalf("Index(%v) = %d, %v", r, i, found)
			}
		}
		n, k := number.Draw(t, "n"), number.Draw(t, "k")
		if got := d.Treatment(k); (got != nil) != (k >= 0 && k < 4) {
			t.Fatalf("Treatment(%d) = %v", k, got)
		}
		got, valid := Shuffle{N: n}.At(k), k >= 0 && k < n
		if valid && (got < 0 || got >= n) || !valid && got != -1 {
			t.Fatalf("place %d of %d holds %d", k, n, got)
		}
	})
}
