package report

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// ErrReplacesInput is the cause when [Report.Write] refuses to touch one of [Report.Inputs].
var ErrReplacesInput = errors.New("the outputs would replace")

// checkInputs refuses a directory in which writing the files, or removing those of an
// earlier analysis, would hit an input. Files are compared, since a link or another
// spelling gives the same file many names.
func (r *Report) checkInputs(dir string, files []file) error {
	if len(r.Inputs) == 0 {
		return nil
	}
	earlier, _ := os.ReadFile(filepath.Join(dir, indexFile)) // there may be none
	paths := append(strings.Split(string(earlier), "\n"), indexFile)
	for _, f := range files {
		paths = append(paths, f.path)
	}
	var touched []fs.FileInfo
	for _, path := range paths {
		if info, err := os.Stat(filepath.Join(dir, path)); err == nil {
			touched = append(touched, info)
		}
	}
	for _, path := range r.Inputs {
		input, err := os.Stat(path)
		if path == "-" {
			path = "the file on standard input"
			input, err = os.Stdin.Stat()
		}
		for _, output := range touched {
			if err == nil && os.SameFile(input, output) {
				return fmt.Errorf("%w %s itself; choose another directory with AnalyzeOptions.Dir", ErrReplacesInput, path)
			}
		}
	}
	return nil
}
