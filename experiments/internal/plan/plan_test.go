package plan_test

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/runner"
	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/number"
)

func parse(text string, tuning bool) (*setup.Experiment, error) {
	solve := func(context.Context, *runner.Call) (float64, error) { return 1, nil }
	return setup.Parse("e.toml", text, setup.Options{Func: solve, Tune: tuning})
}

func load(t *testing.T, text string, tuning bool) *setup.Experiment {
	t.Helper()
	e, err := parse(text, tuning)
	expect.OK(t, err)
	return e
}

// restored returns the outline that a directory gives back of a plan.
func restored(t *testing.T, p *plan.Plan) *plan.Outline {
	t.Helper()
	dir := t.TempDir()
	s, err := store.Resume(dir, &p.Own().Outline, plan.Identity{})
	expect.OK(t, err)
	expect.OK(t, s.SaveManifest())
	s, err = store.Open(dir)
	expect.OK(t, err)
	expect.OK(t, s.AddBatches(p.Batches...))
	return s.Outline
}

// c comes before the factor that its condition reads, whose own condition reads a.
const conditional = `replicates = 2
instances.names = ["p", "q"]
design.forbidden = ["a == 3 && d == 'v'"]
[factors]
c = { levels = [5, 6], when = "b == 'y'" }
a = [1, 2, 3]
b = { levels = ["x", "y"], when = "a > 1" }
d = ["u", "v"]
`

// settleByHand applies the conditions of that file.
func settleByHand(a, b, c, d string) (levels map[string]string, allowed bool) {
	levels = map[string]string{"a": a, "d": d}
	if a != "1" {
		levels["b"] = b
	}
	if levels["b"] == "y" {
		levels["c"] = c
	}
	return levels, a != "3" || d != "v"
}

func TestConditionsGiveTheTreatmentsOfBruteForce(t *testing.T) {
	p := load(t, conditional, false).Plan
	allows := restored(t, p).Allows([]string{"a", "b", "c", "d"})
	want := map[string]bool{}
	for k := range 24 {
		a, b, c, d := "123"[k%3:][:1], "xy"[k/3%2:][:1], "56"[k/6%2:][:1], "uv"[k/12:][:1]
		levels, allowed := settleByHand(a, b, c, d)
		if allowed {
			want[spec.Spell(levels)] = true
		}
		asked := map[string]string{"a": a, "b": b, "c": c, "d": d}
		if got := allows(asked); got != allowed || !maps.Equal(asked, levels) {
			t.Errorf("a directory settles %v as %v, allowed %t; want allowed %t", levels, asked, got, allowed)
		}
	}
	got := map[string]bool{}
	for treatment := range p.Runs.Design.Len() {
		got[spec.Spell(p.Levels(treatment))] = true
	}
	if !maps.Equal(got, want) || p.Runs.Design.Len() != len(want) {
		t.Errorf("the treatments are %v, want %v", got, want)
	}
	if allows(map[string]string{"a": "2", "d": "u"}) {
		t.Error("a combination is allowed without a factor that applies to it")
	}
}

func TestRunsAreNumberedByInstanceTreatmentAndReplicate(t *testing.T) {
	p := load(t, conditional, false).Plan
	stored := restored(t, p)
	i := 0
	for _, instance := range []string{"p", "q"} {
		for treatment := range p.Runs.Design.Len() {
			for replicate := range 2 {
				r := p.Run(i)
				if r.Source.Name != instance || r.Treatment != treatment || r.Replicate != replicate {
					t.Errorf("run %d is %+v, want %s, %d, %d", i, r.Run, instance, treatment, replicate)
				}
				if stored.Describe(i) != p.Describe(i) || stored.Seed(r.Run) != r.Seed {
					t.Errorf("the directory has %s for %s, or another seed", stored.Describe(i), p.Describe(i))
				}
				i++
			}
		}
	}
	if p.Runs.Len() != i {
		t.Errorf("there are %d runs, want %d", p.Runs.Len(), i)
	}
}

func TestSeedsFollowFromContent(t *testing.T) {
	seeds := func(text string) map[string]int {
		p := load(t, text, false).Plan
		all := map[string]int{}
		for i := range p.Runs.Len() {
			all[p.Describe(i)] = p.Run(i).Seed
		}
		return all
	}
	// Common seeds differ by instance and replicate only.
	for common, distinct := range map[bool]int{true: 2 * 2, false: 2 * 2 * 3} {
		head := fmt.Sprintf("common_random_numbers = %t\n", common)
		few := seeds(head + "instances.names = ['q']\nfactors.a = [3, 1]")
		many := seeds(head + "replicates = 2\ninstances.names = ['p', 'q']\nfactors.a = [1, 2, 3]")
		for run, seed := range few {
			if many[run] != seed {
				t.Errorf("%s has the seed %d, and %d in a larger plan", run, seed, many[run])
			}
		}
		if got := len(slices.Compact(slices.Sorted(maps.Values(many)))); got != distinct {
			t.Errorf("common = %t gives %d seeds, want %d", common, got, distinct)
		}
	}
}

func TestBatchesLeaveEarlierRunsAsTheyWere(t *testing.T) {
	text := "instances.names = ['p', 'q']\nsolver.budget = '10*x ms'\nfactors.x = { min = 1, max = 9 }"
	original := load(t, text, true).Plan
	p := original.Own()
	var want []string
	for _, levels := range [][]string{{"7", "5"}, {"1", "6", "2.5"}} {
		batch := plan.Batch{Blocks: []plan.Block{{Instance: "q", Replicate: 1}, {Instance: "p", Replicate: 2}}}
		for _, x := range levels {
			batch.Configurations = append(batch.Configurations, map[string]string{"x": x})
		}
		for _, block := range batch.Blocks {
			for _, x := range levels {
				want = append(want, fmt.Sprintf("%s x=%s replicate %d", block.Instance, x, block.Replicate))
			}
		}
		expect.OK(t, cmp.Or(p.AddBatches(batch), p.CatchUp()))
		for i, name := range want {
			x, _ := number.Parse(p.Run(i).Values["x"])
			if p.Describe(i) != name || p.Run(i).Budget.Milliseconds != 10*x || p.Weight(i) != 10*x {
				t.Errorf("run %d is %s with %v, want %s with 10 x ms", i, p.Describe(i), p.Run(i).Budget, name)
			}
		}
	}
	if p.Runs.Len() != len(want) || original.Runs.Len() != 0 {
		t.Errorf("the copy has %d runs and the original %d, want %d and 0", p.Runs.Len(), original.Runs.Len(), len(want))
	}
}
