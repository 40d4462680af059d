package summary

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/printed"
	"github.com/doelab/doelab/results"
)

// remarks gather what the records say of how a program's numbers were come by.
type remarks struct {
	kept, unprinted int
	doubts          map[string]*doubtful
}

// doubtful are the runs in which one number has several readings, with the first of them.
type doubtful struct {
	count, first int
	doubt        printed.Doubt
	taken        float64
}

func (d *Directory) gatherRemarks() (remarks, error) {
	all := remarks{doubts: map[string]*doubtful{}}
	if !slices.ContainsFunc(d.Finished(), func(i int32) bool { return d.Outcome(int(i)).HasRemarks }) {
		return all, nil
	}
	err := d.Scan(func(i int, r *results.Record) {
		if r.Notes[spec.KeptNote] != "" {
			all.kept++
		}
		if r.Notes[spec.UnprintedNote] != "" {
			all.unprinted++
		}
		if d.Spec.Solver.Numbers == "" {
			all.addDoubts(i, r)
		}
	})
	return all, err
}

func (all remarks) addDoubts(i int, r *results.Record) {
	for name, doubt := range store.Doubts(r) {
		runs := cmp.Or(all.doubts[name], &doubtful{first: i})
		all.doubts[name] = runs
		runs.count++
		if i > runs.first {
			continue
		}
		runs.first, runs.doubt, runs.taken = i, doubt, r.Responses[name]
		if name == spec.ObjectiveColumn {
			runs.taken = r.Objective
		}
	}
}

// warnOfReadings warns where a program's numbers may not be what it meant. If the analysis
// rests on those, it returns the sentence that must go with the answer.
func (w *draft) warnOfReadings() (caveat string, err error) {
	all, err := w.gatherRemarks()
	if err != nil {
		return "", err
	}
	response := w.ModelOptions(w.options.Analysis).Response
	isResponse := func(name string) bool { return strings.EqualFold(name, response) }
	ofObjective := !isResponse(spec.CPUColumn) && !slices.ContainsFunc(w.Recorded(), isResponse)
	for _, name := range slices.Sorted(maps.Keys(all.doubts)) {
		runs := all.doubts[name]
		warning := advice.New("%s is in doubt in %s: %s", name, number.Count(runs.count, "run"), runs.doubt.Describe(runs.taken))
		if name == spec.ObjectiveColumn && !ofObjective {
			warning = warning.AsNote()
		} else if name == spec.ObjectiveColumn || isResponse(name) {
			caveat = "This holds only if the solver's numbers were read rightly; settle that first, with numbers under [solver]."
		}
		w.warnings = append(w.warnings, warning)
	}
	if all.kept > 0 {
		w.note("%s reached the timeout, and count with the best value printed until then", number.Count(all.kept, "run"))
	}
	if !ofObjective {
		return caveat, nil
	}
	if all.unprinted > 0 {
		w.warn("%s printed no objective, and have what was measured of them for one; analyse a measure, as with %v",
			number.Count(all.unprinted, "run"), advice.Response.To(spec.CPUColumn))
		caveat = "This rests on runs that printed no objective."
	}
	if echoed := w.echoed(); echoed != "" {
		w.warn("the objective equals %s in every run, so the wrong number of the output may have been read; "+
			"name the right one with pattern or json under [solver]", echoed)
		caveat = fmt.Sprintf("This holds only if the objective is meant to equal %s.", echoed)
	}
	return caveat, nil
}

// echoed names the seed or the factor that a command's objective equals in every run, if one
// does, and varies.
func (d *Directory) echoed() string {
	if d.Spec.Solver.Command == nil || d.Spec.Solver.StaysAlive() {
		return ""
	}
	suspects := append([]string{spec.SeedColumn}, d.Spec.FactorNames()...)
	objectives := map[float64]bool{}
	for i := 0; i < d.Runs.Len() && len(suspects) > 0; i++ {
		outcome, run := d.Outcome(i), d.Runs.Run(i)
		if outcome.Status != store.Succeeded {
			continue
		}
		objectives[outcome.Objective] = true
		levels := d.Levels(run.Treatment)
		suspects = slices.DeleteFunc(suspects, func(name string) bool {
			if name == spec.SeedColumn {
				return outcome.Objective != float64(d.Seed(run))
			}
			x, isNumber := number.Parse(levels[name])
			return !isNumber || outcome.Objective != x
		})
	}
	switch {
	case len(suspects) == 0 || len(objectives) == 0:
		return ""
	case suspects[0] == spec.SeedColumn:
		return "the seed"
	case len(objectives) == 1:
		return ""
	}
	return "the level of " + suspects[0]
}
