package plan

import (
	"cmp"
	"maps"
	"slices"
)

// A Version is the content of the files that a sweep's runs are made from. Files go
// by their paths from the experiment file, so that a project may move.
type Version struct {
	// Program is the checksum of a command's program, which is all that the first
	// release recorded. ProgramName is its key in Files.
	Program     string `json:"program,omitempty"`
	ProgramName string `json:"program_name,omitempty"`
	// Files has each file's checksum, or [MissingFile].
	Files map[string]string `json:"files,omitempty"`
	// Matches lists the files of each entry of [solver] sources.
	Matches map[string][]string `json:"matches,omitempty"`
}

// MissingFile is the checksum of a file that earlier runs had, and that has gone.
const MissingFile = "missing"

// IsEmpty reports whether the version says nothing.
func (v Version) IsEmpty() bool { return v.Program == "" && len(v.Files) == 0 }

// Differences names the files in which two versions differ, bar the solver's outputs.
// A file that only one of them uses, such as that of a new level, is no difference.
func (v Version) Differences(other Version, outputs map[string]bool) []string {
	differing := map[string]bool{}
	if v.Program != "" && other.Program != "" && v.Program != other.Program {
		differing[cmp.Or(v.ProgramName, other.ProgramName, "the program")] = true
	}
	for name, sum := range v.Files {
		if theirs, ok := other.Files[name]; ok && theirs != sum {
			differing[name] = true
		}
	}
	for entry, ours := range v.Matches {
		theirs, ok := other.Matches[entry]
		if !ok {
			continue
		}
		for _, name := range slices.Concat(ours, theirs) {
			_, inOurs := slices.BinarySearch(ours, name)
			_, inTheirs := slices.BinarySearch(theirs, name)
			if inOurs != inTheirs {
				differing[name] = true
			}
		}
	}
	maps.DeleteFunc(differing, func(name string, _ bool) bool { return outputs[name] })
	return slices.Sorted(maps.Keys(differing))
}

// Absorb adds what another version, which does not differ, knows.
func (v *Version) Absorb(other Version) {
	v.Program = cmp.Or(v.Program, other.Program)
	v.ProgramName = cmp.Or(v.ProgramName, other.ProgramName)
	if v.Files == nil {
		v.Files = map[string]string{}
	}
	if v.Matches == nil {
		v.Matches = map[string][]string{}
	}
	maps.Copy(v.Files, other.Files)
	maps.Copy(v.Matches, other.Matches)
}
