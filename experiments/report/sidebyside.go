package report

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/plots"
)

// A Side is the report of one experiment, with its name in a legend.
type Side struct {
	Name   string
	Report *Report
}

// WriteSideBySide draws the means of some factors in several experiments as one figure,
// side-by-side.png in dir, and returns its path. An experiment without any of the factors
// is left out. With fewer than two left, or the format "none", the path is empty.
func WriteSideBySide(dir string, factors []string, sides []Side, o Options) (string, error) {
	if err := o.Check(); err != nil {
		return "", err
	}
	sides = slices.DeleteFunc(slices.Clone(sides), func(s Side) bool {
		return !slices.ContainsFunc(factors, func(factor string) bool { return s.meansOf(factor) != nil })
	})
	if len(sides) < 2 || o.AllFormats() == nil {
		return "", nil
	}
	var names []string
	response := sides[0].Report.FitLabel
	for _, s := range sides {
		names = append(names, s.Name)
		if s.Report.FitLabel != response {
			return "", errors.New("the experiments have different responses, so one figure cannot show them")
		}
	}
	figure := plots.SideBySide(names, meansByFactor(factors, sides), cmp.Or(o.YLabel, response))
	figure.Labels = o.Labels
	stem := filepath.Join(dir, "side-by-side.")
	for _, format := range o.AllFormats() {
		if err := figure.Save(stem + format); err != nil {
			return "", err
		}
	}
	return stem + "png", nil
}

// meansOf returns nil if the side has no means of a factor.
func (s Side) meansOf(factor string) *anova.Means {
	for _, m := range s.Report.result().Means {
		if m.Term == factor {
			return m
		}
	}
	return nil
}

// meansByFactor leaves out a factor that no side has.
func meansByFactor(factors []string, sides []Side) [][]*anova.Means {
	var all [][]*anova.Means
	for _, factor := range factors {
		var means []*anova.Means
		for _, s := range sides {
			means = append(means, s.meansOf(factor))
		}
		if slices.ContainsFunc(means, func(m *anova.Means) bool { return m != nil }) {
			all = append(all, means)
		}
	}
	return all
}
