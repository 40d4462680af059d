package runner

import (
	"cmp"
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/tomltree"
	"github.com/doelab/doelab/solver/command"
)

// newPersistentProgram checks a file whose solver stays alive.
func newPersistentProgram(r Request, users usersSolver) (*persistentProgram, error) {
	f := r.File
	if err := checkPersistentKeys(f); err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(f.Path(f.Solver.Dir))
	if err := cmp.Or(checkDir(f, dir), err); err != nil {
		return nil, err
	}
	p := &persistentProgram{
		program: &program{
			usersSolver: users,
			command:     &command.Program{Dir: dir},
			watch:       &directoryWatch{dir: dir},
			measure:     onlyMeasure(f),
			written:     map[string]string{},
		},
		file:      f,
		types:     f.Types(),
		constants: constants(f),
		fields:    []string{cmp.Or(f.Solver.JSON, spec.ObjectiveColumn)},
		patience:  usualPatience,
	}
	for _, name := range users.responses {
		p.fields = append(p.fields, cmp.Or(f.Solver.Responses[name].JSON, name))
	}
	if f.Solver.Python != "" {
		if p.python, err = newPythonFunction(f); err != nil {
			return nil, err
		}
	}
	if p.command.Template, err = p.parseStart(r); err != nil {
		return nil, err
	}
	if p.python != nil {
		p.python.usedElsewhere = slices.Concat(r.Budget.Variables(), p.command.Template.Variables)
	}
	return p, nil
}

// parseStart returns the command that starts a process, with its environment.
func (p *persistentProgram) parseStart(r Request) (*command.Template, error) {
	f := r.File
	words, at := f.Solver.Command, f.At("solver", "command")
	if p.python != nil {
		words, at = interpreter(f, p.command.Dir), f.At("solver", "interpreter")
	}
	template, err := command.Parse(words, knownNames(r), nil)
	if err != nil {
		return nil, at.Wrap(err)
	}
	if template.Unknown != nil {
		name := template.Unknown[0]
		return nil, at.Errorf("the command has no value for {%s}; %s", name, suggest.Hint(name, knownNames(r)))
	}
	if err := p.checkConstant(r, template, at); err != nil {
		return nil, err
	}
	if err := addEnv(r, template); err != nil {
		return nil, err
	}
	return template, p.checkConstant(r, template, f.At("solver", "env"))
}

// checkConstant refuses a placeholder whose value is not the same in all of a worker's runs.
func (p *persistentProgram) checkConstant(r Request, template *command.Template, at *tomltree.Node) error {
	for _, name := range template.Variables {
		_, isFixed := p.constants[name]
		if !isFixed && (name != workerPlaceholder || !offers(r, name)) {
			return at.Errorf("{%s} changes from run to run, and this solver is started once for many; "+
				"remove it, since each run is given its instance, seed, budget and parameters", name)
		}
	}
	return nil
}

// checkPersistentKeys refuses the keys that make sense only where each run has a process of its own.
func checkPersistentKeys(f *spec.File) error {
	s := f.Solver
	const inReply = "its results are the fields of its reply; remove it, or name a field with json"
	refusals := []struct {
		key, because string
		given        bool
	}{
		{"pattern", inReply, s.Pattern != ""},
		{"output", "it replies on its standard output; remove it", s.Stream != "" && s.Stream != "stdout"},
		{"numbers", "it replies in JSON, which has one way to write a number; remove it", s.Numbers != ""},
		{"exit_codes", "it does not exit after a run; remove it", s.ExitCodes != nil},
		{"at_timeout", "a run has only its one reply; remove it, and have the solver keep to a budget", s.AtTimeout == "keep"},
		{"scratch", "one process makes many runs; remove it, and have each run make a temporary directory", s.Scratch},
	}
	for _, r := range refusals {
		if r.given {
			return f.At("solver", r.key).Errorf("%s is not for a solver that stays alive, because %s", r.key, r.because)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Responses)) {
		if s.Responses[name].Pattern != "" {
			return f.At("solver", "responses", name).Errorf("pattern is not for a solver that stays alive, because " + inReply)
		}
	}
	types := f.Types()
	for _, setting := range f.Settings() {
		if literal := types.Literal(setting.Name, setting.Value); !json.Valid([]byte(literal)) {
			return setting.At.Errorf("JSON cannot hold the number %s; give %s a finite one, or write it in quotes",
				setting.Value, setting.Name)
		}
	}
	return nil
}

// checkKeysOfKind refuses a key of solvers that stay alive where it has no solver to go with.
func checkKeysOfKind(f *spec.File) error {
	switch s := f.Solver; {
	case s.Python != "" && (s.Command != nil || s.Function || s.Algorithm != ""):
		return f.At("solver", "python").Errorf("give one solver: an algorithm, a command, a Python function or a Go function")
	case s.Interpreter != nil && s.Python == "":
		return f.At("solver", "interpreter").Errorf(`interpreter is for python = "FILE:NAME"; add that, or remove this`)
	case s.Persistent && !s.IsProgram():
		return f.At("solver", "persistent").Errorf("persistent is for a command; remove it")
	}
	return nil
}

// constants returns the fixed values that nothing replaces in any run.
func constants(f *spec.File) map[string]string {
	values := map[string]string{}
	maps.Copy(values, f.Solver.Fixed)
	for _, s := range f.Settings() {
		if s.InRule || s.Configuration != nil {
			delete(values, s.Name)
		}
	}
	return values
}
