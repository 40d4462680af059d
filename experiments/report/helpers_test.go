package report

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/results"
)

var noFigures = Options{Formats: []string{"none"}}

// parse reads a table whose rows are parted by white space, and cells by commas.
func parse(text string) *results.Table {
	rows := strings.Fields(text)
	table := document.NewSheet(rows[0])
	for _, row := range rows[1:] {
		table.Add(strings.Split(row, ","), nil)
	}
	return table.Table
}

// reportOn analyses the column rpd of a table.
func reportOn(t *testing.T, table string, o analysis.Options) *Report {
	t.Helper()
	o.Response = "rpd"
	result, err := analysis.Analyze(parse(table), o)
	expect.OK(t, err)
	return &Report{Result: result, Title: "Test"}
}

// write writes a report to a new directory, which it returns.
func write(t *testing.T, r *Report, o Options) string {
	t.Helper()
	dir := t.TempDir()
	expect.OK(t, r.Write(t.Context(), dir, o))
	return dir
}

func read(t *testing.T, dir, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	expect.OK(t, err)
	return string(content)
}

func same(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}
