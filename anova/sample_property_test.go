package anova

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/rng"
)

// An oddRun is an instance with a treatment of three factors.
type oddRun struct{ instance, a, b, c int }

// oddColumns derive a factor's level from a run; -1 is inactive.
var oddColumns = []struct {
	name  string
	level func(r oddRun) int
}{
	{"a", func(r oddRun) int { return r.a }},
	{"b", func(r oddRun) int { return r.b }},
	{"c", func(r oddRun) int { return r.c }},
	{"conditional", func(r oddRun) int { return min(r.a, 1)*(r.b+1) - 1 }},
	{"nested", func(r oddRun) int { return 2*r.a + r.c }},
	{"aliased", func(r oddRun) int { return (r.a + r.b + r.c) % 2 }},
	{"n", func(r oddRun) int { return r.instance % 3 }},
	{"m", func(r oddRun) int { return min(r.instance/3%3, 1+r.instance%3) }}, // with n, an empty cell
	{"lone", func(r oddRun) int { return min(r.instance, 1) }},
	{"own", func(r oddRun) int { return r.instance }},
	{"constant", func(oddRun) int { return 0 }},
}

func drawOddRuns(t *rapid.T, random *rng.Rand) []oddRun {
	instances := rapid.SampledFrom([]int{2, 3, 5, 9, 18}).Draw(t, "instances")
	missing := rapid.SampledFrom([]float64{0, 0, 0.05, 0.4, 0.8}).Draw(t, "missing")
	emptyCell := rapid.Bool().Draw(t, "empty cell")
	var runs []oddRun
	for i := range 18 * instances {
		r := oddRun{i / 18, i / 6 % 3, i / 2 % 3, i % 2}
		if random.Float64() >= missing && (!emptyCell || r.a != 2 || r.b != 2) {
			runs = append(runs, r)
		}
	}
	return runs
}

func drawOddModel(t *rapid.T) Model {
	random := rng.New(rapid.Uint64().Draw(t, "seed"))
	chosen := rapid.SliceOfNDistinct(rapid.IntRange(0, len(oddColumns)-1), 1, 4, rapid.ID).Draw(t, "columns")
	noise := rapid.SampledFrom([]float64{1, 1, 0}).Draw(t, "noise")
	effect := rapid.SampledFrom([]float64{1, 0}).Draw(t, "effect")
	m := Model{Order: rapid.IntRange(1, 3).Draw(t, "order"), Type: Type(rapid.IntRange(0, 3).Draw(t, "type"))}
	var instances []string
	columns := make([][]string, len(chosen))
	seen := map[string]bool{}
	for _, r := range drawOddRuns(t, random) {
		levels := make([]string, len(chosen))
		for i, c := range chosen {
			if level := oddColumns[c].level(r); level >= 0 {
				levels[i] = fmt.Sprint(level)
			}
		}
		key := fmt.Sprintf("%d %q", r.instance, levels)
		if seen[key] {
			continue
		}
		seen[key] = true
		for i, level := range levels {
			columns[i] = append(columns[i], level)
		}
		instances = append(instances, fmt.Sprint(r.instance))
		m.Response = append(m.Response, 0.1+effect*float64(r.a+r.instance)+noise*random.Normal())
	}
	m.Block = new(NewFactor("instance", instances))
	for i, c := range chosen {
		m.Factors = append(m.Factors, NewFactor(oddColumns[c].name, columns[i]))
	}
	if len(chosen) > 1 && rapid.IntRange(0, 3).Draw(t, "without margins") == 3 {
		m.Terms = []string{m.Factors[0].Name, m.Factors[0].Name + ":" + m.Factors[1].Name}
	}
	return m
}

func TestOddSamplesAreConsistent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, err := FitSample(drawOddModel(t))
		if err != nil {
			return // refusing a design is allowed
		}
		c := Comparison{Intervals: rapid.SampledFrom([]Intervals{LSD, Tukey}).Draw(t, "intervals")}
		for _, row := range s.Rows {
			if row.P < 0 || row.P > 1 || row.F < 0 || row.DF1 <= 0 || row.DF2 <= 0 {
				t.Fatalf("%+v", row)
			}
			m, err := s.Means(row.Source, c)
			if errors.Is(err, ErrUntestable) && math.IsNaN(row.P) {
				continue
			}
			if err != nil {
				t.Fatalf("%s: %v", row.Source, err)
			}
			if _, err := s.Deviations(row.Source); (err == nil) != (len(row.Factors) == 1) {
				t.Fatalf("deviations of %s: %v", row.Source, err)
			}
			checkPairedMeans(t, m)
		}
	})
}

func checkPairedMeans(t *rapid.T, m *Means) {
	for _, cell := range m.Cells {
		sound := cell.Lower <= cell.Mean && cell.Mean <= cell.Upper && !math.IsInf(cell.Upper, 0) && cell.SE >= 0
		if !math.IsNaN(cell.Mean) && !sound {
			t.Fatalf("%s: %+v", m.Term, cell)
		}
	}
	letters := func(cell Mean) []string {
		if slices.ContainsFunc(m.Cells, func(c Mean) bool { return strings.Contains(c.Group, " ") }) {
			return strings.Fields(cell.Group)
		}
		return strings.Split(cell.Group, "")
	}
	for _, p := range m.Pairs {
		a, b := m.Cells[p.A], m.Cells[p.B]
		differ := p.P < m.Alpha
		share := slices.ContainsFunc(letters(a), func(l string) bool { return slices.Contains(letters(b), l) })
		if math.IsNaN(p.P) || share == differ {
			t.Fatalf("%s: the letters of %+v and %+v belie %+v", m.Term, a, b, p)
		}
		compared := true
		for i, f := range m.Factors {
			compared = compared && (!slices.Contains(m.Within, f) || a.Levels[i] == b.Levels[i])
		}
		apart := max(a.Lower-b.Upper, b.Lower-a.Upper)
		if compared && !m.Approximate && math.Abs(apart) > 1e-12 && differ != (apart > 0) {
			t.Fatalf("%s: the bars of %+v and %+v belie %+v", m.Term, a, b, p)
		}
		if differ && math.Abs(p.Difference) < 1e-12 {
			t.Fatalf("%s: rounding passes for a difference: %+v", m.Term, p)
		}
	}
}
