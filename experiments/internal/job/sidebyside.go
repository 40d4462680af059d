package job

import (
	"cmp"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/sweep"
	"github.com/doelab/doelab/experiments/report"
)

// drawSideBySide draws the figure that a file may ask for. The outcomes end with those of
// the file's main experiment and its parts. A fault is only a warning, since each has its report.
func drawSideBySide(outcomes []Outcome, o sweep.Options) {
	first := len(outcomes) - 1
	for first >= 0 && outcomes[first].Part.File.Part != "" {
		first--
	}
	if first < 0 || outcomes[first].Part.File.SideBySide == nil {
		return
	}
	main := outcomes[first].Part
	wanted := main.File.SideBySide
	var sides []report.Side
	for _, outcome := range outcomes[first:] {
		part := cmp.Or(outcome.Part.File.Part, spec.MainPart)
		sides = append(sides, report.Side{Name: cmp.Or(wanted.Names[part], part), Report: outcome.Report})
	}
	path, err := report.WriteSideBySide(main.Dir, wanted.Factors, sides, main.File.Plots)
	switch {
	case err != nil:
		o.Warn.Tell("the parts are not drawn side by side: %v", err)
	case path != "":
		o.Note.Tell("The parts are side by side in %s", path)
	}
}
