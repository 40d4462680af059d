package generators

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/textfile"
)

// A FileError is a fault in an instance or solution file; find it with
// [errors.As]. Its fields are:
//
//	File string // the path
//	Line int    // counted from 1, or 0 for the whole file
//	Err  error  // what is wrong, and the remedy
type FileError = textfile.Error

// maxFileBytes is the largest instance file.
const maxFileBytes = 128 << 20

// A Layout says what the rows of a bare flowshop matrix are.
type Layout string

// The layouts.
const (
	Detect      Layout = ""
	JobRows     Layout = "job-rows"
	MachineRows Layout = "machine-rows"
)

// Layouts returns the names of the layouts that can be asked for.
func Layouts() []string { return []string{string(JobRows), string(MachineRows)} }

// ParseLayout reads a layout's name. The empty name is [Detect].
func ParseLayout(name string) (Layout, error) {
	if Layout(name) == Detect || slices.Contains(Layouts(), name) {
		return Layout(name), nil
	}
	return "", suggest.Unknown("layout", name, Layouts())
}

// Open returns the instances that a reference names: every one in a file, one
// of several as FILE:NAME or FILE:3, or a benchmark instance such as ta001.
func Open(reference string, layout Layout) ([]Instance, error) {
	if _, err := ParseLayout(string(layout)); err != nil {
		return nil, err
	}
	if _, err := os.Stat(reference); err == nil {
		return readFile(reference, layout)
	}
	if in, ok := Benchmark(reference); ok {
		return []Instance{in}, nil
	}
	colon := strings.LastIndex(reference, ":")
	if colon <= len(filepath.VolumeName(reference)) {
		return nil, fmt.Errorf("%s: %w; name an instance file, FILE:NAME, or ta001 to ta120", reference, fs.ErrNotExist)
	}
	path, wanted := reference[:colon], reference[colon+1:]
	set, err := readFile(path, layout)
	if err != nil {
		return nil, err
	}
	var names []string
	for i, in := range set {
		if strings.EqualFold(in.Name, wanted) || strconv.Itoa(i+1) == wanted {
			return set[i : i+1], nil
		}
		names = append(names, in.Name)
	}
	return nil, textfile.Errorf(path, 0, "no instance %q among its %d; %s", wanted, len(set), suggest.Hint(wanted, names))
}

func readFile(path string, layout Layout) ([]Instance, error) {
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	if err := checkForeign(path, text); err != nil {
		return nil, err
	}
	return kindOfText(text).read(path, text, layout)
}

// Write saves an instance in dir, as its name with ".txt", and returns the path.
func Write(dir string, in Instance) (string, error) {
	if in.Name != filepath.Base(in.Name) {
		return "", fmt.Errorf("%s cannot be a file name", cmp.Or(in.Name, "an empty name"))
	}
	data, err := in.Load()
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, in.Name+".txt")
	return path, atomicfile.Write(path, func(w io.Writer) error {
		_, err := data.WriteTo(w)
		return err
	})
}
