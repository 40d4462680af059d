package plan

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/instancetable"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

var (
	sizeInFormula = regexp.MustCompile(`\b[nm]\b`)
	sizeInCommand = regexp.MustCompile(`\{[nm]\}`)
)

// openForUser describes a file for a user's solver. doelab reads it only if it
// needs the size from it.
func (s section) openForUser(path string, layout generators.Layout) ([]generators.Instance, error) {
	file, err := generators.FileWithLayout(path, layout)
	if err != nil {
		return nil, err
	}
	if s.needsSize() {
		read, err := generators.Open(path, layout)
		if err != nil || len(read) > 1 {
			return nil, s.at.Errorf("the experiment uses n or m, and doelab cannot read them from %s; "+
				"give them with features or features_pattern", path)
		}
		file.Features = read[0].Features
	}
	return []generators.Instance{file}, nil
}

// needsSize reports whether the experiment uses n or m, and gives them nowhere.
func (s section) needsSize() bool {
	formulas := s.file.Solver.Budget + " " + strings.Join(s.file.Analysis.By, " ")
	command := s.file.Solver.Templates()
	if !sizeInFormula.MatchString(formulas) && !sizeInCommand.MatchString(command) {
		return false
	}
	setsSize := func(v spec.Setting) bool { return v.Name == "n" || v.Name == "m" }
	return !s.GivesFeatures() && !slices.ContainsFunc(s.file.Settings(), setsSize)
}

// addFeatures gives instances the features in their names and in a table.
func (s section) addFeatures(set []generators.Instance) error {
	if s.FeaturesPattern != "" {
		if err := featuresFromNames(set, s.FeaturesPattern); err != nil {
			return s.at.At("features_pattern").Wrap(err)
		}
	}
	if s.Features != "" {
		if err := featuresFromTable(set, s.file.Path(s.Features)); err != nil {
			return s.at.At("features").Wrap(err)
		}
	}
	for _, f := range set[0].Features {
		if slices.Contains(spec.FixedColumns, f.Name) || slices.Contains(spec.RunVariables, f.Name) {
			return s.at.Errorf("%s cannot name a feature; rename it", f.Name)
		}
	}
	return nil
}

func setFeature(in *generators.Instance, name, value string) error {
	value = number.Canonical(value)
	known := in.Feature(name)
	switch {
	case value == "":
		return fmt.Errorf("instance %s has no value of %s; give it one", in.Name, name)
	case known == "":
		in.Features = append(slices.Clone(in.Features), generators.Feature{Name: name, Value: value})
	case known != value:
		return fmt.Errorf("instance %s has %s = %s, not %s; correct that, or rename the feature",
			in.Name, name, known, value)
	}
	return nil
}

// featuresFromNames takes a feature from each named group of a pattern.
func featuresFromNames(set []generators.Instance, pattern string) error {
	re, err := regexp.Compile(pattern)
	if err != nil {
		return err
	}
	if cmp.Or(re.SubexpNames()...) == "" {
		return fmt.Errorf(`%s has no named group; write each feature like (?P<n>\d+)`, pattern)
	}
	for i, in := range set {
		name := filepath.Base(cmp.Or(in.Path, in.Name))
		match := re.FindStringSubmatch(name)
		if match == nil {
			return fmt.Errorf("%s does not match %s; correct the pattern", name, pattern)
		}
		for group, feature := range re.SubexpNames() {
			if feature == "" {
				continue
			}
			if err := setFeature(&set[i], feature, match[group]); err != nil {
				return err
			}
		}
	}
	return nil
}

// featuresFromTable reads a table with a row for each instance.
func featuresFromTable(set []generators.Instance, path string) error {
	reader, err := results.OpenTable(path, results.ReadOptions{})
	if err != nil {
		return err
	}
	defer reader.Close()
	table, err := reader.Read(reader.Header, nil, 0)
	if err != nil {
		return err
	}
	naming := instancetable.NamingColumn(reader.Header)
	index := instancetable.NewIndex(table.Columns[naming], path)
	features := slices.Concat(table.Columns[:naming], table.Columns[naming+1:])
	for i, in := range set {
		row, err := index.Row(in.Name)
		if err != nil {
			return err
		}
		for _, feature := range features {
			if err := setFeature(&set[i], feature.Name, feature.Text(row)); err != nil {
				return err
			}
		}
	}
	return nil
}
