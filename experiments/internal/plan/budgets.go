package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/tomltree"
	"github.com/doelab/doelab/solver"
)

// ParseBudget compiles a file's budget, which may read the features of the
// instances. It returns nil if there is none.
func ParseBudget(f *spec.File, features []string) (*solver.BudgetFormula, error) {
	if f.Solver.Budget == "" {
		return nil, nil
	}
	formula, err := solver.ParseBudget(f.Solver.Budget, solver.Clock(f.Solver.Clock), f.Variables(features))
	return formula, f.At("solver", "budget").Wrap(err)
}

// BudgetVariables returns the names that a budget reads, and none for nil.
func BudgetVariables(formula *solver.BudgetFormula) []string {
	if formula == nil {
		return nil
	}
	return slices.Clone(formula.Variables())
}

// budgets holds the budget of every run. Few differ, so it keeps one for each
// instance and each variant: a combination of the factors that the formula reads.
type budgets struct {
	variantOf []int32           // by treatment; nil if there is one variant
	table     [][]solver.Budget // by instance and variant
	sizes     []float64         // n·m of each instance, or 1 if it has no size

	// A tuning keeps the formula instead, and the budget of each run so far.
	formula *solver.BudgetFormula
	at      *tomltree.Node
	byRun   []solver.Budget
}

func sizesOf(sources []generators.Instance) []float64 {
	sizes := make([]float64, len(sources))
	for i, in := range sources {
		n, _ := strconv.Atoi(in.Feature("n")) // 0 if the instances have no size
		m, _ := strconv.Atoi(in.Feature("m"))
		sizes[i] = float64(max(n*m, 1))
	}
	return sizes
}

// computeBudgets evaluates the formula, which may be nil, for every case that will come.
func computeBudgets(formula *solver.BudgetFormula, o *Outline, sources []generators.Instance) (budgets, error) {
	varying := slices.DeleteFunc(BudgetVariables(formula), o.IsFeature)
	variants, variantOf := findVariants(varying, o)
	b := budgets{variantOf: variantOf, sizes: sizesOf(sources)}
	for _, in := range sources {
		row := make([]solver.Budget, len(variants))
		for v, values := range variants {
			if formula == nil {
				row[v] = solver.Budget{Clock: solver.Clock(o.Spec.Solver.Clock)}
				continue
			}
			budget, err := formula.Budget(func(name string) string { return cmp.Or(values[name], in.Feature(name)) })
			if err != nil {
				return budgets{}, fmt.Errorf("for instance %s: %w", in.Name, err)
			}
			row[v] = budget
		}
		b.table = append(b.table, row)
	}
	return b, nil
}

// findVariants returns the values of one treatment for each combination of the
// varying names, and each treatment's place in that list.
func findVariants(varying []string, o *Outline) (variants []map[string]string, variantOf []int32) {
	if len(varying) == 0 {
		return []map[string]string{nil}, nil
	}
	numbers := map[string]int32{}
	for t := range o.Runs.Design.Len() {
		values := o.Values(t)
		var key strings.Builder
		for _, name := range varying {
			key.WriteString(values[name] + "\x00")
		}
		variant, seen := numbers[key.String()]
		if !seen {
			variant = int32(len(variants))
			numbers[key.String()] = variant
			variants = append(variants, values)
		}
		variantOf = append(variantOf, variant)
	}
	return variants, variantOf
}

// of returns the budget of run i, which is r.
func (b *budgets) of(i int, r doe.Run) solver.Budget {
	if b.table == nil {
		return b.byRun[i]
	}
	if b.variantOf == nil {
		return b.table[r.Instance][0]
	}
	return b.table[r.Instance][b.variantOf[r.Treatment]]
}

// weight is the milliseconds of a run, or else its iterations times its instance's size.
func (b *budgets) weight(i int, r doe.Run) float64 {
	budget := b.of(i, r)
	if budget.Milliseconds > 0 {
		return budget.Milliseconds
	}
	return float64(max(budget.Iterations, 1)) * b.sizes[r.Instance]
}
