package store

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/internal/machine"
)

// The versions of the run directory. Only a tuning has the second, since a program that
// knows only the first would take it for a factorial. experiments/testdata has directories
// of both, which every release must open.
const (
	designFormat = 1
	tuningFormat = 2
	newestFormat = tuningFormat
)

const manifestFile = "manifest.json"

// A manifest describes a run directory's experiment in full, so that the
// directory can be analysed without the experiment file or the instances.
type manifest struct {
	Format int `json:"format"`
	spec.Document
	Build string    `json:"build"`
	Host  string    `json:"host"`
	Spec  spec.Spec `json:"experiment"`
	plan.Identity
	// Version is the ID of the files that the directory was last set up with.
	Version string `json:"version,omitempty"`
	// Project is the path from the directory to the folder of the experiment file, if
	// the analysis reads a file there or the experiment is a tuning.
	Project   string          `json:"project,omitempty"`
	Responses []string        `json:"responses,omitempty"`
	Features  []string        `json:"features"`
	Instances []plan.Instance `json:"instances"`
	// Treatments lists the design, unless it is a full factorial: the numbers of each
	// one's levels. Pairs lists the treatments of each instance, unless it has all.
	Treatments []string `json:"treatments,omitempty"`
	Pairs      []string `json:"pairs,omitempty"`
	// Retired has the content of the instances and configurations that have left the
	// experiment. Their runs are still in the logs, and count again if they return unchanged.
	Retired map[string]string `json:"retired,omitempty"`
	// RaceRule numbers the rule that the race began under. The first release wrote none.
	RaceRule int `json:"race_rule,omitempty"`
	// Search is set for a tuning, whose runs are listed by its batches.
	Search *plan.Search `json:"search,omitempty"`
}

// currentRaceRule is the RaceRule of a race that begins now.
const currentRaceRule = 2

func raceRule(s *spec.Spec) int {
	if s.Racing == nil {
		return 0
	}
	return currentRaceRule
}

// HasFirstRace reports whether the directory holds a race that the first release began.
func (s *Store) HasFirstRace() bool { return s.Spec.Racing != nil && s.manifest.RaceRule == 0 }

func newManifest(o *plan.Outline, solver plan.Identity) manifest {
	m := manifest{
		Format:    designFormat,
		Document:  o.Document,
		Build:     machine.Build(),
		Host:      machine.Name(),
		Spec:      o.Spec,
		Identity:  solver,
		Responses: o.Responses,
		Features:  o.Features,
		Instances: o.Instances,
		RaceRule:  raceRule(&o.Spec),
		Search:    o.Search,
	}
	if o.IsTuning() {
		m.Format = tuningFormat
		return m
	}
	m.Treatments = listTreatments(o.Runs.Design)
	m.Pairs = listPairs(o.Runs)
	return m
}

// Checksum changes with an outline's spec, its instances and the numbering of its runs.
func Checksum(o *plan.Outline) (string, error) {
	m := newManifest(o, plan.Identity{})
	content, err := json.Marshal(manifest{
		Spec:       m.Spec,
		Instances:  m.Instances,
		Treatments: m.Treatments,
		Pairs:      m.Pairs,
		Search:     m.Search,
	})
	return fmt.Sprintf("%x", sha256.Sum256(content)), err
}

func listTreatments(design *doe.Design) []string {
	if design.IsFull() {
		return nil
	}
	lines := make([]string, design.Len())
	for t := range lines {
		lines[t] = joinNumbers(design.Treatment(t))
	}
	return lines
}

func listPairs(runs *doe.Plan) []string {
	if runs.IsCrossed() {
		return nil
	}
	chosen := make([][]int, runs.Instances)
	for i := 0; i < runs.Len(); i += runs.Replicates {
		r := runs.Run(i)
		chosen[r.Instance] = append(chosen[r.Instance], r.Treatment)
	}
	lines := make([]string, len(chosen))
	for instance, treatments := range chosen {
		lines[instance] = joinNumbers(treatments)
	}
	return lines
}

func joinNumbers(numbers []int) string { return strings.Trim(fmt.Sprint(numbers), "[]") }

func splitNumbers[List ~[]int](lines []string) ([]List, error) {
	lists := make([]List, len(lines))
	for i, line := range lines {
		for field := range strings.FieldsSeq(line) {
			n, err := strconv.Atoi(field)
			if err != nil {
				return nil, err
			}
			lists[i] = append(lists[i], n)
		}
	}
	return lists, nil
}

// outline numbers the runs that the manifest describes.
func (m manifest) outline() (*plan.Outline, error) {
	runs, err := m.runs()
	if err != nil {
		return nil, err
	}
	return &plan.Outline{
		Document:  m.Document,
		Spec:      m.Spec,
		Features:  m.Features,
		Instances: m.Instances,
		Responses: m.Responses,
		Runs:      runs,
		Search:    m.Search,
	}, nil
}

func (m manifest) runs() (*doe.Plan, error) {
	if m.Search != nil {
		return plan.NoRuns(&m.Spec, len(m.Instances)), nil
	}
	design, err := m.design()
	if err != nil {
		return nil, err
	}
	if m.Pairs == nil {
		return doe.Cross(design, len(m.Instances), m.Spec.Replicates)
	}
	pairs, err := splitNumbers[[]int](m.Pairs)
	if err != nil {
		return nil, err
	}
	if len(pairs) != len(m.Instances) {
		return nil, errors.New("pairs must have a line for each instance")
	}
	return doe.Partial(design, pairs, m.Spec.Replicates)
}

func (m manifest) design() (*doe.Design, error) {
	if m.Treatments == nil {
		return doe.Full(plan.Factors(&m.Spec))
	}
	treatments, err := splitNumbers[doe.Treatment](m.Treatments)
	if err != nil {
		return nil, err
	}
	return doe.Listed(plan.Factors(&m.Spec), treatments)
}

func readManifest(dir string) (manifest, error) {
	path := filepath.Join(dir, manifestFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return manifest{}, fmt.Errorf("%s is not a run directory (%s: %w); name the directory that doelab run wrote",
			dir, manifestFile, fs.ErrNotExist)
	}
	if err != nil {
		return manifest{}, err
	}
	var m manifest
	err = json.Unmarshal(text, &m)
	if m.Format > newestFormat {
		return m, fmt.Errorf("%s has format %d, and this doelab reads up to %d; use a newer doelab",
			path, m.Format, newestFormat)
	}
	if err == nil && !m.isWhole() {
		err = errors.New("parts are missing")
	}
	if err != nil {
		return m, fmt.Errorf("%s is damaged (%w); run the same experiment into a new directory, stop it, "+
			"and copy this one's %s folder there", path, err, spec.LogsDir)
	}
	return m, nil
}

func (m manifest) isWhole() bool {
	lacksFeatures := func(in plan.Instance) bool { return len(in.Features) != len(m.Features) }
	if s := m.Search; s != nil || m.Format == tuningFormat {
		hasSpace := s != nil && m.Spec.Tuning != nil && len(s.Factors) > 0 && len(s.Factors) == len(m.Spec.Factors)
		if !hasSpace || s.TestInstances < 0 || s.TestInstances >= len(m.Instances) {
			return false
		}
	}
	return m.Format >= 1 && !slices.ContainsFunc(m.Instances, lacksFeatures)
}

func (m manifest) write(dir string) error {
	return atomicfile.WriteDurably(filepath.Join(dir, manifestFile), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", " ")
		return encoder.Encode(m)
	})
}
