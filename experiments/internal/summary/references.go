package summary

import (
	"fmt"
	"slices"

	"github.com/doelab/doelab/experiments/internal/reference"
)

// References returns each instance's value of a reference, or nil if it is not fixed.
// The file that the experiment names is read as it is now; the values in the manifest
// stand in for it only when it is not found.
func (d *Directory) References(from reference.Reference) ([]float64, error) {
	if !d.isOwnFile(from) {
		return d.Outline.References(from)
	}
	path := d.Locate(from.Name)
	if path == "" {
		return d.Outline.References(from)
	}
	names := make([]string, len(d.Instances))
	for i, in := range d.Instances {
		names[i] = in.Name
	}
	return reference.ReadFile(path, names)
}

func (d *Directory) isOwnFile(from reference.Reference) bool {
	return from.Kind == reference.File && from.Name == d.Spec.Analysis.Reference
}

// referenceWarnings say when the file of references and the manifest's copy part ways.
func (w *draft) referenceWarnings() []string {
	if !w.isOwnFile(w.reference) {
		return nil
	}
	if w.Locate(w.reference.Name) == "" {
		return []string{fmt.Sprintf("%s was not found beside the experiment file, so the references are those "+
			"that it had at the last run; for others, give the file's path as the reference", w.reference.Name)}
	}
	stored, _ := w.Outline.References(w.reference) // the manifest has them
	now, _ := w.References(w.reference)            // the table of runs was made with them
	if slices.Equal(stored, now) {
		return nil
	}
	return []string{w.reference.Name + " has been edited since the last run; its new values are used"}
}
