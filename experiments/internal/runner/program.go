package runner

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"strconv"
	"sync"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
	"github.com/doelab/doelab/solver/command"
)

// program runs a user's command.
type program struct {
	usersSolver
	command *command.Program

	mu sync.Mutex
	// written has the path of each generated instance that has been written out.
	written map[string]string
}

func (*program) NeedsTrial() bool { return true }

func (p *program) Run(ctx context.Context, j Job, r *results.Record) error {
	instance, err := p.instancePath(j.Source, j.Dir)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrEnvironment, err)
	}
	outcome, err := p.command.Run(ctx, placeholders(j, instance))
	r.CPUSeconds = outcome.CPU.Seconds()
	if err != nil {
		return err
	}
	r.Objective = outcome.Values[0]
	r.Responses = map[string]float64{}
	for i, name := range p.responses {
		r.Responses[name] = outcome.Values[i+1]
	}
	if j.Explain != nil {
		j.Explain(fmt.Sprintf("Trial run in %s: %s\nIt ended with %.100q, and its objective is %s",
			p.command.Dir, outcome.Command, outcome.LastLine, number.Format(r.Objective)))
	}
	return nil
}

// placeholders returns the value of everything that a command may name.
func placeholders(j Job, instance string) map[string]string {
	values := map[string]string{
		"instance":          instance,
		"instance_name":     j.Source.Name,
		"instance_id":       strconv.Itoa(j.Instance + 1),
		"treatment_id":      strconv.Itoa(doe.Seed(0, "", 0, j.Key)),
		"seed":              strconv.Itoa(j.Seed),
		"replicate":         strconv.Itoa(j.Replicate + 1),
		"budget_ms":         number.Format(math.Ceil(j.Budget.Milliseconds - 1e-9)),
		"budget_s":          number.Format(number.Round(j.Budget.Milliseconds/1000, 9)),
		"budget_iterations": strconv.Itoa(j.Budget.Iterations),
	}
	for _, f := range j.Source.Features {
		values[f.Name] = f.Value
	}
	maps.Copy(values, j.Values)
	return values
}

// instancePath returns what {instance} stands for: a file, or a plain name. A
// generated instance is written to the run directory when it is first wanted.
func (p *program) instancePath(in generators.Instance, dir string) (string, error) {
	if in.Path != "" || in.Input == "" {
		return cmp.Or(in.Path, in.Name), nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	key := filepath.Join(dir, in.Name)
	if path, ok := p.written[key]; ok {
		return path, nil
	}
	path, err := generators.Write(filepath.Join(dir, spec.InstancesDir), in)
	if err != nil {
		return "", err
	}
	path, err = filepath.Abs(path)
	if err != nil {
		return "", err
	}
	p.written[key] = path
	return path, nil
}
