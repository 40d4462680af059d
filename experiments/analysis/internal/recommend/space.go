package recommend

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
)

// A space is the combinations of the controllable factors' levels, and which are allowed.
type space struct {
	factors []anova.Factor
	// allows is nil if there is no rule.
	allows func(levels map[string]string) bool
}

func spaceOf(m *fit.Model) space {
	return space{m.Controllable(), cmp.Or(m.Options.Candidates, &option.Candidates{}).Allows}
}

func codesKey(codes []int32) string {
	key := make([]byte, 0, 2*len(codes))
	for _, code := range codes {
		key = binary.AppendVarint(key, int64(code))
	}
	return string(key)
}

func (s space) levelsOf(codes []int32) []string {
	levels := make([]string, len(codes))
	for f, code := range codes {
		if code != anova.Inactive {
			levels[f] = s.factors[f].Levels[code]
		}
	}
	return levels
}

// named returns the levels of the factors that apply, by their names.
func (s space) named(levels []string) map[string]string {
	named := make(map[string]string, len(levels))
	for f, level := range levels {
		if level != "" {
			named[s.factors[f].Name] = level
		}
	}
	return named
}

// settle returns a combination without the factors that do not apply, and whether it is allowed.
func (s space) settle(codes []int32) ([]int32, bool) {
	if s.allows == nil {
		return codes, true
	}
	levels := s.named(s.levelsOf(codes))
	if !s.allows(levels) {
		return nil, false
	}
	settled := slices.Clone(codes)
	for f, factor := range s.factors {
		if levels[factor.Name] == "" {
			settled[f] = anova.Inactive
		}
	}
	return settled, true
}

// sizes returns each factor's number of codes. One that never applies has the one code Inactive.
func (s space) sizes() (sizes []int, combinations float64) {
	combinations = 1
	for _, f := range s.factors {
		sizes = append(sizes, max(1, len(f.Levels)))
		combinations *= float64(max(1, len(f.Levels)))
	}
	return sizes, combinations
}

// filled returns a combination in which each factor has a level, if it has any: its
// first, where it had none.
func (s space) filled(combination []int32) []int32 {
	codes := slices.Clone(combination)
	for f, factor := range s.factors {
		codes[f] = min(max(0, codes[f]), int32(len(factor.Levels))-1)
	}
	return codes
}

// isForbidden reports whether a treatment is forbidden once one factor's level is changed.
func (s space) isForbidden(treatment []int32, f, code int) bool {
	codes := s.filled(treatment)
	codes[f] = int32(code)
	_, allowed := s.settle(codes)
	return !allowed
}

// codesAt returns the treatment of a row.
func codesAt(factors []anova.Factor, row int32) []int32 {
	codes := make([]int32, len(factors))
	for f, factor := range factors {
		codes[f] = factor.Codes[row]
	}
	return codes
}
