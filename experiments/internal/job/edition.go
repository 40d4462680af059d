package job

import (
	"cmp"
	"path/filepath"

	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/experiments/internal/sweep"
	"github.com/doelab/doelab/internal/advice"
)

// A built-in study may be designed anew between releases. Its user cannot undo that change,
// so a directory that an earlier edition began goes on with that edition.

// Edition returns the experiment that the directory of the options can go on with. That is
// e, unless the directory holds an earlier edition of e's study.
func Edition(e *setup.Experiment, o sweep.Options) *setup.Experiment {
	part := Part{e, cmp.Or(o.Dir, e.Plan.DefaultDir())}
	return cmp.Or(earlierEdition([]Part{part}, o), e)
}

// earlierEdition returns the first of a file's parts as a directory of theirs has it, or nil
// if today's edition will do.
func earlierEdition(parts []Part, o sweep.Options) *setup.Experiment {
	e := parts[0].Experiment
	if !e.IsStudy || method(e).IgnoresDesign {
		return nil
	}
	for _, part := range parts {
		stored, conflicts := store.Conflicting(part.Dir, &part.Plan.Outline, part.Runner.Identity())
		sameStudy := filepath.Base(stored.Source) == e.File.Source && stored.Profile == e.File.Profile
		if !conflicts || !sameStudy {
			continue
		}
		earlier, err := setup.Parse(e.File.Source, stored.Text, e.Options)
		if err != nil {
			return nil // the sweep will show the conflict
		}
		o.Warn.Tell("%s holds an earlier edition of the study %s, and goes on with that; "+
			"for today's, choose another directory with %v", parts[0].Dir, e.File.Source, advice.Dir.To("DIR"))
		return earlier
	}
	return nil
}
