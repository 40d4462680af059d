package slurm

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/doelab/doelab/internal/advice"
)

// Options say how to submit. The zero value is usable.
type Options struct {
	// Partition, Time and Extra (such as "--mem=2G") go to sbatch, and override its
	// environment variables. What concerns only the runs, such as "--gres" or
	// "--dependency", is kept from the analysis. Of "--array", only a throttle counts.
	Partition string   `json:"partition,omitempty"`
	Time      string   `json:"time,omitempty"`
	Extra     []string `json:"extra,omitempty"`
	// Tasks is the number of array tasks. By default it follows from the budgets.
	Tasks int `json:"tasks,omitempty"`
	// MaxArray caps the tasks. By default the cluster's configuration does.
	MaxArray int `json:"max_array,omitempty"`
	// CPUs is the number of runs that a task makes at once; the default is 1.
	CPUs int `json:"cpus,omitempty"`
	// Program is doelab's path on the nodes; the default is that of this one. A relative
	// path starts from the working directory, and a bare name is sought on the nodes' PATH.
	Program string `json:"program,omitempty"`
	// Throttle is the most tasks that run at once; by default there is no such limit.
	Throttle int `json:"throttle,omitempty"`
	// Setup has lines of bash, such as "module load gcc", that every job runs before doelab.
	// They start in SetupDir, by default the working directory. See also [Options.SetUpHere].
	Setup    []string `json:"setup,omitempty"`
	SetupDir string   `json:"setup_dir,omitempty"`
}

// completed checks the options, and returns them in a form that depends on neither
// the working directory nor the environment.
func (o Options) completed() (Options, error) {
	given := o.directives()
	inherited := slices.DeleteFunc(optionsOfEnvironment(), func(option string) bool {
		name := parseOption(option)[0].name
		return slices.ContainsFunc(given, func(d directive) bool { return overrides(d.name, name) })
	})
	o.Extra = append(inherited, o.Extra...)
	if err := o.check(); err != nil {
		return o, err
	}
	var err error
	switch {
	case o.Program == "":
		o.Program, err = os.Executable()
	case filepath.Base(o.Program) != o.Program:
		o.Program, err = filepath.Abs(o.Program)
	}
	if err == nil && len(o.Setup) > 0 {
		o.SetupDir, err = filepath.Abs(o.SetupDir)
	}
	return o, err
}

// overrides reports whether one option of sbatch replaces another. The ways to ask
// for memory exclude each other.
func overrides(a, b string) bool {
	memory := []string{"mem", "mem-per-cpu", "mem-per-gpu"}
	return a == b || slices.Contains(memory, a) && slices.Contains(memory, b)
}

// check refuses what sbatch must not get.
func (o Options) check() error {
	for _, text := range slices.Concat([]string{o.Partition, o.Time}, o.Extra, o.Setup) {
		if strings.ContainsAny(text, "\r\n") {
			return fmt.Errorf("the option %q has a line break; remove it", text)
		}
	}
	for _, extra := range o.Extra {
		if !strings.HasPrefix(extra, "-") {
			return advice.Errorf("%q is no option of sbatch; write it like %v", extra, advice.SbatchExample)
		}
	}
	if o.Tasks < 0 || o.MaxArray < 0 || o.CPUs < 0 {
		return errors.New("the numbers of tasks and CPUs must be positive")
	}
	if o.value("wrap") != "" {
		return errors.New("sbatch's option wrap would replace the tasks' command; remove it")
	}
	if _, err := o.throttle(); err != nil {
		return err
	}
	_, err := parseTime(o.Time)
	return err
}

// directives returns the user's options for sbatch. A later one overrides an earlier.
func (o Options) directives() []directive {
	var all []directive
	if o.Partition != "" {
		all = append(all, newDirective("partition", o.Partition))
	}
	if o.Time != "" {
		all = append(all, newDirective("time", o.Time))
	}
	for _, extra := range o.Extra {
		all = append(all, parseOption(extra)...)
	}
	return all
}

// value returns what sbatch would take for one of its options, or "".
func (o Options) value(name string) string {
	for _, d := range slices.Backward(o.directives()) {
		if d.name == name {
			return d.value
		}
	}
	return ""
}

// throttle returns the most tasks that may run at once, or 0 for no limit.
func (o Options) throttle() (int, error) {
	if o.Throttle < 0 {
		return 0, advice.Errorf("the number for %v must be positive", advice.Throttle)
	}
	array := o.value("array")
	_, text, found := strings.Cut(array, "%")
	if o.Throttle > 0 || !found {
		return o.Throttle, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return 0, advice.Errorf("the array %q has no number of tasks after its %%; use %v", array, advice.Throttle)
	}
	return n, nil
}

// warnings name the options that have no effect.
func (o Options) warnings() []advice.Message {
	indices, _, _ := strings.Cut(o.value("array"), "%")
	if indices == "" {
		return nil
	}
	return []advice.Message{advice.New("the array indices %s are ignored, since the tasks are numbered as they are packed; "+
		"set their number with %v", indices, advice.Tasks.To("N"))}
}

// timeLimit returns that of a task, or 0 if it is unknown.
func (o Options) timeLimit() time.Duration {
	limit, _ := parseTime(o.value("time")) // sbatch judges a limit among the extra options
	return limit
}

// parseTime reads Slurm's M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
func parseTime(text string) (total time.Duration, err error) {
	if text == "" || strings.EqualFold(text, "unlimited") || strings.EqualFold(text, "infinite") {
		return 0, nil
	}
	fields := strings.Split(strings.Replace(text, "-", ":", 1), ":")
	units := []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
	switch {
	case strings.Contains(text, "-"): // starts with days
	case len(fields) >= 3:
		units = units[1:]
	default:
		units = units[2:]
	}
	for i, field := range fields {
		n, err := strconv.ParseUint(field, 10, 16)
		if err != nil || i >= len(units) {
			return 0, fmt.Errorf("%q is no time limit of Slurm; write minutes, H:M:S or D-H:M:S", text)
		}
		total += time.Duration(n) * units[i]
	}
	return total, nil
}
