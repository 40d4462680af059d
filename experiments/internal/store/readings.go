package store

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/printed"
	"github.com/doelab/doelab/results"
)

// Doubts returns the numbers of a record that have several readings, by name.
func Doubts(r *results.Record) (doubts map[string]printed.Doubt) {
	for note, text := range r.Notes {
		var d printed.Doubt
		if name, ok := strings.CutPrefix(note, spec.DoubtNote); ok && json.Unmarshal([]byte(text), &d) == nil {
			if doubts == nil {
				doubts = map[string]printed.Doubt{}
			}
			doubts[name] = d
		}
	}
	return doubts
}

// settle reads a record's doubtful numbers as the key numbers now says, so that adding it
// costs no run. It returns nil if one does not fit that notation: its run is to be made again.
func (s *Store) settle(r *results.Record) *results.Record {
	doubts := Doubts(r)
	if doubts == nil || s.Spec.Solver.Numbers == "" {
		return r
	}
	s.hasSettled = true
	settled := *r
	settled.Responses = maps.Clone(r.Responses)
	for name, d := range doubts {
		x, fits := d.Under[printed.Notation(s.Spec.Solver.Numbers)]
		switch {
		case !fits:
			return nil
		case name == spec.ObjectiveColumn:
			settled.Objective = x
		default:
			settled.Responses[name] = x
		}
	}
	return &settled
}

// isSettled reports whether the key numbers has decided doubts, and so may be new to the
// directory. The records of another build may have wrong readings and no note of them.
func (s *Store) isSettled() bool {
	return s.hasSettled && !slices.ContainsFunc(s.Hosts, func(h results.Host) bool { return h.Build != s.Hosts[0].Build })
}

// hasRemarks reports whether a success has one of the notes that a report tells of.
func hasRemarks(r *results.Record) bool {
	for note := range r.Notes {
		if note == spec.KeptNote || note == spec.UnprintedNote || strings.HasPrefix(note, spec.DoubtNote) {
			return true
		}
	}
	return false
}
