package spec

import (
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/tomltree"
)

func decodeFactors(table *tomltree.Node) ([]Factor, error) {
	if table == nil {
		return nil, nil
	}
	if err := table.Want(tomltree.Table); err != nil {
		return nil, err
	}
	var factors []Factor
	for _, n := range table.Children {
		f, err := decodeFactor(n)
		if err != nil {
			return nil, err
		}
		if err := f.checkLevels(n); err != nil {
			return nil, err
		}
		factors = append(factors, f)
	}
	return factors, nil
}

// longForm is a factor written as a table. Its key "levels" is read apart.
type longForm struct {
	From *float64 `json:"from"`
	To   *float64 `json:"to"`
	Step float64  `json:"step"`
	When string   `json:"when"`
}

// decodeFactor reads a list of levels, or a table with those, with steps or with a range.
func decodeFactor(n *tomltree.Node) (Factor, error) {
	if n.Kind != tomltree.Table {
		levels, err := decodeLevels(n.Key, n)
		return Factor{Name: n.Key, Levels: levels}, err
	}
	if firstOf(n, rangeKeys...) != nil {
		return decodeRange(n)
	}
	form := longForm{Step: 1}
	if err := n.Decode(&form, "levels", "min", "max"); err != nil {
		return Factor{}, err
	}
	if list := n.Child("levels"); list != nil {
		levels, err := decodeLevels(n.Key, list)
		return Factor{Name: n.Key, Levels: levels, When: form.When}, err
	}
	if form.From == nil || form.To == nil || form.Step <= 0 || *form.To < *form.From {
		return Factor{}, n.Errorf("the range of %s must rise, as in { from = 0.0, to = 0.5, step = 0.1 }", n.Key)
	}
	return Factor{Name: n.Key, Levels: steps(*form.From, *form.To, form.Step), When: form.When}, nil
}

func decodeLevels(factor string, list *tomltree.Node) ([]string, error) {
	var levels []string
	for _, item := range list.Items() {
		level, err := item.Scalar()
		if err != nil {
			return nil, err
		}
		_, finite := number.Parse(level)
		if level == "" || item.Kind == tomltree.Number && !finite {
			return nil, item.Errorf("a level of %s is empty or not finite; give it a word or a number", factor)
		}
		levels = append(levels, level)
	}
	return levels, nil
}

// steps lists the levels of a range. It stops one past the limit, which is
// enough for the factor to be refused.
func steps(from, to, step float64) []string {
	count := math.Floor((to-from)/step + 1e-9)
	var levels []string
	for i := 0.0; i <= min(count, anova.MaxLevels); i++ {
		// Rounding makes 0.1 + 0.2 the 0.3 that was meant, and -0.3 + 3·0.1 zero.
		x := from + i*step
		if math.Abs(x) < 1e-9*step {
			x = 0
		}
		levels = append(levels, number.Format(number.Round(x, 12)))
	}
	return levels
}

func (f Factor) checkLevels(at *tomltree.Node) error {
	if len(f.Levels) == 0 || len(f.Levels) > anova.MaxLevels {
		return at.Errorf("factor %s must have 1 to %d levels", f.Name, anova.MaxLevels)
	}
	seen := map[string]bool{}
	for i, level := range f.Levels {
		canonical := number.Canonical(level)
		if seen[canonical] {
			return itemNode(at, i).Errorf("duplicate level %s of %s; remove one", level, f.Name)
		}
		seen[canonical] = true
	}
	return nil
}

// itemNode returns where item i of a list, or level i of a factor, is written.
func itemNode(n *tomltree.Node, i int) *tomltree.Node {
	list := n.At("levels")
	if list.Kind == tomltree.List && i < len(list.Children) {
		return list.Children[i]
	}
	return n
}

// withConfigurations puts the factor of the configurations, if there are any,
// before the other factors.
func withConfigurations(factors []Factor, configurations []Configuration, tree *tomltree.Node) ([]Factor, error) {
	if configurations == nil {
		return factors, nil
	}
	at := tree.At("configurations")
	first := Factor{Name: ConfigurationFactor}
	for i, c := range configurations {
		if c.Name() == "" {
			return nil, itemNode(at, i).Errorf(`each configuration needs a name, as in name = "tuned"`)
		}
		first.Levels = append(first.Levels, c.Name())
	}
	if slices.ContainsFunc(factors, func(f Factor) bool { return f.Name == first.Name }) {
		taken := tree.At("factors", first.Name)
		return nil, taken.Errorf("[[configurations]] make the factor %s; rename this one", first.Name)
	}
	return append([]Factor{first}, factors...), first.checkLevels(at)
}
