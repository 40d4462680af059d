package runner

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/spec"
)

// A resultFile says which runs would write their results to the same file.
type resultFile struct {
	// sharing is the fault of two such runs at a time. It is nil if each run has its own
	// file, or none.
	sharing error
	// ofWorker says that the workers of one process have one each.
	ofWorker bool
}

// newResultFile checks the key output, which uses some placeholders.
func newResultFile(r Request, names []string) (resultFile, error) {
	s := r.File.Solver
	at := r.File.At("solver", "output")
	has := func(name string) bool { return slices.Contains(names, name) }
	within, inScratch := strings.CutPrefix(s.Stream, "{"+scratchPlaceholder+"}")
	inScratch = inScratch && offers(r, scratchPlaceholder) && filepath.IsLocal("."+within)
	switch {
	case slices.Contains([]string{"", "stdout", "stderr"}, s.Stream), inScratch:
		return resultFile{}, nil
	case s.Stream == "{instance}":
		return resultFile{}, at.Errorf(`that file is removed before each run; name another, as in output = "{scratch}/result.txt"`)
	case s.Scratch && filepath.IsLocal(s.Stream) && !has("instance"):
		return resultFile{}, nil
	}
	isUnnamed := func(v spec.Setting) bool {
		if v.Configuration != nil {
			return !has(v.Name) && !has(spec.ConfigurationFactor)
		}
		return !has(v.Name) && r.File.HasFactor(v.Name)
	}
	ofTreatment := has("treatment_id") || !slices.ContainsFunc(r.File.Settings(), isUnnamed)
	ofInstance := has("instance") || has("instance_name") || has("instance_id")
	ofReplicate := has("replicate") || r.File.Replicates == 1 && r.File.Tuning == nil
	if ofTreatment && (has("seed") || ofInstance && ofReplicate) {
		return resultFile{}, nil
	}
	return resultFile{
		sharing: at.Errorf("runs at the same time would share this file, and one might read another's result; " +
			"have the program write to {scratch}/result.txt, or add scratch = true if it writes where it starts"),
		ofWorker: has(workerPlaceholder) && offers(r, workerPlaceholder),
	}, nil
}

// check refuses a worker whose runs could meet another's in the file.
func (f resultFile) check(w Worker) error {
	if w.Divided || w.Number > 0 && !f.ofWorker {
		return f.sharing
	}
	return nil
}
