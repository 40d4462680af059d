package document

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/internal/drawing"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/terminal"
)

func TestEveryOutputRendersTheSameSections(t *testing.T) {
	grid := func(name string) []Grid {
		return []Grid{{Name: name, Caption: name, Header: []string{"h"}, Rows: [][]string{{"1"}}}}
	}
	d := Document{Sections: []Section{
		{Text: terminal.Prose("", "a"), Paragraphs: []string{"detail"}, Methods: "First.", Title: "Shared", Grids: grid("one")},
		{Text: terminal.Prose("", "b"), RunsOn: true, Title: "Shared", Grids: grid("two"), Files: []File{TextFile("other.txt", "")}},
		{Rank: Evidence, Paragraphs: []string{"answer"}, Title: "Empty", MainFiles: []File{TextFile("main.txt", "")}},
		{Rank: Picture, Text: terminal.Prose("", "c"), Paragraphs: []string{"verdict"}, Methods: "Last.", Title: "Top", Grids: grid("one")},
	}}
	expect.Match(t, d.Text(), "^a\nb\n\nc\n$")
	expect.Match(t, strings.Join(d.MainFiles(), " "), "^report.html main.txt tables/$")

	dir := t.TempDir()
	expect.OK(t, d.Write(t.Context(), dir, drawing.Options{}))
	for _, path := range []string{"main.txt", "other.txt", "tables/one.md", "tables/two.tex", "tables/one-2.csv"} {
		_, err := os.Stat(filepath.Join(dir, path))
		expect.OK(t, err)
	}
	page, err := os.ReadFile(filepath.Join(dir, "report.html"))
	expect.OK(t, err)
	for _, want := range []string{
		`<h2>Top</h2>.*<h2>Empty</h2>.*<details><summary>.*<h2>Shared</h2>.*<h2>Methods</h2>`,
		`<p>verdict</p>.*<p>answer</p>.*<p>detail</p>`,
		`Shared</h2>.*>one\. <.*>two\. <.*<p>First\. Last\.</p>`,
	} {
		expect.Match(t, string(page), want)
	}
}
