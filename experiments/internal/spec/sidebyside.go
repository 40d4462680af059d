package spec

import (
	"maps"
	"slices"

	"github.com/doelab/doelab/internal/suggest"
)

// SideBySide is a [side_by_side] section. It asks for one figure of the main experiment
// and its parts.
type SideBySide struct {
	Factors []string `json:"factors"`
	// Names are for the legend, by the name of the part or by MainPart.
	Names map[string]string `json:"names,omitempty"`
}

// MainPart stands for the main experiment among the names of its parts.
const MainPart = "main"

// CheckSideBySide finds the faults of a [side_by_side] section. Only a main experiment
// with parts has a use for one.
func (f *File) CheckSideBySide() error {
	if f.SideBySide == nil || f.Part != "" || len(f.Parts) == 0 {
		return nil
	}
	if len(f.SideBySide.Factors) == 0 {
		return f.At("side_by_side").Errorf(`name the factors to draw, as in factors = ["d", "T"]`)
	}
	for _, factor := range f.SideBySide.Factors {
		if !slices.Contains(f.FactorNames(), factor) {
			return f.At("side_by_side", "factors").Wrap(suggest.Unknown("factor", factor, f.FactorNames()))
		}
	}
	parts := append([]string{MainPart}, f.Parts...)
	for _, part := range slices.Sorted(maps.Keys(f.SideBySide.Names)) {
		if !slices.Contains(parts, part) {
			return f.At("side_by_side", "names", part).Wrap(suggest.Unknown("part", part, parts))
		}
	}
	return nil
}
