package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/plots"
)

const (
	// maxOfAKind bounds the interaction plots, and the plots for groups.
	maxOfAKind = 15
	// maxLines is the most lines that one plot can keep apart.
	maxLines = 16
	// maxBoxes is the most levels in a box plot.
	maxBoxes = 60
)

// names are file names that are safe, and distinct even on a case-blind disk.
type names []string

func (n *names) add(wanted string) string {
	base := []rune(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
			return r
		}
		return '_'
	}, wanted))
	base = base[:min(len(base), 60)]
	name := string(base)
	for k := 2; slices.ContainsFunc(*n, func(taken string) bool { return strings.EqualFold(taken, name) }); k++ {
		name = fmt.Sprintf("%s-%d", string(base), k)
	}
	*n = append(*n, name)
	return name
}

// A figure is of a kind, such as "means", and has a file name without extension.
type figure struct {
	*plots.Figure
	kind, name string
	png        []byte // once it is drawn
}

type gallery []*figure

// A studio collects the figures of a report.
type studio struct {
	*Report
	options Options
	gallery gallery
	names   names
}

func (s *studio) add(f *plots.Figure, kind string, subjects ...string) {
	f.Width, f.Height, f.XLabel = s.options.Width, s.options.Height, cmp.Or(s.options.Labels[f.XLabel], f.XLabel)
	subjects = slices.DeleteFunc(append([]string{kind}, subjects...), func(subject string) bool { return subject == "" })
	s.gallery = append(s.gallery, &figure{Figure: f, kind: kind, name: s.names.add(strings.Join(subjects, "-"))})
}

func (r *Report) figures(o Options) gallery {
	s := &studio{Report: r, options: o}
	if r.Tuning != nil {
		s.addTuning()
		return s.gallery
	}
	s.addMeans()
	if len(r.Means) > 1 {
		s.addRatios()
	}
	s.addSurface()
	s.addDistributions()
	s.addProfiles()
	for _, k := range r.Rankings[:min(len(r.Rankings), maxOfAKind)] {
		s.add(plots.CriticalDifference(k.Ranking, k.Factor, k.Levels), "critical-difference", k.Factor, k.Group)
	}
	for _, factor := range slices.Sorted(maps.Keys(r.Convergence)) {
		if curves := r.Convergence[factor]; drawable(curves) {
			s.add(plots.Convergence(curves, factor, "Budget used (%)", "Mean RPD of the best so far (%)"), "convergence", factor)
		}
	}
	if r.Fit != nil {
		s.addResiduals()
	}
	return s.gallery
}

func (s *studio) addRatios() {
	rows := s.testedRows()
	if !slices.ContainsFunc(rows, func(row anova.Row) bool { return row.Factors != nil && row.F > 0 }) {
		return
	}
	f := plots.FRatios(&anova.Result{Rows: rows}, s.Comparison.Alpha)
	if s.Inference == analysis.Instances {
		f.Title += ", with the instances as a sample"
	}
	s.add(f, "f-ratios")
}

// drawable reports whether some curves have a point, and are few enough to tell apart.
func drawable(curves []plots.Curve) bool {
	return len(curves) <= maxLines && slices.ContainsFunc(curves, func(c plots.Curve) bool { return len(c.X) > 0 })
}

func (s *studio) addMeans() {
	var interactions []*anova.Means
	draw := func(m *anova.Means, kind string) {
		f := plots.Means(m, cmp.Or(s.options.YLabel, s.FitLabel))
		f.Title, f.XLabel = cmp.Or(s.options.Title, f.Title), cmp.Or(s.options.XLabel, f.XLabel)
		if s.Inference == analysis.Instances && !m.Paired {
			f.Note = strings.TrimSpace("The bars are pooled, and describe these instances alone. " + f.Note)
		}
		s.add(f, kind, m.Factors...)
	}
	for _, m := range s.Means {
		if len(m.Factors) == 1 {
			draw(m, "means")
		} else if len(m.Cells) <= maxLines*len(slices.MaxFunc(m.Levels, func(a, b []string) int { return len(a) - len(b) })) {
			interactions = append(interactions, m)
		}
	}
	ratio := func(m *anova.Means) float64 {
		test, _ := s.TestOf(m.Term)
		return test.F
	}
	slices.SortStableFunc(interactions, func(a, b *anova.Means) int { return cmp.Compare(ratio(b), ratio(a)) })
	for _, m := range interactions[:min(len(interactions), maxOfAKind)] {
		draw(m, "interaction")
	}
}

func (s *studio) addDistributions() {
	label := cmp.Or(s.options.YLabel, s.Label)
	for _, f := range s.Controllable() {
		if len(f.Levels) > 1 && len(f.Levels) <= maxBoxes {
			s.add(plots.Box(f, s.Rows.Response, label), "box", f.Name)
		}
	}
	drawn := 0
	for _, g := range append([]analysis.Group{{Rows: s.Rows}}, s.Groups...) {
		for _, f := range g.Rows.Factors[len(s.Options.By):] {
			if len(f.Levels) < 2 || len(f.Levels) > maxLines || drawn == maxOfAKind {
				continue
			}
			figure := plots.ECDF(f, g.Rows.Response, label)
			if drawn++; g.Name != "" {
				figure.Title += ", " + g.Name
			}
			s.add(figure, "ecdf", f.Name, g.Name)
		}
	}
}

func (s *studio) addResiduals() {
	residuals := s.Fit.Residuals
	fitted, order := make([]float64, len(residuals)), make([]float64, len(residuals))
	for i, y := range s.Transformed {
		fitted[i], order[i] = y-residuals[i], float64(i+1)
	}
	orderLabel := "Order of the runs"
	if s.Observations.RunOrder == nil {
		orderLabel = "Order of the rows"
	}
	s.add(plots.QQ(residuals), "residuals", "qq")
	s.add(plots.Residuals(residuals, fitted, "Fitted "+s.FitLabel), "residuals", "fitted")
	s.add(plots.Residuals(s.ResidualsInOrder(), order, orderLabel), "residuals", "order")
	for _, f := range s.Observations.Factors {
		if len(f.Levels) > 1 && len(f.Levels) <= maxBoxes {
			figure := plots.Box(f, residuals, "Residual")
			figure.Title = "Residuals by level"
			s.add(figure, "residuals", "by", f.Name)
		}
	}
}
