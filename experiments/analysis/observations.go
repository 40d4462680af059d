package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

// Observations are the data that a model is fitted to.
type Observations struct {
	Response []float64
	// Factors has those of [Options.By] and then the controllable ones.
	Factors []anova.Factor
	// Block, Instance and RunOrder may be nil.
	Block, Instance *anova.Factor
	RunOrder        []float64

	failed []bool // of rows; nil if none did
}

// observe picks a table's rows and columns. It respells the column names in o as
// the table has them.
func (r *Result) observe(t *results.Table) (Observations, error) {
	o := &r.Options
	o.By, o.Factors = slices.Clone(o.By), slices.Clone(o.Factors)
	var err error
	column := func(name *string) *results.Column {
		if *name == "" || err != nil {
			return nil
		}
		var c *results.Column
		if c, err = t.Column(*name); c != nil {
			*name = c.Name
		}
		return c
	}
	response, block, instance, order := column(&o.Response), column(&o.Block), column(&o.Instance), column(&o.RunOrder)
	var factors []*results.Column
	for _, names := range [][]string{o.By, o.Factors} {
		for i := range names {
			factors = append(factors, column(&names[i]))
		}
	}
	switch {
	case err != nil:
		return Observations{}, err
	case response == nil:
		return Observations{}, errors.New("name the response column")
	}
	values := response.Floats()
	drop, err := r.filter(t)
	if err != nil {
		return Observations{}, err
	}
	failures := ledger{
		Result:    r,
		source:    t,
		values:    values,
		excluded:  drop,
		unit:      cmp.Or(instance, block),
		treatment: factors[len(o.By):],
	}
	counted, charged, err := failures.countFailures()
	if err != nil {
		return Observations{}, err
	}
	if counted != nil {
		values = counted
		t = withNumbers(t, response.Name, values)
	}
	rows := r.completeRows(values, drop, append(slices.Clone(factors), block, instance), factors[len(o.By):])
	r.table, r.kept = t, rows
	if rows != nil && len(rows) == 0 || len(values) == 0 {
		return Observations{}, fmt.Errorf("no row has a value of %s and of every factor", response.Name)
	}
	obs := Observations{Response: results.Pick(values, rows), Block: asFactor(block, rows), Instance: asFactor(instance, rows)}
	obs.failed = pickMarks(charged, rows)
	for _, c := range factors {
		obs.Factors = append(obs.Factors, *asFactor(c, rows))
	}
	if order != nil {
		obs.RunOrder = results.Pick(order.Floats(), rows)
	}
	return obs, nil
}

func pickMarks(marks []bool, rows []int32) []bool {
	if marks == nil || rows == nil {
		return marks
	}
	picked := make([]bool, len(rows))
	for i, row := range rows {
		picked[i] = marks[row]
	}
	return picked
}

func asFactor(c *results.Column, rows []int32) *anova.Factor {
	if c == nil {
		return nil
	}
	c = c.Categories(rows)
	return &anova.Factor{Name: c.Name, Levels: c.Levels, Codes: c.Codes}
}

// completeRows returns the rows not dropped yet that have a response and every
// level, or nil if that is all, and says what it left out.
func (r *Result) completeRows(values []float64, drop []bool, needed, treatment []*results.Column) []int32 {
	var lost []int32
	for row, y := range values {
		if math.IsNaN(y) && !drop[row] {
			drop[row], lost = true, append(lost, int32(row))
		}
	}
	if lost != nil {
		r.warn("%s without a value of %s left out%s", number.Count(len(lost), "row"), r.Options.Response, lostTreatments(treatment, lost))
	}
	for _, c := range needed {
		if c == nil || slices.ContainsFunc(r.Options.Conditional, func(name string) bool { return strings.EqualFold(name, c.Name) }) {
			continue
		}
		count := 0
		for row, code := range c.Categories(nil).Codes {
			if code == results.Missing && !drop[row] {
				drop[row], count = true, count+1
			}
		}
		if count > 0 {
			r.warn("%s without a level of %s left out; if it does not apply to them, name it in --conditional", number.Count(count, "row"), c.Name)
		}
	}
	if !slices.Contains(drop, true) {
		return nil
	}
	rows := make([]int32, 0, len(drop))
	for row, dropped := range drop {
		if !dropped {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

// lostTreatments names the treatments that lost the most rows.
func lostTreatments(factors []*results.Column, lost []int32) string {
	if len(factors) == 0 {
		return ""
	}
	var keys []groups.Key
	for _, c := range factors {
		keys = append(keys, key(*asFactor(c, lost)))
	}
	g := groups.Of(len(lost), keys...)
	order := make([]int, len(g.First))
	for id := range order {
		order[id] = id
	}
	slices.SortStableFunc(order, func(a, b int) int { return int(g.Count[b] - g.Count[a]) })
	const listed = 8
	var parts []string
	for _, id := range order[:min(len(order), listed)] {
		var levels []string
		for _, c := range factors {
			if level := c.Text(int(lost[g.First[id]])); level != "" {
				levels = append(levels, c.Name+"="+level)
			}
		}
		parts = append(parts, fmt.Sprintf("%d of %s", g.Count[id], strings.Join(levels, " ")))
	}
	if len(order) > listed {
		parts = append(parts, fmt.Sprintf("the rest of %s", number.Count(len(order)-listed, "more treatment")))
	}
	return " (" + strings.Join(parts, "; ") + "); a treatment that fails on hard instances looks better than it is"
}

func key(f anova.Factor) groups.Key { return groups.Key{Codes: f.Codes, Levels: len(f.Levels)} }

// averaged returns the means of the observations that share every factor and the
// block, and the instance too if perInstance is set.
func (obs Observations) averaged(perInstance bool) Observations {
	if !perInstance {
		obs.Instance = nil
	}
	var keys []groups.Key
	for _, f := range []*anova.Factor{obs.Block, obs.Instance} {
		if f != nil {
			keys = append(keys, key(*f))
		}
	}
	for _, f := range obs.Factors {
		keys = append(keys, key(f))
	}
	g := groups.Of(len(obs.Response), keys...)
	if len(g.First) == len(obs.Response) {
		return obs
	}
	pick := func(f *anova.Factor) *anova.Factor {
		if f == nil {
			return nil
		}
		return &anova.Factor{Name: f.Name, Levels: f.Levels, Codes: results.Pick(f.Codes, g.First)}
	}
	out := Observations{Response: g.Means(obs.Response), Block: pick(obs.Block), Instance: pick(obs.Instance)}
	for _, f := range obs.Factors {
		out.Factors = append(out.Factors, *pick(&f))
	}
	if obs.RunOrder != nil {
		out.RunOrder = g.Means(obs.RunOrder)
	}
	return out
}
