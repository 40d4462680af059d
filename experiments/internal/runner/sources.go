package runner

import (
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/solver/command"
)

// Sources are the files that a plan's runs are made from, as they were when a sweep
// began. The methods are safe for concurrent use.
type Sources struct {
	Version plan.Version

	plan *plan.Plan
	// outputs and recorded name the files that the run directory knows to be written by
	// the solver, and those that its runs were made from.
	outputs, recorded map[string]bool
	// byName has every path that was looked at, whether or not there is such a file.
	byName map[string]*source
	// common are the files of every run. Those of one run are found by filling the
	// words, and looking the arguments up.
	common     []*source
	words      []word
	byArgument map[string][]*source
	byInstance map[int]*source

	mu sync.Mutex // guards the state of each source
}

// A source is one file.
type source struct {
	name, path, sum string
	// certain is set for a file that no solver writes: a program, a script, an
	// instance, or one that [solver] sources names in full.
	certain bool
	// siblings are the files that the same argument names in other runs.
	siblings *[]*source

	// info is nil if there was no such file.
	info     fs.FileInfo
	isOutput bool
}

// codeExtensions are those of files that an interpreter runs.
var codeExtensions = []string{".py", ".jar", ".sh", ".r", ".jl", ".pl", ".rb", ".js", ".lua", ".class", ".dll", ".so"}

// FindSources reads the files of a plan's runs. outputs names those that the solver is
// known to write, and recorded those that earlier runs were made from.
func FindSources(r Runner, p *plan.Plan, outputs, recorded map[string]bool) (*Sources, error) {
	s := &Sources{
		Version:    plan.Version{Files: map[string]string{}, Matches: map[string][]string{}},
		plan:       p,
		outputs:    outputs,
		recorded:   recorded,
		byName:     map[string]*source{},
		byArgument: map[string][]*source{},
		byInstance: map[int]*source{},
	}
	if err := s.addDeclared(); err != nil {
		return nil, err
	}
	if program := r.Command(); program != nil {
		s.addCommand(program)
	}
	s.addPython()
	s.addInstances()
	for _, file := range s.byName {
		s.read(file)
	}
	s.Version.Program = s.Version.Files[s.Version.ProgramName]
	return s, nil
}

// read puts a file's checksum in the version.
func (s *Sources) read(file *source) {
	written := s.outputs[file.name] && !file.certain
	file.isOutput = written || isExcluded(file.name, s.plan.Spec.Solver.Sources)
	switch {
	case file.isOutput:
	case file.info != nil:
		file.sum = checksum(file.path)
		s.Version.Files[file.name] = file.sum
	case s.recorded[file.name]:
		s.Version.Files[file.name] = plan.MissingFile
	}
}

// Declares reports whether a file is a source for certain, whatever earlier sweeps took it for.
func (s *Sources) Declares(name string) bool { return s.byName[name] != nil && s.byName[name].certain }

// file returns the source of a path, as it is written from a directory.
func (s *Sources) file(dir, written string) *source {
	path := resolve(dir, written)
	name, err := filepath.Rel(s.plan.Base, path)
	staysPut := filepath.IsAbs(written) || filepath.IsAbs(s.plan.Spec.Solver.Dir) && dir != s.plan.Base
	if err != nil || staysPut && !filepath.IsLocal(name) {
		name = path
	}
	return s.named(filepath.ToSlash(name), path)
}

func (s *Sources) named(name, path string) *source {
	if s.byName[name] == nil {
		isCode := slices.Contains(codeExtensions, strings.ToLower(filepath.Ext(name)))
		s.byName[name] = &source{name: name, path: path, certain: isCode, info: regularFile(path)}
	}
	return s.byName[name]
}

func (s *Sources) addDeclared() error {
	base := s.plan.Base
	experimentFile := filepath.Join(base, filepath.Base(s.plan.Source))
	for _, entry := range s.plan.Spec.Solver.Sources {
		if strings.HasPrefix(entry, exclusion) {
			continue
		}
		paths, err := declaredFiles(base, entry)
		if err != nil {
			return err
		}
		names := []string{}
		for _, path := range paths {
			inFull := path == resolve(base, entry)
			if path == experimentFile && !inFull { // the manifest knows which of its changes matter
				continue
			}
			if relative, err := filepath.Rel(base, path); err == nil && !filepath.IsAbs(entry) {
				path = relative
			}
			file := s.file(base, path)
			file.certain = file.certain || inFull
			s.common = append(s.common, file)
			if !isExcluded(file.name, s.plan.Spec.Solver.Sources) {
				names = append(names, file.name)
			}
		}
		slices.Sort(names)
		s.Version.Matches[entry] = names
	}
	return nil
}

func (s *Sources) addCommand(p *command.Program) {
	for i, whole := range symbolicWords(p) {
		for _, w := range whole.pieces() {
			files := s.addWord(p, w, i == 0 && w == whole)
			if len(w.variables()) == 0 {
				s.common = append(s.common, files...)
			} else if len(files) > 0 {
				s.words = append(s.words, w)
			}
		}
	}
}

// addPython notes the file of a Python function.
func (s *Sources) addPython() {
	if path, _ := splitPython(s.plan.Spec.Solver); path != "" {
		file := s.file(s.plan.Base, path)
		file.certain = true
		s.common = append(s.common, file)
	}
}

// addWord notes the paths in each argument that a word stands for, and returns the
// files among them.
func (s *Sources) addWord(p *command.Program, w word, isProgram bool) []*source {
	var all []*source
	siblings := new([]*source)
	for _, argument := range w.arguments(s.plan) {
		var files []*source
		if isProgram {
			files = s.addProgram(p, argument, len(w.variables()) == 0)
		}
		if files == nil {
			files = s.filesIn(p.Dir, argument)
		}
		// A value that brings its own switch, or several words, may have a role of its own.
		bringsSwitch := strings.HasPrefix(argument, "-") && strings.HasPrefix(string(w), mark)
		if len(files) == 1 && len(shellFields(argument)) == 1 && !bringsSwitch {
			files[0].siblings = siblings
			*siblings = append(*siblings, files[0])
		}
		if files != nil {
			s.byArgument[argument] = append(s.byArgument[argument], files...)
		}
		all = append(all, files...)
	}
	return all
}

func (s *Sources) filesIn(dir, argument string) []*source {
	var files []*source
	for _, path := range pathsIn(argument) {
		if file := s.file(dir, path); file.info != nil {
			files = append(files, file)
		}
	}
	return files
}

// addProgram notes the file that a command's first word starts, if there is one.
func (s *Sources) addProgram(p *command.Program, argument string, ofEveryRun bool) []*source {
	if filepath.Base(argument) == argument { // on the PATH, which has no part in its name
		path, err := p.Locate(argument)
		if err != nil {
			return nil
		}
		return s.asProgram(s.named(argument+" (on the PATH)", path), ofEveryRun)
	}
	if file := s.file(p.Dir, argument); file.info != nil {
		return s.asProgram(file, ofEveryRun)
	}
	return nil
}

func (s *Sources) asProgram(file *source, ofEveryRun bool) []*source {
	file.certain = true
	if ofEveryRun {
		s.Version.ProgramName = file.name
	}
	return []*source{file}
}

// addInstances watches the instance files that a user's solver reads for itself. They
// are no part of the version, since the manifest has their checksums.
func (s *Sources) addInstances() {
	if !s.plan.Spec.Solver.IsUsers() {
		return
	}
	for i, in := range s.plan.Sources() {
		if info := regularFile(in.Path); info != nil {
			s.byInstance[i] = &source{name: in.Path, path: in.Path, sum: in.Checksum, certain: true, info: info}
		}
	}
}
