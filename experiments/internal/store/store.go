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

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
	"github.com/doelab/doelab/solver/command"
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

	// manifest describes the outline, and earlier is the one that the directory had.
	manifest, earlier manifest
	history           history
	// current is the index in the history of the version whose records are being kept.
	current int
	// outcomes is indexed by run, and responses by response and run.
	outcomes  []Outcome
	responses [][]float64
	// reasons says why some of the runs failed, by run.
	reasons map[int]string
	records int

	// These are for a tuning. seconds is the time that each run took. stale says that the
	// directory's batches are of another tuning, which made no run.
	end     ending
	seconds map[int]float64
	stale   bool
}

// An Outcome is what is kept in memory of a record.
type Outcome struct {
	Status Status
	// Rejected is set for a failure by which the program turned the treatment down.
	Rejected bool
	// Host is an index into [Store.Hosts].
	Host uint16
	// Version is for [Versions.Of].
	Version               uint32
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
	if outline.IsTuning() { // the factorial that follows it names the files of the experiment's folder
		outline.Base, err = filepath.Abs(filepath.Join(dir, m.Project))
		if err != nil {
			return nil, err
		}
	}
	return read(dir, outline, m, outline.IsTuning())
}

// Resume reads the runs that dir has of an experiment, and refuses a directory
// that holds runs of another. It adds a tuning's batches to the outline, and writes
// nothing. [Store.SetVersion] comes next.
func Resume(dir string, outline *plan.Outline, solver plan.Identity) (*Store, error) {
	earlier, unread := readManifest(dir)
	current := newManifest(outline, solver)
	hasBatches := false
	if outline.IsTuning() && unread == nil {
		_, conflict := current.following(earlier, dir)
		hasBatches = conflict == nil
	}
	empty := *outline
	s, err := read(dir, outline, earlier, hasBatches)
	if err != nil {
		return nil, err
	}
	if hasBatches && s.records == 0 && earlier.Spec.Tuning.Budget() != outline.Spec.Tuning.Budget() {
		*outline = empty // nothing binds it to the batch of another budget
		hasBatches = false
		s, err = read(dir, outline, earlier, hasBatches)
		if err != nil {
			return nil, err
		}
	}
	s.manifest = current
	s.stale = outline.IsTuning() && !hasBatches
	if outline.HasReferenceFile() || outline.IsTuning() {
		s.manifest.Project = pathFrom(dir, outline.Base)
	}
	if s.records == 0 {
		return s, nil
	}
	if errors.Is(unread, fs.ErrNotExist) { // another shard may have set the directory up meanwhile
		earlier, unread = readManifest(dir)
	}
	if errors.Is(unread, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w: it has logs but no %s; restore that file, "+
			"or choose another directory with RunOptions.Dir", dir, ErrConflict, manifestFile)
	}
	if unread != nil {
		return nil, unread
	}
	s.manifest, err = s.manifest.following(earlier, dir)
	if err == nil && outline.IsTuning() {
		err = s.checkBatches()
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// SaveManifest describes the experiment in the directory.
func (s *Store) SaveManifest() error {
	if s.stale {
		if err := removeBatches(s.Path); err != nil {
			return err
		}
	}
	// The old manifest is all that knows the program of these logs.
	for _, log := range s.history.unlabelled {
		if err := label(log, plan.Version{Program: s.earlier.Program}); err != nil {
			return err
		}
	}
	if s.manifest.Version != "" {
		if _, err := saveVersion(s.logs(), s.version()); err != nil {
			return err
		}
	}
	return s.manifest.write(s.Path)
}

// CreateLog starts a log of this process's own.
func (s *Store) CreateLog(host results.Host) (*results.Log, error) {
	log, err := results.CreateLog(s.logs(), host)
	if err != nil {
		return nil, err
	}
	if err := label(log.Path(), s.version()); err != nil {
		return nil, errors.Join(err, log.Close())
	}
	return log, nil
}

// read matches the records in dir to the outline's runs, by their content.
func read(dir string, outline *plan.Outline, m manifest, withBatches bool) (*Store, error) {
	var end ending
	if withBatches {
		var err error
		end, err = readBatches(dir, outline)
		if err != nil {
			return nil, err
		}
	}
	runs := outline.Runs.Len()
	s := &Store{
		Outline:  outline,
		Path:     dir,
		manifest: m,
		earlier:  m,
		outcomes: make([]Outcome, runs),
		reasons:  map[int]string{},
		end:      end,
		seconds:  map[int]float64{},
	}
	for range outline.Responses {
		s.responses = append(s.responses, slices.Repeat([]float64{math.NaN()}, runs))
	}
	finder := newFinder(outline)
	damage, err := s.history.scan(dir, m.Program, func(r *results.Record, host results.Host, version int) {
		s.records++
		s.current = version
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
	rejected := command.IsRejection(r.Notes[ErrorNote])
	s.outcomes[i] = Outcome{status, rejected, uint16(h), uint32(s.current), r.Objective, r.CPUSeconds, r.Finished.UnixMicro()}
	for k, name := range s.Responses {
		if x, ok := r.Responses[name]; ok {
			s.responses[k][i] = x
		}
	}
	if s.IsTuning() {
		s.seconds[i], _ = number.Parse(r.Notes[SecondsNote]) // 0 if it is not known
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
