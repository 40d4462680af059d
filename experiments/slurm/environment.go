package slurm

import (
	"os"
	"slices"
	"strings"
)

// A variable is one that sbatch reads in place of an option.
type variable struct{ name, option string }

// sbatch lets its variables override a script, and would apply them to both jobs. So
// these are turned into options, and hidden from it. The others reach it as they are.
var variables = []variable{
	{"SBATCH_ACCOUNT", "account"},
	{"SBATCH_ARRAY_INX", "array"},
	{"SBATCH_BURST_BUFFER", "bb"},
	{"SBATCH_CLUSTERS", "clusters"},
	{"SLURM_CLUSTERS", "clusters"},
	{"SBATCH_CONSTRAINT", "constraint"},
	{"SBATCH_CORE_SPEC", "core-spec"},
	{"SBATCH_CPUS_PER_GPU", "cpus-per-gpu"},
	{"SBATCH_DISTRIBUTION", "distribution"},
	{"SBATCH_ERROR", "error"},
	{"SBATCH_EXCLUSIVE", "exclusive"},
	{"SBATCH_GPU_BIND", "gpu-bind"},
	{"SBATCH_GPU_FREQ", "gpu-freq"},
	{"SBATCH_GPUS", "gpus"},
	{"SBATCH_GPUS_PER_NODE", "gpus-per-node"},
	{"SBATCH_GPUS_PER_SOCKET", "gpus-per-socket"},
	{"SBATCH_GPUS_PER_TASK", "gpus-per-task"},
	{"SBATCH_GRES", "gres"},
	{"SBATCH_GRES_FLAGS", "gres-flags"},
	{"SBATCH_INPUT", "input"},
	{"SBATCH_JOB_NAME", "job-name"},
	{"SBATCH_MEM_BIND", "mem-bind"},
	{"SBATCH_MEM_PER_CPU", "mem-per-cpu"},
	{"SBATCH_MEM_PER_GPU", "mem-per-gpu"},
	{"SBATCH_MEM_PER_NODE", "mem"},
	{"SBATCH_NETWORK", "network"},
	{"SBATCH_OPEN_MODE", "open-mode"},
	{"SBATCH_OUTPUT", "output"},
	{"SBATCH_PARTITION", "partition"},
	{"SBATCH_QOS", "qos"},
	{"SBATCH_RESERVATION", "reservation"},
	{"SBATCH_SIGNAL", "signal"},
	{"SBATCH_THREAD_SPEC", "thread-spec"},
	{"SBATCH_THREADS_PER_CORE", "threads-per-core"},
	{"SBATCH_TIMELIMIT", "time"},
	{"SBATCH_TRES_BIND", "tres-bind"},
	{"SBATCH_TRES_PER_TASK", "tres-per-task"},
}

// optionsOfEnvironment returns the options that the variables stand for.
func optionsOfEnvironment() []string {
	var options []string
	for _, v := range variables {
		value, isSet := os.LookupEnv(v.name)
		switch {
		case v.option == "exclusive" && isSet && (value == "" || value == "exclusive"):
			options = append(options, "--exclusive") // the only one whose value is optional
		case value != "":
			options = append(options, "--"+v.option+"="+value)
		}
	}
	return options
}

// environment returns that of Slurm's commands. It lacks the variables that have
// become options, and those with which squeue would leave jobs out or print them otherwise.
func environment() []string {
	return slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		isOption := slices.ContainsFunc(variables, func(v variable) bool { return v.name == name })
		return isOption || strings.HasPrefix(name, "SQUEUE_")
	})
}
