package spec

import (
	"maps"
	"slices"

	"github.com/doelab/doelab/internal/tomltree"
)

// A Setting is one place where the file gives a parameter or a variable a value.
type Setting struct {
	Name, Value string
	At          *tomltree.Node
	// Configuration is the one that it is part of, if any.
	Configuration Configuration
	// InRule is set when it is part of a rule.
	InRule bool

	// replace changes the value in the file that listed it.
	replace func(string)
}

// Settings lists the fixed values, the factors' levels, and the values of the
// configurations and rules.
func (f *File) Settings() []Setting {
	all := tableSettings(f.Solver.Fixed, f.At("solver", "fixed"))
	for _, factor := range f.Factors {
		if factor.Name == ConfigurationFactor && f.Configurations != nil {
			continue // its levels are names, not values
		}
		for i, level := range factor.Levels {
			all = append(all, Setting{
				Name:    factor.Name,
				Value:   level,
				At:      f.ItemAt(i, "factors", factor.Name),
				replace: func(value string) { factor.Levels[i] = value },
			})
		}
	}
	for i, c := range f.Configurations {
		for _, s := range tableSettings(c, f.ItemAt(i, "configurations"), NameKey) {
			s.Configuration = c
			all = append(all, s)
		}
	}
	for i, rule := range f.Solver.Rules {
		for _, s := range tableSettings(rule, f.ItemAt(i, "solver", "rules"), WhenKey) {
			s.InRule = true
			all = append(all, s)
		}
	}
	return all
}

func tableSettings(values map[string]string, at *tomltree.Node, leaveOut ...string) []Setting {
	var settings []Setting
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if slices.Contains(leaveOut, name) {
			continue
		}
		settings = append(settings, Setting{
			Name:    name,
			Value:   values[name],
			At:      at.At(name),
			replace: func(value string) { values[name] = value },
		})
	}
	return settings
}

// Variables returns the names that a formula or a command may use, given the
// features of the instances.
func (f *File) Variables(features []string) []string {
	names := slices.Concat(features, f.FactorNames())
	for _, s := range f.Settings() {
		if !slices.Contains(names, s.Name) {
			names = append(names, s.Name)
		}
	}
	return names
}

// Respelled returns a copy of the file in which each setting has the value that
// spelling gives it. An algorithm thereby turns "sbox" into its own "SBOX".
func (f *File) Respelled(spelling func(Setting) (string, error)) (*File, error) {
	respelled := f.withOwnSettings()
	for _, s := range respelled.Settings() {
		value, err := spelling(s)
		if err != nil {
			return nil, s.At.Wrap(err)
		}
		s.replace(value)
	}
	for _, factor := range respelled.Factors { // two levels may have become one
		if err := factor.checkLevels(f.At("factors", factor.Name)); err != nil {
			return nil, err
		}
	}
	return respelled, nil
}

// withOwnSettings returns a copy that shares no setting with the file.
func (f *File) withOwnSettings() *File {
	c := *f
	c.Solver.Fixed = maps.Clone(f.Solver.Fixed)
	c.Solver.Rules = cloneTables(f.Solver.Rules)
	c.Configurations = cloneTables(f.Configurations)
	c.Factors = slices.Clone(f.Factors)
	for i, factor := range c.Factors {
		c.Factors[i].Levels = slices.Clone(factor.Levels)
	}
	return &c
}

func cloneTables[Table ~map[string]string](tables []Table) []Table {
	clones := slices.Clone(tables)
	for i, table := range clones {
		clones[i] = maps.Clone(table)
	}
	return clones
}
