// Package store keeps the record of an experiment in its run directory.
//
// The record is a manifest, which describes the experiment, and logs of finished
// runs. A [Store] holds what it needs of those in memory, in one dense array by
// run, so that millions of runs fit. It knows what has been run, and nothing of
// what should run next.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/results"
)

// A Store is an experiment's outline with the runs that it has so far.
type Store struct {
	*plan.Outline
	Path string
	// Hosts are the machines that made the runs.
	Hosts []results.Host
	// Damage lists the lines of the logs that could not be read.
	Damage []results.Damage
	// Unplanned counts the records that are of no run of the plan.
	Unplanned int

	manifest manifest
	// outcomes is indexed by run, and responses by response and run.
	outcomes  []Outcome
	responses [][]float64
	// reasons says why some of the runs failed, by run.
	reasons map[int]string
	records int
}

// An Outcome is what is kept in memory of a record.
type Outcome struct {
	Status Status
	// Host is an index into [Store.Hosts].
	Host                  uint16
	Objective, CPUSeconds float64
	// Finished is in Unix microseconds.
	Finished int64
}

// A Status is a [results.Status] in one byte.
type Status uint8

// The states of a run.
const (
	Pending Status = iota
	Succeeded
	Failed
	TimedOut
)

var statusNames = []results.Status{Succeeded: results.OK, Failed: results.Failed, TimedOut: results.Timeout}

func (s Status) String() string { return string(statusNames[s]) }

// IsFailure reports whether a run failed or timed out.
func (s Status) IsFailure() bool { return s == Failed || s == TimedOut }

// ErrorNote is the note of a record that says why its run did not succeed.
const ErrorNote = "error"

// maxReasons is the number of failure messages that are kept for showing.
const maxReasons = 5

// Open reads a run directory. It takes no lock and writes nothing, so it is safe
// while the experiment runs.
func Open(dir string) (*Store, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	outline, err := m.outline()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(dir, manifestFile), err)
	}
	return read(dir, outline, m)
}

// Resume reads the runs that dir has of an experiment, and refuses a directory
// that holds runs of another. It writes nothing. The warnings are about changes
// that may or may not matter.
func Resume(dir string, outline *plan.Outline, solver plan.Identity) (s *Store, warnings []string, err error) {
	s, err = read(dir, outline, newManifest(outline, solver))
	if err != nil || s.records == 0 {
		return s, nil, err
	}
	earlier, err := readManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, fmt.Errorf("%s: %w: it has logs but no %s; restore that file, "+
			"or choose another directory with RunOptions.Dir", dir, ErrConflict, manifestFile)
	}
	if err != nil {
		return nil, nil, err
	}
	s.manifest, err = s.manifest.following(earlier, dir)
	if err != nil {
		return nil, nil, err
	}
	if earlier.Program != solver.Program && earlier.Program != "" && solver.Program != "" {
		warnings = append(warnings, "the program has changed since the runs in "+dir+
			" were made; if its results have too, start afresh with RunOptions.Dir")
	}
	return s, warnings, nil
}

// SaveManifest describes the experiment in the directory.
func (s *Store) SaveManifest() error { return s.manifest.write(s.Path) }

// CreateLog starts a log of this process's own.
func (s *Store) CreateLog(host results.Host) (*results.Log, error) {
	return results.CreateLog(filepath.Join(s.Path, spec.LogsDir), host)
}

// read matches the records in dir to the outline's runs, by their content.
func read(dir string, outline *plan.Outline, m manifest) (*Store, error) {
	runs := outline.Runs.Len()
	s := &Store{Outline: outline, Path: dir, manifest: m, outcomes: make([]Outcome, runs), reasons: map[int]string{}}
	for range outline.Responses {
		s.responses = append(s.responses, slices.Repeat([]float64{math.NaN()}, runs))
	}
	finder := newFinder(outline)
	damage, err := results.Scan(filepath.Join(dir, spec.LogsDir), func(r *results.Record, host results.Host) {
		s.records++
		if i, planned := finder.find(r); planned {
			s.Keep(i, r, host)
		} else {
			s.Unplanned++
		}
	})
	if err != nil {
		return nil, err
	}
	s.Damage = damage
	return s, nil
}

// Keep notes the record of run i. Where a run has several, its first success
// counts, or else its last failure.
func (s *Store) Keep(i int, r *results.Record, host results.Host) {
	if s.outcomes[i].Status == Succeeded {
		return
	}
	h := slices.Index(s.Hosts, host)
	if h < 0 {
		h = len(s.Hosts)
		s.Hosts = append(s.Hosts, host)
	}
	status := Status(max(int(Succeeded), slices.Index(statusNames, r.Status)))
	s.outcomes[i] = Outcome{status, uint16(h), r.Objective, r.CPUSeconds, r.Finished.UnixMicro()}
	for k, name := range s.Responses {
		if x, ok := r.Responses[name]; ok {
			s.responses[k][i] = x
		}
	}
	delete(s.reasons, i)
	if status != Succeeded && len(s.reasons) < maxReasons {
		s.reasons[i] = r.Notes[ErrorNote]
	}
}

// Outcome returns how run i ended.
func (s *Store) Outcome(i int) Outcome { return s.outcomes[i] }

// Response returns response k of every run, by run. It is not to be changed.
func (s *Store) Response(k int) []float64 { return s.responses[k] }

// Finished returns the runs that have a record, in plan order.
func (s *Store) Finished() []int32 {
	runs := []int32{} // not nil, which would pick every row
	for i, o := range s.outcomes {
		if o.Status != Pending {
			runs = append(runs, int32(i))
		}
	}
	return runs
}

// HasSuccess reports whether any run has succeeded.
func (s *Store) HasSuccess() bool {
	return slices.ContainsFunc(s.outcomes, func(o Outcome) bool { return o.Status == Succeeded })
}

// SomeFailures describes the first few runs that failed or timed out.
func (s *Store) SomeFailures() []string {
	var failures []string
	for _, i := range slices.Sorted(maps.Keys(s.reasons)) {
		failures = append(failures, s.Describe(i)+": "+s.reasons[i])
	}
	return failures
}

// Scan reads the logs again, for what is not kept in memory. It visits the record
// that counts of each finished run.
func (s *Store) Scan(visit func(i int, r *results.Record)) error {
	finder := newFinder(s.Outline)
	_, err := results.Scan(filepath.Join(s.Path, spec.LogsDir), func(r *results.Record, _ results.Host) {
		i, planned := finder.find(r)
		if planned && r.Finished.UnixMicro() == s.outcomes[i].Finished {
			visit(i, r)
		}
	})
	return err
}

// A finder finds the run of a record.
type finder struct {
	runs      *doe.Plan
	instances map[string]int
	// treatments remembers each key's number, or -1 if the design has none such.
	treatments map[string]int
}

func newFinder(o *plan.Outline) *finder {
	f := &finder{runs: o.Runs, instances: map[string]int{}, treatments: map[string]int{}}
	for i, in := range o.Instances {
		f.instances[in.Name] = i
	}
	return f
}

func (f *finder) find(r *results.Record) (i int, planned bool) {
	instance, known := f.instances[r.Instance]
	treatment := f.treatment(r.Treatment)
	if !known || treatment < 0 {
		return 0, false
	}
	return f.runs.Index(doe.Run{Instance: instance, Treatment: treatment, Replicate: r.Replicate - 1})
}

func (f *finder) treatment(key string) int {
	if t, seen := f.treatments[key]; seen {
		return t
	}
	t, found := f.runs.Design.Find(key)
	if !found {
		t = -1
	}
	f.treatments[strings.Clone(key)] = t // the key is part of a whole line, which can then be freed
	return t
}
