//go:build unix

package main

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

var codeBlock = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```$")

func TestTutorial(t *testing.T) {
	t.Parallel()
	followTutorial(t, "tutorial.md", "tune/report.html", "tune/tables/anova.tex", "tune/plots/means-size.png")
}

func TestTuningTutorial(t *testing.T) {
	t.Parallel()
	followTutorial(t, "tutorial-tuning.md",
		"search-tuned/report.html", "search-factorial/tables/anova.tex", "search-factorial/plots/means-rate.png")
}

// followTutorial runs a page's sh blocks in turn. Each line of a text block must be in the
// output of the block before it, and the files that the page promises must be under out.
func followTutorial(t *testing.T, name string, files ...string) {
	page, err := os.ReadFile(filepath.Join("..", "..", "docs", name))
	expect.OK(t, err)
	w, output := newWorkspace(t, nil), ""
	for _, block := range codeBlock.FindAllStringSubmatch(string(page), -1) {
		if block[1] == "sh" {
			output = w.run("sh", "-ec", block[2])
			continue
		}
		for line := range strings.Lines(block[2]) {
			expect.Match(t, output, regexp.QuoteMeta(strings.TrimSpace(line)))
		}
	}
	for _, promised := range files {
		_, err := os.Stat(w.path("out", promised))
		expect.OK(t, err)
	}
}

var link = regexp.MustCompile(`(?:\]\(|src=")([^)"#:]*)(?:#([^)]*))?[)"]`)

func TestLinksLeadSomewhere(t *testing.T) {
	for _, pattern := range []string{"../../README.md", "../../docs/*.md", "../../docs/papers/*.md"} {
		pages, err := filepath.Glob(pattern)
		expect.OK(t, err)
		for _, page := range pages {
			text, err := os.ReadFile(page)
			expect.OK(t, err)
			for _, match := range link.FindAllStringSubmatch(string(text), -1) {
				target := filepath.Join(filepath.Dir(page), cmp.Or(match[1], filepath.Base(page)))
				if _, err := os.Stat(target); err != nil {
					t.Errorf("%s: %v", page, err)
				} else if match[2] != "" {
					linked, err := os.ReadFile(target)
					expect.OK(t, err)
					expect.Match(t, string(linked), `(?im)^#+ `+strings.ReplaceAll(match[2], "-", "[- ]")+`$`)
				}
			}
		}
	}
}
