package setup

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/textfile"
)

// maxFileBytes is the largest experiment file.
const maxFileBytes = 1 << 20

// A Library is the built-in studies: the TOML files in the folder "studies".
type Library struct{ Files fs.FS }

// A Study is an entry of a library.
type Study struct {
	Name string
	spec.Listing
}

func (l Library) names() []string {
	entries, _ := fs.ReadDir(l.Files, "studies") // embedded, so it is there
	var names []string
	for _, entry := range entries {
		names = append(names, strings.TrimSuffix(entry.Name(), ".toml"))
	}
	return names
}

// Text returns the experiment file of a study.
func (l Library) Text(name string) (string, error) {
	text, err := fs.ReadFile(l.Files, "studies/"+name+".toml")
	if err != nil {
		return "", suggest.Unknown("study", name, l.names())
	}
	return string(text), nil
}

// Studies lists the library.
func (l Library) Studies() ([]Study, error) {
	var studies []Study
	for _, name := range l.names() {
		text, err := l.Text(name)
		if err != nil {
			return nil, err
		}
		listing, err := spec.List(name, text)
		if err != nil {
			return nil, err
		}
		studies = append(studies, Study{name, listing})
	}
	return studies, nil
}

// LoadStudy loads a study, even where a file has its name.
func (l Library) LoadStudy(name string, o Options) (*Experiment, error) {
	text, err := l.Text(name)
	if err != nil {
		return nil, err
	}
	e, err := Parse(name, text, o)
	if err != nil {
		return nil, err
	}
	e.IsStudy = true
	return e, nil
}

// Load reads an experiment file or, if there is no such file, a study.
func (l Library) Load(reference string, o Options) (*Experiment, error) {
	info, statErr := os.Stat(reference)
	isFile := statErr == nil && !info.IsDir()
	if !isFile && slices.Contains(l.names(), reference) {
		return l.LoadStudy(reference, o)
	}
	if isBareWord := filepath.Ext(reference) == "" && filepath.Base(reference) == reference; statErr != nil && isBareWord {
		return nil, fmt.Errorf("%q is neither a file nor a built-in study; %s", reference, suggest.Hint(reference, l.names()))
	}
	text, err := textfile.Read(reference, maxFileBytes)
	if err != nil {
		return nil, err
	}
	return Parse(reference, text, o)
}
