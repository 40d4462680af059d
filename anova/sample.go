package anova

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/statistics"
)

// A Sample is a model whose instances stand for others like them.
//
// The pooled residual of a [Result] says whether levels differ on these very
// instances. Levels act differently on each instance, though, so the evidence about
// new ones is how consistently they differ from one instance to the next. A Sample
// tests each term against that variation:
//
//   - When every instance has the same treatments, it is a repeated-measures ANOVA
//     with the instance as the subject and its features between subjects, with
//     Greenhouse and Geisser's correction.
//   - Otherwise, as in a fraction or with missing runs, it absorbs the instance and
//     takes a variance clustered by instance.
type Sample struct {
	Instances int
	// Complete is set when every instance has the same treatments.
	Complete bool
	// Rows has a test of each term.
	Rows []SampleRow
	// Features names the factors that are constant within each instance.
	Features []string

	design *design // of all observations, without the block
	splits []split // by term
	method method
	scale  float64 // the response's standard deviation
}

// A SampleRow is the test of a term. Its numbers are NaN if the term cannot be
// tested, as a feature with one instance a level cannot.
type SampleRow struct {
	Source  string
	Factors []string
	// DF1 and DF2 have been multiplied by Sphericity, which is from 0 to 1.
	F, DF1, DF2, P float64
	Sphericity     float64
}

// ErrOneInstance is the error for a sample that shows no variation between instances.
var ErrOneInstance = errors.New("one instance is no sample")

// ErrUntestable is the error for the means of a term that the instances cannot test.
var ErrUntestable = errors.New("there are too few instances at each level")

// A split is a term divided into its features and its other factors, which vary
// within instances. Either part may be empty.
type split struct {
	*term
	features, within part
}

// A part is some of a term's factors.
type part struct {
	name    string
	factors []int
	// places says where each stands among the term's.
	places []int
}

func (p part) isEmpty() bool { return len(p.factors) == 0 }

// pick returns the part's levels in some cells of its term.
func (p part) pick(cells [][]int32) [][]int32 {
	picked := make([][]int32, len(cells))
	for c, levels := range cells {
		for _, place := range p.places {
			picked[c] = append(picked[c], levels[place])
		}
	}
	return picked
}

// A method is one of the two ways to analyse a sample.
type method interface {
	// test returns the term's F, degrees of freedom and sphericity, if it can be tested.
	// The population models its features.
	test(s split) (SampleRow, bool)
	// estimate returns the means of some cells of a term that can be tested.
	estimate(s split, cells [][]int32) (values []float64, precision func(a, b int) (se, df float64))
	// deviations returns, for some levels of a factor that can be tested, how far each
	// instance moves the level's mean. A feature has one list for all its levels.
	deviations(s split, cells [][]int32) [][]float64
}

// FitSample fits a model whose Block is the instance. It takes one observation for
// each treatment on each instance, so average the replicates first. Type I sums of
// squares are taken as Type II.
func FitSample(m Model) (*Sample, error) {
	if m.Block == nil {
		return nil, errors.New("a sample needs its instances as the block")
	}
	instance := *m.Block
	if err := checkBlock(instance, len(m.Response)); err != nil {
		return nil, err
	}
	if len(instance.Levels) < 2 {
		return nil, ErrOneInstance
	}
	m.Block = nil
	d, err := newDesign(m)
	if err != nil {
		return nil, err
	}
	d.tally()
	l := newLayout(d, instance, m.Type)
	s := &Sample{Instances: len(instance.Levels), Features: d.names(l.features), design: d, splits: l.splits}
	s.scale = math.Sqrt(l.variance)
	p, err := newPopulation(l)
	if err != nil {
		return nil, err
	}
	s.method, s.Complete, err = l.chooseMethod(p)
	if err != nil {
		return nil, err
	}
	for _, t := range s.splits {
		s.Rows = append(s.Rows, s.test(t, p))
	}
	return s, nil
}

func (s *Sample) test(t split, p *population) SampleRow {
	none := math.NaN()
	row := SampleRow{F: none, DF1: none, DF2: none, Sphericity: none}
	if p.models(t.features) {
		if tested, ok := s.method.test(t); ok {
			row = tested
		}
	}
	row.P = statistics.FSurvival(row.F, row.DF1, row.DF2)
	row.Source = t.name
	row.Factors = s.design.names(t.factors)
	return row
}

// Row finds the test of a term, whatever the order of its factors.
func (s *Sample) Row(source string) (SampleRow, bool) {
	i, err := s.find(source)
	if err != nil {
		return SampleRow{}, false
	}
	return s.Rows[i], true
}

func (s *Sample) find(name string) (int, error) {
	if s == nil || s.design == nil {
		return 0, errNotFitted
	}
	t, err := s.design.find(name)
	if err != nil {
		return 0, err
	}
	return slices.Index(s.design.terms, t), nil
}

// Means estimates the means of a term, and compares each pair by its own variation
// from instance to instance. In a complete design without features, a pair's LSD is
// the paired t-test.
func (s *Sample) Means(name string, c Comparison) (*Means, error) {
	c, err := c.Resolve()
	if err != nil {
		return nil, err
	}
	i, err := s.find(name)
	if err != nil {
		return nil, err
	}
	t := s.splits[i]
	if math.IsNaN(s.Rows[i].DF1) {
		return nil, fmt.Errorf("%s: %w", t.name, ErrUntestable)
	}
	m, cells, err := s.design.listCells(t.term, c)
	if err != nil {
		return nil, err
	}
	m.Paired = true
	m.scale = s.scale
	m.values, m.precision = s.method.estimate(t, cells)
	m.rule = c.ownVarianceRules(len(m.known()))
	m.place(s.design.centre)
	m.listPairs()
	compared := func(int, int) bool { return true }
	if !t.within.isEmpty() && !t.features.isEmpty() {
		m.Within = s.design.names(t.features.factors)
		classes := t.features.pick(cells)
		compared = func(a, b int) bool { return slices.Equal(classes[a], classes[b]) }
	}
	m.fitBars(compared)
	return m, nil
}

// A layout is a design with its observations sorted into instances.
type layout struct {
	*design
	instance  Factor
	instances groups.Grouping
	// features are the factors that are constant within each instance, and within the others.
	features, within []int
	splits           []split
	ss               Type
	variance         float64 // of the response
}

func newLayout(d *design, instance Factor, ss Type) *layout {
	l := &layout{design: d, instance: instance, instances: groups.Of(len(d.y), instance.key()), ss: ss}
	l.variance = sumOfSquares(d.y) / float64(len(d.y))
	for i, f := range d.factors {
		switch {
		case len(f.Levels) < 2 && !f.conditional:
			continue
		case determines(instance, f.Factor):
			l.features = append(l.features, i)
		default:
			l.within = append(l.within, i)
		}
	}
	for _, t := range d.terms {
		l.splits = append(l.splits, split{t, l.partOf(t, l.features), l.partOf(t, l.within)})
	}
	return l
}

func (l *layout) partOf(t *term, among []int) part {
	var p part
	for place, f := range t.factors {
		if slices.Contains(among, f) {
			p.factors = append(p.factors, f)
			p.places = append(p.places, place)
		}
	}
	p.name = strings.Join(l.names(p.factors), ":")
	return p
}

func (l *layout) chooseMethod(population *population) (m method, complete bool, err error) {
	treatments := l.group(l.within)
	cells := groups.Of(len(l.y), l.instance.key(), groups.Key{Codes: treatments.ID, Levels: len(treatments.First)})
	if len(cells.First) < len(l.y) {
		return nil, false, errors.New("a treatment has several observations on one instance; average its replicates")
	}
	if len(l.y) == len(l.instances.First)*len(treatments.First) {
		m, err = newRepeated(l, population, treatments)
		return m, true, err
	}
	m, err = newClustered(l, population)
	return m, false, err
}

// typeFor returns the type of sums of squares for a solved design: as [Fit] chooses it.
func (l *layout) typeFor(g *general) Type {
	if l.ss == TypeIII || l.ss == 0 && len(g.null) == 0 {
		return TypeIII
	}
	return TypeII
}

// ratio returns the F of two mean squares.
func ratio(effect, err, scale float64) float64 {
	return beyondRounding(effect, scale) / beyondRounding(err, scale)
}
