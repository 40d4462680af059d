//go:build unix

package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/xuri/excelize/v2"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/filelock"
)

var updateGolden = flag.Bool("update", false, "rewrite the golden files that differ")

// TestGolden plays each scenario, testdata/golden/NAME.txtar, and compares all that a
// user would see with NAME.golden. A scenario is a script, followed by the files that
// it starts with. Single quotes group words, and the commands are:
//
//	doelab ARGS...    records the standard output, the standard error and the exit status
//	show PATTERN...   records the files that match
//	ls DIR            records the names of the files under a directory
//	cp FROM TO        copies a file
//	rm FILE           removes a file
//	lock FILE         holds a lock to the end, as another doelab would
//	stored NAME       copies a run directory from experiments/testdata
//	workbook TO A...  writes a workbook with a sheet for each comma-separated file
//
// The check of independence reads the times at which runs ended. So a sweep needs
// --workers 1, and its replicates must not be averaged.
// After a change that is meant, run "go test ./cmd/doelab -run Golden -update" and read the diff.
func TestGolden(t *testing.T) {
	dir, err := filepath.Abs(filepath.Join("testdata", "golden"))
	expect.OK(t, err)
	scenarios, err := filepath.Glob(filepath.Join(dir, "*.txtar"))
	expect.OK(t, err)
	if len(scenarios) == 0 {
		t.Fatal("no scenarios in", dir)
	}
	for _, path := range scenarios {
		stem := strings.TrimSuffix(path, ".txtar")
		t.Run(filepath.Base(stem), func(t *testing.T) {
			compareWithGolden(t, stem+".golden", playScenario(t, path))
		})
	}
}

var scriptWord = regexp.MustCompile(`'[^']*'|\S+`)

// playScenario runs a scenario in a new directory, and returns its masked transcript.
func playScenario(t *testing.T, path string) string {
	archive, err := txtar.ParseFile(path)
	expect.OK(t, err)
	fixtures, err := filepath.Abs(filepath.Join("..", "..", "experiments", "testdata"))
	expect.OK(t, err)
	dir, err := filepath.EvalSymlinks(t.TempDir())
	expect.OK(t, err)
	t.Chdir(dir)
	t.Setenv("LC_ALL", "C.UTF-8")
	t.Setenv("COLUMNS", "")
	t.Setenv("PATH", t.TempDir()) // so that it does not matter whether Slurm or cbc is installed
	for _, file := range archive.Files {
		expect.OK(t, os.MkdirAll(filepath.Dir(file.Name), 0o777))
		expect.OK(t, os.WriteFile(file.Name, file.Data, 0o755))
	}

	record := &transcript{t: t, fixtures: fixtures}
	for line := range strings.Lines(string(archive.Comment)) {
		words := scriptWord.FindAllString(line, -1)
		if len(words) == 0 || words[0] == "#" {
			continue
		}
		for i, word := range words {
			words[i] = strings.Trim(word, "'")
		}
		record.WriteString("$ " + line)
		record.execute(words[0], words[1:])
		record.WriteString("\n")
	}
	return maskVarying(strings.ReplaceAll(record.String(), dir, "WORK"))
}

// A transcript is the text that a scenario has produced so far.
type transcript struct {
	strings.Builder
	t *testing.T
	// fixtures is the directory that holds the stored run directories.
	fixtures string
}

func (r *transcript) execute(command string, args []string) {
	switch command {
	case "doelab":
		var stdout, stderr strings.Builder
		status := doelab(r.t.Context(), args, &stdout, &stderr)
		r.section("stdout", stdout.String())
		r.section("stderr", stderr.String())
		fmt.Fprintf(r, "-- exit status %d --\n", status)
	case "show":
		for _, pattern := range args {
			r.show(pattern)
		}
	case "ls":
		r.list(args[0])
	case "cp":
		text, err := os.ReadFile(args[0])
		expect.OK(r.t, err)
		expect.OK(r.t, os.WriteFile(args[1], text, 0o755))
	case "rm":
		expect.OK(r.t, os.Remove(args[0]))
	case "lock":
		unlock, err := filelock.Try(args[0], false)
		expect.OK(r.t, err)
		r.t.Cleanup(unlock)
	case "stored":
		expect.OK(r.t, os.CopyFS(args[0], os.DirFS(filepath.Join(r.fixtures, args[0]))))
	case "workbook":
		r.writeWorkbook(args[0], args[1:])
	default:
		r.t.Fatalf("unknown command %q", command)
	}
}

func (r *transcript) section(title, text string) {
	if text != "" {
		fmt.Fprintf(r, "-- %s --\n%s", title, text)
	}
}

func (r *transcript) show(pattern string) {
	paths, err := filepath.Glob(pattern)
	expect.OK(r.t, err)
	if len(paths) == 0 {
		r.t.Errorf("no file matches %s", pattern)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		expect.OK(r.t, err)
		if filepath.Base(path) == "runs.csv" {
			text = maskRunsTable(r.t, text)
		}
		r.section(path, string(text))
	}
}

// list records the files under a directory, but for the logs, whose names are random, and the locks.
func (r *transcript) list(dir string) {
	expect.OK(r.t, filepath.WalkDir(dir, func(path string, entry os.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		if filepath.Ext(path) != ".log" && !strings.HasPrefix(entry.Name(), ".") {
			fmt.Fprintln(r, path)
		}
		return nil
	}))
}

func (r *transcript) writeWorkbook(path string, sheets []string) {
	book := excelize.NewFile()
	for _, name := range sheets {
		_, err := book.NewSheet(name)
		expect.OK(r.t, err)
		for i, row := range readCSV(r.t, name) {
			expect.OK(r.t, book.SetSheetRow(name, fmt.Sprint("A", i+1), &row))
		}
	}
	expect.OK(r.t, book.DeleteSheet("Sheet1"))
	expect.OK(r.t, book.SaveAs(path))
}
