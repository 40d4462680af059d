package anova

import (
	"encoding/csv"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
)

// The simulations keep next to nothing, so by default they would spend a third of their
// time collecting garbage.
func TestMain(m *testing.M) {
	debug.SetGCPercent(1000)
	m.Run()
}

// The simulated experiments have 30 instances of two sizes n, and the 24 treatments
// of d, T and search, the last changing fastest. No factor or feature has any effect.
const (
	simulatedInstances  = 30
	simulatedTreatments = 24
)

func levelsOfTreatment(treatment int) (d, temperature, search int) {
	return treatment / 6, treatment / 2 % 3, treatment % 2
}

// A source draws an instance of a size, with its response to every treatment.
type source func(random *rng.Rand, size int) []float64

func normals(random *rng.Rand, count int, deviation float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = deviation * random.Normal()
	}
	return values
}

// normalInstance has its own level, and its own effects of each factor.
func normalInstance(random *rng.Rand, _ int) []float64 {
	level := 2 * random.Normal()
	ofD := normals(random, 4, 0.7)
	ofTemperature := normals(random, 3, 0.4)
	ofSearch := normals(random, 2, 0.7)
	y := normals(random, simulatedTreatments, 1)
	for treatment := range y {
		d, temperature, search := levelsOfTreatment(treatment)
		y[treatment] += level + ofD[d] + ofTemperature[temperature] + ofSearch[search]
	}
	return y
}

// realInstances resamples real runs, less each treatment's mean at each size. They are
// skewed, and their variances differ between sizes and between levels.
func realInstances(t testing.TB) source {
	f, err := os.Open("testdata/ig-pool.csv")
	expect.OK(t, err)
	defer f.Close()
	reader := csv.NewReader(f)
	reader.Comment = '#'
	records, err := reader.ReadAll()
	expect.OK(t, err)
	var pools [2][][]float64
	for _, record := range records[1:] {
		y := make([]float64, simulatedTreatments)
		for treatment := range y {
			y[treatment], err = strconv.ParseFloat(record[1+treatment], 64)
			expect.OK(t, err)
		}
		size := slices.Index([]string{"20", "50"}, record[0])
		pools[size] = append(pools[size], y)
	}
	for _, pool := range pools {
		mean := make([]float64, simulatedTreatments)
		for _, y := range pool {
			floats.AddScaled(mean, 1/float64(len(pool)), y)
		}
		for _, y := range pool {
			floats.Sub(y, mean)
		}
	}
	return func(random *rng.Rand, size int) []float64 { return pools[size][random.IntN(len(pools[size]))] }
}

// A scheme says which runs an experiment has.
type scheme struct {
	name string
	// fraction has a third of the treatments on each instance, and missing is the share of runs lost.
	fraction bool
	missing  float64
	// conditional has T apply only with search.
	conditional bool
}

var schemes = []scheme{
	{name: "complete"},
	{name: "fraction", fraction: true},
	{name: "missing", missing: 0.1},
	{name: "conditional", conditional: true},
	{name: "conditional-missing", conditional: true, missing: 0.1},
}

func numbered(name string, levels int) Factor {
	f := Factor{Name: name}
	for level := range levels {
		f.Levels = append(f.Levels, strconv.Itoa(level))
	}
	return f
}

func (s scheme) plan(t testing.TB, random *rng.Rand) *doe.Plan {
	o := doe.FractionOptions{Replicates: 1, MaxRuns: simulatedInstances * simulatedTreatments, Seed: random.Uint64()}
	if s.fraction {
		o.MaxRuns /= 3
	}
	for _, f := range []Factor{numbered("d", 4), numbered("T", 3), numbered("search", 2)} {
		o.Factors = append(o.Factors, doe.Factor{Name: f.Name, Levels: f.Levels})
	}
	for instance := range simulatedInstances {
		o.Features = append(o.Features, []int{instance % 2})
	}
	plan, err := doe.Fraction(o)
	expect.OK(t, err)
	return plan
}

func (s scheme) draw(random *rng.Rand, plan *doe.Plan, from source) Model {
	m := Model{
		Factors: []Factor{numbered("n", 2), numbered("d", 4), numbered("T", 3), numbered("search", 2)},
		Block:   new(numbered("instance", simulatedInstances)),
	}
	responses := make([][]float64, simulatedInstances)
	for instance := range responses {
		responses[instance] = from(random, instance%2)
	}
	for i := range plan.Len() {
		run := plan.Run(i)
		levels := plan.Design.Treatment(run.Treatment)
		d, temperature, search := levels[0], levels[1], levels[2]
		y := responses[run.Instance][6*d+2*temperature+search]
		if s.conditional && search == 0 {
			if temperature > 0 {
				continue
			}
			temperature = Inactive
		}
		if random.Float64() < s.missing {
			continue
		}
		m.Response = append(m.Response, y)
		m.Block.Codes = append(m.Block.Codes, int32(run.Instance))
		for f, level := range []int{run.Instance % 2, d, temperature, search} {
			m.Factors[f].Codes = append(m.Factors[f].Codes, int32(level))
		}
	}
	return m
}

// anyPairDiffers reports whether one of Tukey's intervals misses 0.
func anyPairDiffers(t testing.TB, s *Sample, term string) bool {
	means, err := s.Means(term, Comparison{Intervals: Tukey})
	expect.OK(t, err)
	return slices.ContainsFunc(means.Pairs, func(p Pair) bool { return p.Lower > 0 || p.Upper < 0 })
}

// falseAlarms returns the percentage of experiments in which each term is significant
// at 5%, and under "Tukey" that in which a pair of d is. Without terms, the model has order 2.
func (s scheme) falseAlarms(t testing.TB, from source, terms []string, draws int) map[string]float64 {
	const drawsPerPlan = 500
	random := rng.New(1)
	rates := map[string]float64{}
	var plan *doe.Plan
	for draw := range draws {
		if draw%drawsPerPlan == 0 {
			plan = s.plan(t, random)
		}
		m := s.draw(random, plan, from)
		m.Terms = terms
		sample, err := FitSample(m)
		expect.OK(t, err)
		for _, row := range sample.Rows {
			if row.P < 0.05 {
				rates[row.Source] += 100 / float64(draws)
			}
		}
		if anyPairDiffers(t, sample, "d") {
			rates["Tukey"] += 100 / float64(draws)
		}
	}
	return rates
}

// An errorStudy is a source with the percentages of false alarms that it allows.
type errorStudy struct {
	name        string
	from        source
	least, most float64
}

func errorStudies(t testing.TB) []errorStudy {
	return []errorStudy{{"normal", normalInstance, 3.5, 6.5}, {"real", realInstances(t), 2, 8}}
}

func (e errorStudy) check(t testing.TB, rates map[string]float64) {
	for _, term := range []string{"d", "n", "n:d"} {
		if rates[term] < e.least || rates[term] > e.most {
			t.Errorf("%s is significant in %.1f%%, want %v to %v", term, rates[term], e.least, e.most)
		}
	}
	if rates["Tukey"] > 8 {
		t.Errorf("Tukey's intervals cover in %.1f%%, want 92", 100-rates["Tukey"])
	}
}

// With 2,000 draws, a rate of 5% has a standard error of 0.5. The model is small, for speed.
func TestFalseAlarms(t *testing.T) {
	for _, study := range errorStudies(t) {
		for _, s := range schemes {
			t.Run(study.name+"/"+s.name, func(t *testing.T) {
				t.Parallel()
				rates := s.falseAlarms(t, study.from, []string{"n", "d", "T", "search", "n:d", "n:search"}, 2000)
				t.Log(rates)
				study.check(t, rates)
			})
		}
	}
}

// BenchmarkFalseAlarms is the test with five times the draws and every two-factor term.
func BenchmarkFalseAlarms(b *testing.B) {
	for _, study := range errorStudies(b) {
		for _, s := range schemes {
			b.Run(study.name+"/"+s.name, func(b *testing.B) {
				for b.Loop() {
					rates := s.falseAlarms(b, study.from, nil, 10_000)
					study.check(b, rates)
					for term, rate := range rates {
						b.ReportMetric(rate, "%"+term)
					}
				}
				b.ReportMetric(0, "ns/op")
			})
		}
	}
}

// Each pair has its own variance on few degrees of freedom, where the studentized range errs.
func TestTukeyCoversManyLevelsOnFewInstances(t *testing.T) {
	const draws = 2000
	for _, c := range []struct{ levels, instances, missing int }{{15, 5, 0}, {8, 3, 0}, {6, 5, 3}} {
		random := rng.New(1)
		misses := 0
		for range draws {
			m := Model{Factors: []Factor{numbered("a", c.levels)}, Block: new(numbered("instance", c.instances))}
			for instance := range c.instances {
				for level := range c.levels {
					if level == instance && level < c.missing {
						continue
					}
					m.Response = append(m.Response, float64(instance)+(1+float64(level)/5)*random.Normal())
					m.Block.Codes = append(m.Block.Codes, int32(instance))
					m.Factors[0].Codes = append(m.Factors[0].Codes, int32(level))
				}
			}
			s, err := FitSample(m)
			expect.OK(t, err)
			if anyPairDiffers(t, s, "a") {
				misses++
			}
		}
		t.Logf("%+v: %d of %d miss", c, misses, draws)
		if misses > draws*8/100 {
			t.Errorf("%+v: the intervals miss in more than 8%%", c)
		}
	}
}
