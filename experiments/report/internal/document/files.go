package document

import (
	"context"
	"io"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/drawing"
	"github.com/doelab/doelab/internal/atomicfile"
)

// A File is one output, by its slash-separated path within the directory.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// TextFile returns a file that holds a text.
func TextFile(path, text string) File {
	return File{path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}}
}

// CSV returns a file that tabulates a value. The table is made only when the file is written.
func CSV[T any](path string, tabulate func(T) Sheet, value T) File {
	return File{path, func(w io.Writer) error { return tabulate(value).WriteCSV(w) }}
}

const pageFile = "report.html"

// MainFiles names the outputs that a user is pointed to. Folders end in a slash.
func (d Document) MainFiles() []string {
	if d.Sections == nil {
		return nil
	}
	paths := []string{pageFile}
	for _, s := range d.Sections {
		for _, f := range s.MainFiles {
			paths = append(paths, f.Path)
		}
	}
	if d.hasFigures() {
		paths = append(paths, "plots/")
	}
	return append(paths, "tables/")
}

func (d Document) hasFigures() bool {
	return slices.ContainsFunc(d.Sections, func(s Section) bool { return s.Draw != nil })
}

// Write puts the files, the tables, the figures and the page in dir.
func (d Document) Write(ctx context.Context, dir string, o drawing.Options) error {
	var files []File
	var parts []part
	var tables names
	gallery := &Gallery{Options: o}
	for _, s := range d.Sections {
		files = slices.Concat(files, s.MainFiles, s.Files)
		p := part{Section: s, Figures: gallery.draw(s)}
		for _, g := range s.Grids {
			stem := "tables/" + tables.add(g.Name)
			files = append(files, TextFile(stem+".md", g.markdown()), g.latexFile(stem), g.csvFile(stem))
			if !g.FileOnly {
				p.Tables = append(p.Tables, shownTable(s, g, stem))
			}
		}
		for _, f := range p.Figures {
			for _, format := range o.AllFormats() {
				files = append(files, f.file(format))
			}
		}
		parts = append(parts, p)
	}
	// The page comes last, because it holds the figures.
	page := File{pageFile, func(w io.Writer) error { return d.writePage(w, parts) }}
	if err := claim(dir, append(files, page), d.Inputs); err != nil {
		return err
	}
	save := func(_ context.Context, i int) error { return files[i].Save(dir) }
	if err := doe.Each(ctx, runtime.GOMAXPROCS(0), len(files), save); err != nil {
		return err
	}
	return page.Save(dir)
}

// Save writes the file in dir, whole or not at all.
func (f File) Save(dir string) error { return atomicfile.Write(filepath.Join(dir, f.Path), f.Write) }

func (g Grid) latexFile(stem string) File { return TextFile(stem+".tex", g.latex()) }

func (g Grid) csvFile(stem string) File { return CSV(stem+".csv", Grid.table, g) }
