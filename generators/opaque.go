package generators

import (
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"os"
	"sync"

	"github.com/doelab/doelab/internal/textfile"
	"github.com/doelab/doelab/solver"
)

// File describes a file of any format by its bytes, for a user's program or
// function. It has no Input and no features. If the file holds one scheduling
// instance, [Instance.Load] reads that, once; otherwise Load says why it cannot.
func File(path string) (Instance, error) { return FileWithLayout(path, Detect) }

// FileWithLayout is [File] for a flowshop matrix whose layout is ambiguous.
func FileWithLayout(path string, layout Layout) (Instance, error) {
	if _, err := ParseLayout(string(layout)); err != nil {
		return Instance{}, err
	}
	sum, err := fileChecksum(path)
	if err != nil {
		return Instance{}, err
	}
	load := sync.OnceValues(func() (solver.Instance, error) { return loadFile(path, layout, sum) })
	return Instance{Name: textfile.Stem(path), Path: path, Checksum: sum, load: load}, nil
}

// Named describes an instance by its name alone. If that is a benchmark's, such
// as ta001, [Instance.Load] gives its data; otherwise Load says why it cannot.
func Named(name string) Instance {
	load := sync.OnceValues(func() (solver.Instance, error) {
		benchmark, ok := Benchmark(name)
		if !ok {
			return nil, fmt.Errorf("%q is only a name, with no data to load; use a file, or ta001 to ta120", name)
		}
		return benchmark.Load()
	})
	return Instance{Name: name, load: load}
}

func fileChecksum(path string) (string, error) {
	f, err := textfile.Open(path, math.MaxInt64)
	if err != nil {
		return "", err
	}
	defer f.Close()
	h := sha256.New()
	if _, err := io.Copy(h, f); err != nil {
		return "", &os.PathError{Op: "reading", Path: path, Err: err}
	}
	return spellSum(h), nil
}

// loadFile reads the one instance of a file whose bytes had the checksum sum.
func loadFile(path string, layout Layout, sum string) (solver.Instance, error) {
	now, err := fileChecksum(path)
	if err != nil {
		return nil, err
	}
	if now != sum {
		return nil, changedError(path)
	}
	set, err := readFile(path, layout)
	if err != nil {
		return nil, fmt.Errorf("cannot load a scheduling instance: %w", err)
	}
	if len(set) > 1 {
		return nil, textfile.Errorf(path, 0, "it holds %d instances, not one; read them with generators.Open", len(set))
	}
	return set[0].Load()
}

func changedError(path string) error {
	return fmt.Errorf("%s has changed since the experiment started; restore it", path)
}
