package generators

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/textfile"
	"github.com/doelab/doelab/solver"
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

// ParseLayout reads a layout's name.
func ParseLayout(name string) (Layout, error) {
	if l := Layout(name); l == Detect || l == JobRows || l == MachineRows {
		return l, nil
	}
	return "", suggest.Unknown("layout", name, []string{string(JobRows), string(MachineRows)})
}

// Open returns the instances that a reference names: every one in a file, one
// of several as FILE:NAME or FILE:3, or a benchmark instance such as ta001.
func Open(reference string, layout Layout) ([]Instance, error) {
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

// A parsed instance has the name that its file gives it, if any.
type parsed struct {
	name string
	data solver.Instance
	// upperBound is the best makespan that the file states, or 0.
	upperBound int
}

func readFile(path string, layout Layout) ([]Instance, error) {
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	if strings.Contains(text, "SSD") && setupMarker.MatchString(text) {
		in, err := describeParallel(path, text)
		return []Instance{in}, err
	}
	found, err := parseFlowshops(newScanner(path, text), layout)
	if err != nil {
		return nil, err
	}
	set := make([]Instance, len(found))
	for i, p := range found {
		n, m := p.data.Size()
		in := Instance{
			Name: p.name, Input: "flowshop", Features: sizeFeatures(n, m), Checksum: checksum(p.data),
			load: func() (solver.Instance, error) { return p.data, nil },
			cell: cell{kind: "flowshop", n: n, m: m},
		}
		if in.BestKnown = publishedValues(p.data, in.Checksum); in.BestKnown == nil && p.upperBound > 0 {
			in.BestKnown = map[string]float64{"makespan": float64(p.upperBound)}
		}
		switch {
		case len(found) == 1:
			in.Name, in.Path = textfile.Stem(path), path
		case in.Name == "":
			in.Name = fmt.Sprintf("%s-%d", textfile.Stem(path), i+1)
		}
		set[i] = in
	}
	return set, nil
}

// Write saves an instance in dir, as its name with ".txt", and returns the path.
func Write(dir string, in Instance) (string, error) {
	if in.Name != filepath.Base(in.Name) {
		return "", errors.New(in.Name + " cannot be a file name")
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
