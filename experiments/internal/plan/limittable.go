package plan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/doelab/doelab/doe"
)

// A limitTable holds the limit of every run. Few differ, so it keeps one for each instance
// and each variant: a combination of the values that the limits depend on.
type limitTable struct {
	runs      *doe.Plan
	variantOf []int32 // by treatment; nil if there is one variant
	cells     map[cell]*limit
	sizes     []float64 // n·m of each instance, or 1 if it has no size
}

type cell struct{ instance, variant int32 }

func (t *limitTable) cell(r doe.Run) cell {
	if t.variantOf == nil {
		return cell{instance: int32(r.Instance)}
	}
	return cell{int32(r.Instance), t.variantOf[r.Treatment]}
}

func (t *limitTable) of(r doe.Run) *limit { return t.cells[t.cell(r)] }

// tabulateLimits works out the limits of the plan's runs. name tells of one whose budget has no value.
func (p *Plan) tabulateLimits(name func(run int) string) error {
	t := limitTable{runs: p.Runs, cells: map[cell]*limit{}}
	if variants := p.formulas.newVariants(); len(variants.varying) > 0 {
		t.variantOf = make([]int32, p.Runs.Design.Len())
		for treatment := range t.variantOf {
			t.variantOf[treatment], _ = variants.number(p.Values(treatment))
		}
	}
	for i := range p.Runs.Len() {
		r := p.Runs.Run(i)
		if t.of(r) != nil {
			continue
		}
		l, err := p.limit(p.Values(r.Treatment), r.Instance)
		if err != nil {
			return p.formulas.At("solver", "budget").Wrap(fmt.Errorf("for %s: %w", name(i), err))
		}
		t.cells[t.cell(r)] = &l
	}
	for _, in := range p.sources {
		n, _ := strconv.Atoi(in.Feature("n")) // 0 if the instances have no size
		m, _ := strconv.Atoi(in.Feature("m"))
		t.sizes = append(t.sizes, float64(max(n*m, 1)))
	}
	p.limits = t
	return nil
}

// variants numbers the combinations of those values of a treatment that its limits may depend on.
type variants struct {
	varying []string
	numbers map[string]int32
}

func (c *formulas) newVariants() variants {
	names := slices.Concat(c.budget.Variables(), c.timeout.Variables())
	for _, r := range slices.Backward(c.rules) { // a condition may read what an earlier rule sets
		if slices.ContainsFunc(names, r.sets) {
			names = append(names, r.when.Variables...)
		}
	}
	own := c.Variables(nil)
	names = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(own, name) })
	return variants{names, map[string]int32{}}
}

func (v variants) number(values map[string]string) (n int32, isNew bool) {
	var key strings.Builder
	for _, name := range v.varying {
		key.WriteString(values[name] + "\x00")
	}
	n, seen := v.numbers[key.String()]
	if !seen {
		n = int32(len(v.numbers))
		v.numbers[key.String()] = n
	}
	return n, !seen
}

// Timeout returns the time that a run may take, or 0 for any.
func (p *Plan) Timeout(r Run) (time.Duration, error) {
	l := p.limits.of(r.Run)
	return l.timeout, p.formulas.At("solver", "timeout").Wrap(l.fault)
}

// Weight is in proportion to the time that run i should take: its milliseconds, or else
// its iterations times its instance's size.
func (p *Plan) Weight(i int) float64 {
	r := p.Runs.Run(i)
	budget := p.limits.of(r).budget
	if budget.Milliseconds > 0 {
		return budget.Milliseconds
	}
	return float64(max(budget.Iterations, 1)) * p.limits.sizes[r.Instance]
}
