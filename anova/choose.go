package anova

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

// A Choice is the recommended level of one factor.
type Choice struct {
	Factor, Level string
	// Term is the main effect or interaction that decided, and P its p-value.
	Term string
	P    float64
	// Ties are the other levels that cannot be told from this one.
	Ties []string
	// Gain is how much better this level is than the Worst.
	Gain  float64
	Worst string
	// Edge is set when the level is the least or the greatest of three or more
	// numbers, so that a better one may lie outside the tested range.
	Edge bool
}

// Choose recommends levels for the controllable factors by the procedure of
// Ruiz, Maroto and Alcaraz (2006): it takes their terms in falling order of F,
// and fixes each at its best level, or its best cell given what is fixed
// already. It never joins two levels that were not observed together, and leaves
// out a factor that does not apply at the chosen levels. A name that is no factor
// of the model is an error.
func (r *Result) Choose(controllable []string, c Comparison, maximise bool) ([]Choice, error) {
	if _, err := c.Resolve(); err != nil {
		return nil, err
	}
	if !r.fitted() {
		return nil, errNotFitted
	}
	if err := r.design.checkNames(controllable); err != nil {
		return nil, err
	}
	var rows []Row
	for _, row := range r.Rows {
		if len(row.Factors) > 0 && !slices.ContainsFunc(row.Factors, func(f string) bool { return !slices.Contains(controllable, f) }) {
			rows = append(rows, row)
		}
	}
	slices.SortStableFunc(rows, func(a, b Row) int { return cmp.Compare(b.F, a.F) })
	ch := chooser{design: r.design, sign: 1, fixed: map[int]int32{}, means: map[string]*Means{}}
	if maximise {
		ch.sign = -1
	}
	// A term waits while a governor of its factors is open, or while some of its
	// means are unknown and another term may do better. In the end it waits no more.
	for patient := true; ; {
		before := len(ch.choices)
		for _, row := range rows {
			t, err := r.design.find(row.Source)
			if err != nil {
				return nil, err
			}
			if ch.open(t) && (!patient || !ch.governorOpen(t, controllable)) {
				if _, ok := ch.means[t.name]; !ok {
					ch.means[t.name], _ = r.Means(t.name, c) // nil if it has too many cells
				}
				if ch.decide(t, row.P, patient) {
					break
				}
			}
		}
		if len(ch.choices) == before && !patient {
			return ch.choices, nil
		}
		patient = len(ch.choices) > before
	}
}

// checkNames refuses a name that is neither a factor's nor the block's.
func (d *design) checkNames(names []string) error {
	var known []string
	for _, f := range d.factors {
		known = append(known, f.Name)
	}
	if d.block != nil {
		known = append(known, d.block.Name)
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return suggest.Unknown("factor", name, known)
		}
	}
	return nil
}

type chooser struct {
	*design
	sign    float64
	fixed   map[int]int32
	means   map[string]*Means
	choices []Choice
}

func (ch *chooser) isOpen(f int) bool {
	_, fixed := ch.fixed[f]
	return !fixed
}

func (ch *chooser) open(t *term) bool { return slices.ContainsFunc(t.factors, ch.isOpen) }

func (ch *chooser) governorOpen(t *term, controllable []string) bool {
	return slices.ContainsFunc(t.factors, func(f int) bool {
		return slices.ContainsFunc(ch.factors[f].governors, func(g int) bool {
			return ch.isOpen(g) && slices.Contains(controllable, ch.factors[g].Name)
		})
	})
}

// allowed returns the levels of f that were observed with each fixed level.
func (ch *chooser) allowed(f int) []string {
	if !ch.isOpen(f) {
		return ch.factors[f].Levels[ch.fixed[f]:][:1]
	}
	seenWith := make([]int, len(ch.factors[f].Levels))
	for other, level := range ch.fixed {
		seen, others := make([]bool, len(seenWith)), ch.factors[other].Codes
		for row, code := range ch.factors[f].Codes {
			if code != Inactive && !seen[code] && others[row] == level {
				seen[code] = true
				seenWith[code]++
			}
		}
	}
	var levels []string
	for code, count := range seenWith {
		if count == len(ch.fixed) {
			levels = append(levels, ch.factors[f].Levels[code])
		}
	}
	return levels
}

// decide fixes the open factors of a term, and reports whether it could.
func (ch *chooser) decide(t *term, p float64, patient bool) bool {
	m := ch.means[t.name]
	if m == nil {
		return false
	}
	allowed := make([][]string, len(t.factors))
	for i, f := range t.factors {
		allowed[i] = ch.allowed(f)
	}
	var candidates []int
	for c, cell := range m.Cells {
		possible := true
		for i, level := range cell.Levels {
			possible = possible && slices.Contains(allowed[i], level)
		}
		if possible && math.IsNaN(cell.Mean) && patient {
			return false
		}
		if possible && !math.IsNaN(cell.Mean) {
			candidates = append(candidates, c)
		}
	}
	if candidates == nil {
		return false
	}
	best := slices.MinFunc(candidates, func(a, b int) int { return cmp.Compare(ch.sign*m.values[a], ch.sign*m.values[b]) })
	for i, f := range t.factors {
		if ch.isOpen(f) {
			choice := ch.explain(m, candidates, best, i)
			choice.P = p
			ch.choices, ch.fixed[f] = append(ch.choices, choice), int32(slices.Index(m.Levels[i], choice.Level))
		}
	}
	return true
}

// explain compares the best cell with those that differ from it in factor i alone.
func (ch *chooser) explain(m *Means, candidates []int, best, i int) Choice {
	chosen := m.Cells[best].Levels
	choice := Choice{Factor: m.Factors[i], Level: chosen[i], Worst: chosen[i], Term: m.Term}
	for _, c := range candidates {
		levels := m.Cells[c].Levels
		if c == best || !slices.Equal(levels[:i], chosen[:i]) || !slices.Equal(levels[i+1:], chosen[i+1:]) {
			continue
		}
		pair := m.Compare(c, best)
		if pair.P >= m.Alpha {
			choice.Ties = append(choice.Ties, levels[i])
		}
		if gain := ch.sign * pair.Difference; gain > choice.Gain {
			choice.Gain, choice.Worst = gain, levels[i]
		}
	}
	if values, ok := number.ParseAll(m.Levels[i]); ok && len(values) > 2 {
		x, _ := number.Parse(choice.Level)
		choice.Edge = choice.Gain > 0 && (x == slices.Min(values) || x == slices.Max(values))
	}
	return choice
}
