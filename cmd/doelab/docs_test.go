//go:build unix

package main

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

const repository = "../.."

func TestTableTutorial(t *testing.T) {
	t.Parallel()
	follow(t, guide(t, "your-table.md"), "results/report.html")
}

// guide returns pages of the guide as one text.
func guide(t testing.TB, names ...string) string {
	var text strings.Builder
	for _, name := range names {
		text.WriteString(readText(t, filepath.Join(repository, "docs", "guide", name)))
	}
	return text.String()
}

var codeBlock = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```$")

// namedFile matches the comment that opens a block which the reader is to save.
var namedFile = regexp.MustCompile(`^# (\w+\.(?:py|toml))\n`)

// filesOf returns the blocks of a page that name their file, by that name.
func filesOf(page string) map[string]string {
	files := map[string]string{}
	for _, block := range codeBlock.FindAllStringSubmatch(page, -1) {
		if name := namedFile.FindStringSubmatch(block[2]); name != nil {
			files[name[1]] = block[2]
		}
	}
	return files
}

// follow runs a page's sh blocks in turn, in a directory that has only the page's files. A text
// block must be in the output of the sh block before it, and the files that the page promises must
// be under out. Blocks in other languages, such as shell, are not run.
func follow(t *testing.T, page string, files ...string) workspace {
	w, output := newWorkspace(t, filesOf(page)), ""
	for _, block := range codeBlock.FindAllStringSubmatch(page, -1) {
		switch block[1] {
		case "sh":
			output = w.shell(block[2])
		case "text":
			expectExcerpt(t, output, block[2])
		}
	}
	for _, promised := range files {
		_, err := os.Stat(w.path("out", promised))
		expect.OK(t, err)
	}
	return w
}

// runsOf returns the rows of out/NAME/runs.csv, each by the names of the columns.
func (w workspace) runsOf(name string) []map[string]string {
	w.Helper()
	rows := readCSV(w, w.path("out", name, "runs.csv"))
	var runs []map[string]string
	for _, row := range rows[1:] {
		run := map[string]string{}
		for i, cell := range row {
			run[rows[0][i]] = cell
		}
		runs = append(runs, run)
	}
	return runs
}

// shell runs commands with the signs and the width that the manual shows.
func (w workspace) shell(commands string) string {
	return w.run("env", "LC_ALL=C.UTF-8", "COLUMNS=", "sh", "-ec", commands)
}

// expectExcerpt checks that each line of an excerpt is in the output, however that is wrapped.
func expectExcerpt(t *testing.T, output, excerpt string) {
	t.Helper()
	for line := range strings.Lines(excerpt) {
		if !strings.Contains(singleSpaced(output), singleSpaced(line)) {
			t.Errorf("the manual shows %q, which is not in:\n%s", line, output)
		}
	}
}

func singleSpaced(text string) string {
	return strings.Join(strings.Fields(text), " ")
}

// link matches a relative link or image: its path, and its anchor.
var link = regexp.MustCompile(`(?:\]\(|src=")([^)"#:]*)(?:#([^)]*))?[)"]`)

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range repositoryFiles(t, ".md") {
		for _, match := range link.FindAllStringSubmatch(readText(t, page), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(match[1], filepath.Base(page)))
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if match[2] != "" && !slices.Contains(anchors(readText(t, target)), match[2]) {
				t.Errorf("%s: %s has no heading for #%s", page, target, match[2])
			}
		}
	}
}

var (
	markdownHeading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation     = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors returns the names that GitHub gives the headings of a page.
func anchors(page string) []string {
	var names []string
	for _, heading := range markdownHeading.FindAllStringSubmatch(codeBlock.ReplaceAllString(page, ""), -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(heading[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

var pagePath = regexp.MustCompile(`\bdocs/[\w/-]+\.md`)

func TestPagesNamedInSourcesExist(t *testing.T) {
	for _, source := range repositoryFiles(t, ".go", ".toml", ".yml", "Makefile") {
		if strings.HasSuffix(source, "_test.go") { // docgen's tests make up pages
			continue
		}
		for _, page := range pagePath.FindAllString(readText(t, source), -1) {
			if _, err := os.Stat(filepath.Join(repository, page)); err != nil {
				t.Errorf("%s: %v", source, err)
			}
		}
	}
}

// repositoryFiles returns the files whose names have one of the endings, but for
// those in hidden directories and in what doelab and make write.
func repositoryFiles(t *testing.T, endings ...string) []string {
	var files []string
	err := filepath.WalkDir(repository, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == repository {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && (name[0] == '.' || name == "out" || name == "dist") {
			return fs.SkipDir
		}
		if slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(name, ending) }) {
			files = append(files, path)
		}
		return nil
	})
	expect.OK(t, err)
	if len(files) == 0 {
		t.Fatalf("no file ends in %v", endings)
	}
	return files
}

func readText(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	expect.OK(t, err)
	return string(text)
}
