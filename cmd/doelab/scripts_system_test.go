//go:build system

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

// scriptsTable has two levels in Japanese, the first of them given.
func scriptsTable(level string) string {
	text := "i,β ≤ Ω²,y\n"
	for i, level := range []string{level, "変異", "Stützle-Łódź ą ș ß", "ή_50%$"} {
		text += "1," + level + "," + "1234"[i:i+1] + "\n2," + level + "," + "2458"[i:i+1] + "\n"
	}
	return text
}

func TestSystemTablesCompileUnderPDFLaTeX(t *testing.T) {
	w := newWorkspace(t, map[string]string{"t.csv": scriptsTable("交叉")})
	w.run("doelab", "analyze", "t.csv", "--response", "y", "--factors", "β ≤ Ω²", "--block", "i", "--formats", "none")
	tables, err := filepath.Glob(w.path("out", "t", "tables", "*.tex"))
	expect.OK(t, err)
	document := `\documentclass{article}\usepackage{booktabs}\begin{document}` + "\n"
	for _, path := range tables {
		table, err := os.ReadFile(path)
		expect.OK(t, err)
		document += string(table) + `\clearpage` + "\n"
	}
	expect.Match(t, document, `St\\"\{u\}tzle-\\L\{\}\\'\{o\}d\\'\{z\}`)
	expect.OK(t, os.WriteFile(w.path("all.tex"), []byte(document+`\end{document}`), 0o666))
	w.run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex")
}

// Without a font for them, two names of the same length would give the same picture.
func TestSystemFiguresBorrowGlyphs(t *testing.T) {
	picture := func(level string) []byte {
		w := newWorkspace(t, map[string]string{"t.csv": strings.Replace(scriptsTable(level), "β ≤ Ω²", "a", 1)})
		w.run("doelab", "analyze", "t.csv", "--response", "y", "--factors", "a")
		png, err := os.ReadFile(w.path("out", "t", "plots", "means-a.png"))
		expect.OK(t, err)
		return png
	}
	if bytes.Equal(picture("交叉"), picture("選択")) {
		t.Error("the levels' names are not drawn")
	}
}
