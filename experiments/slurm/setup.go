package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/shellwords"
)

// setupFailedFile, in a batch's folder, names a line of [Options.Setup] that failed in some job.
const setupFailedFile = "setup-failed"

// bash runs the lines, since sh has no "source" and drops the functions that it inherits.
const bash = "/bin/bash"

// defineModule defines the shell function of Environment Modules and Lmod, unless bash has
// inherited it. A login shell would define it too, but may reset PATH.
const defineModule = `for doelab_file in "${MODULESHOME:-/usr/share/modules}/init/bash" /etc/profile.d/*{lmod,modules}.sh; do
  if ! type module >/dev/null 2>&1 && [ -r "$doelab_file" ]; then . "$doelab_file"; fi
done
`

// setupLines returns bash that runs the lines in its own shell. The first that fails ends the
// shell, after its message has been piped to the command report.
func (o Options) setupLines(report string) string {
	text := "doelab_failed() {\n" +
		`  printf 'the setup line "%s" failed on %s, with status %s\n' "$1" "$HOSTNAME" "$2" | ` + report + "\n" +
		"  exit 1\n}\n" + defineModule
	for _, line := range slices.Concat([]string{shellwords.Join("cd", "--", cmp.Or(o.SetupDir, "."))}, o.Setup) {
		quoted := shellwords.Join(line) // so that a comment or an open quote stays within its line
		text += "eval " + quoted + " || doelab_failed " + quoted + " $?\n"
	}
	return text
}

// setupScript is the part of a job's script that runs the lines. A job whose line fails never
// starts doelab, so its runs stay missing, and are no failures.
func (b *Batch) setupScript() string {
	return b.Options.setupLines(shellwords.Join("command", "-p", "tee", filepath.Join(b.folder, setupFailedFile)) + " >&2")
}

// SetUpHere runs the lines of [Options.Setup] on this machine, and gives this process the
// environment that they leave. Call it before loading the experiment if they change which
// solver is found, since tasks refuse another solver than the one that was submitted.
func (o Options) SetUpHere(ctx context.Context) error {
	if len(o.Setup) == 0 {
		return nil
	}
	// What the lines print goes with their errors, which leaves the output to the environment.
	script := "{\n" + o.setupLines("command -p cat") + "} >&2\ncommand -p env -0"
	cmd := exec.CommandContext(ctx, bash, "-c", script)
	cmd.WaitDelay = outputGrace
	var printed bytes.Buffer
	cmd.Stderr = &printed
	output, err := cmd.Output()
	switch {
	case len(output) > 0:
		return adopt(strings.Split(strings.TrimSuffix(string(output), "\x00"), "\x00"))
	case err == nil:
		return errors.New("a setup line ends the shell, so no job would start doelab")
	case printed.Len() > 0:
		return errors.New(strings.TrimSpace(printed.String()))
	}
	return fmt.Errorf("cannot run the setup lines: %w", err)
}

// adopt replaces the environment of this process, but for what a shell sets for itself.
func adopt(environment []string) (err error) {
	isShells := func(name string) bool { return slices.Contains([]string{"", "_", "PWD", "OLDPWD", "SHLVL"}, name) }
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); !isShells(name) && !slices.Contains(environment, entry) {
			err = errors.Join(err, os.Unsetenv(name))
		}
	}
	for _, entry := range environment {
		if name, value, _ := strings.Cut(entry, "="); !isShells(name) {
			err = errors.Join(err, os.Setenv(name, value))
		}
	}
	return err
}
