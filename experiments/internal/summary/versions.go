package summary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

// VersionWarnings say which runs came from which version of the solver's files, if
// there are several, and whether that can pass for the effect of a factor.
func (d *Directory) VersionWarnings() []string {
	versions := d.Versions()
	if versions.Runs == nil {
		return nil
	}
	var counts []string
	for v, runs := range versions.Runs {
		counts = append(counts, fmt.Sprintf("%s from version %d", number.Count(runs, "run"), v+1))
	}
	verb := "has"
	if len(versions.Differing) > 1 {
		verb = "have"
	}
	mixed := fmt.Sprintf("%s %s changed between the runs: %s (the column %s of runs.csv says which)",
		store.ListFiles(versions.Differing), verb, strings.Join(counts, ", "), d.versionName())
	return []string{mixed + "; " + d.describeConfounding(versions)}
}

// versionName names the column of versions. It gives way to one of the user's.
func (d *Directory) versionName() string {
	taken := d.Outline.ColumnNames()
	name := "version"
	for slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(other, name) }) {
		name = "source_" + name
	}
	return name
}

// ColumnNames returns the columns that an analysis of the runs may read.
func (d *Directory) ColumnNames() []string {
	if d.Versions().Runs == nil {
		return d.Outline.ColumnNames()
	}
	return append(d.Outline.ColumnNames(), d.versionName())
}

// versionColumn numbers the version of some runs from 1.
func (d *Directory) versionColumn(versions store.Versions, runs []int32) *results.Column {
	column := &results.Column{Name: d.versionName(), Numbers: make([]float64, len(runs))}
	for row, i := range runs {
		column.Numbers[row] = float64(versions.Of(d.Outcome(int(i))) + 1)
	}
	return column
}

// maxLevelsShown is the number of confounded levels that a warning names.
const maxLevelsShown = 6

// describeConfounding names the levels that lack the runs of some version.
func (d *Directory) describeConfounding(versions store.Versions) string {
	runs := d.Finished()
	var lopsided []string
	for _, column := range d.Table(runs).Columns {
		if !d.Spec.HasFactor(column.Name) {
			continue
		}
		for level, had := range d.versionsByLevel(versions, column, runs) {
			if len(had) > 0 && len(had) < len(versions.Runs) {
				slices.Sort(had)
				numbers := strings.ReplaceAll(strings.Trim(fmt.Sprint(had), "[]"), " ", " and ")
				lopsided = append(lopsided, fmt.Sprintf("%s=%s has only version %s", column.Name, column.Levels[level], numbers))
			}
		}
	}
	if lopsided == nil {
		return "every level has runs of every version, so the change favours a level only as far as " +
			"their shares differ; for a clean result, run again in a new directory"
	}
	if more := len(lopsided) - maxLevelsShown; more > 0 {
		lopsided = append(lopsided[:maxLevelsShown], fmt.Sprintf("and %d more", more))
	}
	return "the versions are confounded with levels (" + strings.Join(lopsided, "; ") +
		"), so a difference between levels may be the change's doing; run again in a new directory"
}

// versionsByLevel lists the versions, from 1, that made the runs of each level of a factor.
func (d *Directory) versionsByLevel(versions store.Versions, factor *results.Column, runs []int32) [][]int {
	had := make([][]int, len(factor.Levels))
	for row, i := range runs {
		level := factor.Codes[row]
		version := versions.Of(d.Outcome(int(i))) + 1
		if level >= 0 && !slices.Contains(had[level], version) {
			had[level] = append(had[level], version)
		}
	}
	return had
}
