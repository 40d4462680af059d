package main

import (
	"bytes"
	"encoding/csv"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/terminal"
)

// TestMain puts the test binary on the PATH as doelab. Where UNBROKEN is set, that breaks no
// line, so that a test can look for a sentence.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"doelab": func() {
		if os.Getenv("UNBROKEN") != "" {
			readerOf = func(io.Writer) terminal.Style { return terminal.Style{} }
		}
		main()
	}})
}

func TestScripts(t *testing.T) { runScripts(t, filepath.Join("testdata", "scripts")) }

// runScripts runs the scripts in a directory, with two further commands:
//
//	exits N ARGS...   runs doelab and wants exit status N
//	same-runs A B     wants two runs.csv equal but for time and host
func runScripts(t *testing.T, dir string) {
	testscript.Run(t, testscript.Params{Dir: dir, Setup: func(env *testscript.Env) error {
		program, err := exec.LookPath("doelab")
		env.Setenv("DOELAB_ONLY", filepath.Dir(program)) // a PATH without any other program
		env.Setenv("UNBROKEN", "yes")
		return err
	}, Cmds: map[string]func(*testscript.TestScript, bool, []string){
		"exits": func(ts *testscript.TestScript, _ bool, args []string) {
			status := "exit status 0"
			if err := ts.Exec("doelab", args[1:]...); err != nil {
				status = err.Error()
			}
			if status != "exit status "+args[0] {
				ts.Fatalf("%s, want %s", status, args[0])
			}
		},
		"same-runs": func(ts *testscript.TestScript, _ bool, args []string) {
			if a, b := withoutTiming(t, ts.MkAbs(args[0])), withoutTiming(t, ts.MkAbs(args[1])); a != b {
				ts.Fatalf("the runs differ:\n%s\n%s", a, b)
			}
		},
	}})
}

func readCSV(t testing.TB, path string) [][]string {
	t.Helper()
	text, err := os.ReadFile(path)
	expect.OK(t, err)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	expect.OK(t, err)
	return rows
}

// withoutTiming returns a directory's runs.csv less its time and host columns.
func withoutTiming(t testing.TB, dir string) string {
	t.Helper()
	rows := readCSV(t, filepath.Join(dir, "runs.csv"))
	var text strings.Builder
	for _, row := range rows {
		for i, cell := range row {
			if !slices.Contains(machineColumns, rows[0][i]) {
				text.WriteString(cell + ",")
			}
		}
		text.WriteString("\n")
	}
	return text.String()
}

// A workspace is a directory in which doelab runs as a process.
type workspace struct {
	testing.TB
	dir string
}

func newWorkspace(t testing.TB, files map[string]string) workspace {
	w := workspace{t, t.TempDir()}
	for name, text := range files {
		expect.OK(t, os.WriteFile(w.path(name), []byte(text), 0o755))
	}
	return w
}

func (w workspace) path(parts ...string) string {
	return filepath.Join(append([]string{w.dir}, parts...)...)
}

func (w workspace) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir = w.dir
	cmd.Env = append(cmd.Environ(), "UNBROKEN=yes")
	return cmd
}

// run runs a program that must succeed, and returns all that it printed.
func (w workspace) run(name string, args ...string) string {
	w.Helper()
	out, err := w.command(name, args...).CombinedOutput()
	if err != nil {
		w.Fatalf("%s %s: %v\n%s", name, strings.Join(args, " "), err, out)
	}
	return string(out)
}

// machineColumns are those of runs.csv that depend on the machine.
var machineColumns = []string{"cpu_seconds", "host", "wall_seconds", "peak_memory_mb"}
