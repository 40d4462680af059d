package report

import (
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/results"
)

// A sheet builds a table of full-precision values, row by row.
type sheet struct{ *results.Table }

func newSheet(header string) sheet {
	s := sheet{&results.Table{}}
	for name := range strings.SplitSeq(header, ",") {
		s.Columns = append(s.Columns, &results.Column{Name: name})
	}
	return s
}

// add appends a row: text, then numbers, then more text.
func (s sheet) add(before []string, numbers []float64, after ...string) {
	for i, text := range before {
		s.Columns[i].Add(text)
	}
	for i, x := range numbers {
		c := s.Columns[len(before)+i]
		c.Numbers = append(c.Numbers, x)
	}
	for i, text := range after {
		s.Columns[len(before)+len(numbers)+i].Add(text)
	}
}

func allRows(fit *anova.Result) []anova.Row {
	return append(slices.Clone(fit.Rows), fit.Residual, fit.Total)
}

// anovaTable is pooled, with the tests on instances as a sample beside it, if there are any.
func anovaTable(result *analysis.Result) sheet {
	header := "source,df,sum_sq,mean_sq,f,p,eta_sq,partial_eta_sq,omega_sq,ss_type"
	if result.Sample != nil {
		header += ",f_instances,df1_instances,df2_instances,p_instances"
	}
	s := newSheet(header)
	for _, r := range allRows(result.Fit) {
		numbers := []float64{
			float64(r.DF), r.SumSq, r.MeanSq, r.F, r.P, r.EtaSq, r.PartialEtaSq, r.OmegaSq, float64(result.Fit.Type),
		}
		if result.Sample != nil {
			test := sampleRow(result.Sample, r)
			numbers = append(numbers, test.F, test.DF1, test.DF2, test.P)
		}
		s.add([]string{r.Source}, numbers)
	}
	return s
}

// sampleRow returns the sample's test of a line of the pooled table, or NaN if that is no term.
func sampleRow(sample *anova.Sample, pooled anova.Row) anova.SampleRow {
	if row, ok := sample.Row(pooled.Source); ok && pooled.Factors != nil {
		return row
	}
	none := math.NaN()
	return anova.SampleRow{F: none, DF1: none, DF2: none, P: none}
}

func meansTable(all []*anova.Means) sheet {
	s := newSheet("term,level,count,mean,se,lower,upper,group")
	for _, m := range all {
		for _, c := range m.Cells {
			s.add([]string{m.Term, c.Label()}, []float64{float64(c.Count), c.Mean, c.SE, c.Lower, c.Upper}, c.Group)
		}
	}
	return s
}

func pairsTable(all []*anova.Means) sheet {
	s := newSheet("term,level_a,level_b,difference,lower,upper,p")
	for _, m := range all {
		for _, p := range m.Pairs {
			s.add([]string{m.Term, m.Cells[p.A].Label(), m.Cells[p.B].Label()}, []float64{p.Difference, p.Lower, p.Upper, p.P})
		}
	}
	return s
}

func checksTable(checks []analysis.Check) sheet {
	s := newSheet("assumption,factor,test,statistic,p,verdict,evidence")
	for _, c := range checks {
		s.add([]string{c.Assumption, c.Factor, c.Name}, []float64{c.Statistic, c.P}, string(c.Verdict), c.Evidence)
	}
	return s
}

func testsTable(r *analysis.Result) sheet {
	s, none := newSheet("test,group,factor,level_a,level_b,n,difference,sd,lower,upper,statistic,p,p_adjusted"), math.NaN()
	for _, k := range r.Rankings {
		s.add([]string{k.Name, k.Group, k.Factor, "", ""}, []float64{float64(k.Blocks), none, none, none, none, k.Statistic, k.P, none})
		for _, p := range k.Pairs {
			s.add([]string{"Nemenyi", k.Group, k.Factor, k.Levels[p.A], k.Levels[p.B]}, []float64{float64(k.Blocks), p.Difference, none, p.Lower, p.Upper, none, none, p.P})
		}
	}
	for _, t := range r.PairTests {
		s.add([]string{t.Name, t.Group, t.Factor, t.A, t.B}, []float64{float64(t.N), t.Difference, t.SD, t.Lower, t.Upper, t.Statistic, t.P, t.Holm})
	}
	return s
}

func plansTable(r *analysis.Result) sheet {
	s := newSheet("factor,difference,target_power,power,instances,replicates")
	size := func(n int) float64 {
		if n == 0 {
			return math.NaN()
		}
		return float64(n)
	}
	for _, p := range r.Plans {
		s.add([]string{p.Factor}, []float64{r.Options.Detect, p.Target, p.Power, size(p.Instances), size(p.Replicates)})
	}
	return s
}

func confirmationTable(c *Confirmation) sheet {
	s := newSheet("recommended,baseline,instances,difference,lower,upper,p")
	s.add([]string{c.A, c.B}, []float64{float64(c.N), c.Difference, c.Lower, c.Upper, c.P})
	return s
}
