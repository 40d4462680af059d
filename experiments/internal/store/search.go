package store

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/number"
)

// searchConditions returns what all batches of a tuning must share, since each was placed
// by the results of those before it. The budget and the size of a batch may change.
func (m manifest) searchConditions() map[string]string {
	c := map[string]string{
		"design.forbidden":  strings.Join(m.Spec.Design.Forbidden, "; "),
		"tuning.defaults":   spec.Spell(m.Search.Defaults),
		"analysis.response": tunedResponse(m.Spec),
		"solver.maximise":   fmt.Sprint(m.Spec.Solver.Maximise),
	}
	var order []string
	for _, f := range m.Search.Factors {
		c["factors."+f.Name] = describeFactor(f)
		order = append(order, f.Name)
	}
	c["the order of the factors"] = strings.Join(order, ", ")
	for i, levels := range m.Search.Initial {
		c[fmt.Sprint("tuning.initial, number ", i+1)] = spec.Spell(levels)
	}
	firstTest := len(m.Instances) - m.Search.TestInstances
	for i, in := range m.Instances {
		if i < firstTest {
			c[fmt.Sprint("instances, number ", i+1)] = in.Name
		} else {
			c[fmt.Sprint("tuning.test_instances, number ", i-firstTest+1)] = in.Name
		}
	}
	return c
}

// tunedResponse takes the deviations of the objective for the objective, as a tuning does.
func tunedResponse(s spec.Spec) string {
	response := strings.ToLower(cmp.Or(s.Analysis.Response, spec.RPDColumn))
	if response == spec.RPDColumn {
		return spec.ObjectiveColumn
	}
	return response
}

func describeFactor(f spec.Factor) string {
	text := strings.Join(f.Levels, ", ")
	if r := f.Range; r != nil {
		text = number.Format(r.Min) + " to " + number.Format(r.Max)
		if r.Log {
			text += ", log"
		}
		if r.Integer {
			text += ", integer"
		}
	}
	if f.When != "" {
		text += " when " + f.When
	}
	return text
}

// checkKind keeps the runs of a tuning and those of a design apart.
func (m manifest) checkKind(earlier manifest, dir string) error {
	var holds string
	switch {
	case m.Search == nil && earlier.Search != nil:
		holds = "a tuning, and this is a design"
	case m.Search != nil && earlier.Search == nil:
		holds = "the runs of a design, and this is a tuning"
	default:
		return nil
	}
	return fmt.Errorf("%s: %w: it holds %s; choose another directory with RunOptions.Dir", dir, ErrConflict, holds)
}

// refuseTunings refuses to merge a tuning's directory. One that cannot be read is left to the merge.
func refuseTunings(dirs []string) error {
	isTuning := func(dir string) bool {
		m, err := readManifest(dir)
		return err == nil && m.Search != nil
	}
	if i := slices.IndexFunc(dirs, isTuning); i >= 0 {
		return fmt.Errorf("%s holds a tuning, whose runs each depend on those before, so it cannot be merged; "+
			"copy the whole directory instead", dirs[i])
	}
	return nil
}
