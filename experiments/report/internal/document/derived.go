package document

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/advice"
)

// derivedFile lists what the last analysis wrote.
const derivedFile = ".derived"

// ErrReplacesInput is the cause when [Document.Write] refuses to touch one of the inputs.
var ErrReplacesInput = errors.New("the outputs would replace")

// claim notes that some files are about to be written in dir. It removes the files of an
// earlier analysis that are not among them, since they would contradict this one, and
// touches nothing else.
func claim(dir string, files []File, inputs []string) error {
	var paths []string
	for _, f := range files {
		paths = append(paths, f.Path)
	}
	list, _ := os.ReadFile(filepath.Join(dir, derivedFile)) // there may be none
	earlier := strings.Split(string(list), "\n")
	if err := checkInputs(dir, slices.Concat(earlier, paths, []string{derivedFile}), inputs); err != nil {
		return err
	}
	for _, path := range earlier {
		if !slices.Contains(paths, path) && filepath.IsLocal(path) {
			if err := os.Remove(filepath.Join(dir, path)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	return TextFile(derivedFile, strings.Join(paths, "\n")).Save(dir)
}

// checkInputs refuses to touch paths in dir if one of them is an input. Files are compared,
// since a link or another spelling gives the same file many names.
func checkInputs(dir string, paths, inputs []string) error {
	var touched []fs.FileInfo
	for _, path := range paths {
		if info, err := os.Stat(filepath.Join(dir, path)); err == nil {
			touched = append(touched, info)
		}
	}
	for _, path := range inputs {
		input, err := os.Stat(path)
		if path == "-" {
			path = "the file on standard input"
			input, err = os.Stdin.Stat()
		}
		for _, output := range touched {
			if err == nil && os.SameFile(input, output) {
				return advice.Errorf("%v %s itself; choose another directory with %v", ErrReplacesInput, path, advice.AnalyzeDir)
			}
		}
	}
	return nil
}
