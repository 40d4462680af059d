package slurm

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/doelab/doelab/internal/shellwords"
)

// The scripts in a batch's folder.
const (
	arrayScript    = "array.sh"
	analysisScript = "analysis.sh"
)

// Script returns the array's batch script.
func (b *Batch) Script() string {
	cpus := fmt.Sprint("--cpus-per-task=", b.CPUs)
	omitted := []string{"array"}
	if b.Round.Number > 1 {
		omitted = append(omitted, firstRoundOnly...)
	}
	if b.noArrays {
		return b.script([]string{cpus, "--output=task-0.out"}, omitted, "0")
	}
	array := fmt.Sprint("--array=0-", len(b.Tasks)-1)
	throttle, _ := b.Options.throttle() // checked by Plan
	if throttle > 0 {
		array += fmt.Sprint("%", throttle)
	}
	return b.script([]string{array, cpus, "--output=task-%a.out"}, omitted, `"$SLURM_ARRAY_TASK_ID"`)
}

// scriptAfter returns the script of the job that follows an array. It names the array's
// cluster, since only there does the array's id mean that array.
func (b *Batch) scriptAfter(array string) string {
	own := []string{"--dependency=afterany:" + array, "--output=analysis.out"}
	omitted := arrayOnly
	if b.cluster != "" {
		own = append(own, "--clusters="+b.cluster)
		omitted = slices.Concat(omitted, []string{"clusters"})
	}
	return b.script(own, omitted, "analysis")
}

// script returns one that runs a task, with a job's own options and then the user's,
// but for those omitted.
func (b *Batch) script(own, omitted []string, task string) string {
	shell, setup := "/bin/sh", ""
	if len(b.Options.Setup) > 0 {
		shell, setup = bash, b.setupScript()
	}
	text := "#!" + shell + "\n" + directivePrefix + "--job-name=doelab\n"
	for _, option := range own {
		text += directivePrefix + option + "\n"
	}
	for _, d := range b.Options.directives() {
		hidesID := d.name == "quiet"
		if !hidesID && !slices.Contains(omitted, d.name) {
			text += directivePrefix + d.text + "\n"
		}
	}
	command := shellwords.Join(b.Options.Program, "task", filepath.Join(b.folder, batchFile))
	return text + setup + "exec " + command + " " + task + "\n"
}
