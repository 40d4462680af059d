package report

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/drawing"
	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/plots"
	"github.com/doelab/doelab/results"
)

// Options say how figures are drawn. They are the [plots] section of an experiment file,
// with a field for each key: Formats, Width, Height, Title, XLabel, YLabel and Labels.
type Options = drawing.Options

// A Report is an analysis with what is known of where its data came from.
type Report struct {
	*analysis.Result
	Title string
	// Origin is a sentence or two on the data, for the methods paragraph.
	Origin string
	// Facts, Commands and File are what is needed to repeat the work.
	Facts    []Fact
	Commands []string
	File     string
	// Inputs are files that [Report.Write] must leave as they are; "-" is standard input.
	Inputs []string
	// Best is what best.toml gets, if that is not just the recommended levels.
	Best map[string]string
	// Confirmation, if there is one, compares the recommendation with a baseline.
	Confirmation *Confirmation
	// Claims are the verdicts on the experiment's claims.
	Claims []analysis.Judgement
	// Tuning is set if the runs were one. Result is then nil.
	Tuning *Tuning
	// Race, if the runs were one, takes the place of the recommended levels.
	Race *Race
	// Failures lists the runs that did not succeed, if there are any.
	Failures *results.Table
	// Traces has a row for each improvement of each run, if they were traced.
	Traces *results.Table
	// Convergence has, by factor, each level's mean RPD against the percentage of the budget.
	Convergence map[string][]plots.Curve
}

// A Race is the outcome of a race: a sentence, and a row for each treatment.
type Race struct {
	Summary string
	Table   *results.Table
}

// A Confirmation is a paired comparison on fresh instances: A is the
// recommendation and B the baseline.
type Confirmation struct {
	analysis.PairTest
	Label string
	// Better is set when the difference is in the recommendation's favour.
	Better bool
}

// A Fact is a line of a report's provenance.
type Fact struct{ Name, Value string }

// A file is one output, by its slash-separated path within the directory.
type file struct {
	path  string
	write func(io.Writer) error
}

func textFile(path, text string) file {
	return file{path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}}
}

// Files names the main outputs of [Report.Write], for a message that says where
// to look. Folders end in a slash. It does not know of the format "none", with
// which plots/ is left out.
func (r *Report) Files() []string {
	files := r.usualFiles()
	if files == nil || r.Result == nil || r.Surface == nil {
		return files
	}
	if r.Fit == nil {
		return []string{"report.html", "surface.csv", "plots/", "tables/"}
	}
	return slices.Insert(files, slices.Index(files, "best.toml"), "surface.csv")
}

func (r *Report) usualFiles() []string {
	switch {
	case r.empty():
		return nil
	case r.Tuning != nil:
		return r.Tuning.mainFiles()
	case r.hasTreatments():
		return []string{
			"report.html", "anova.csv", "means.csv", "pairs.csv", "treatments.csv", "best.toml", "plots/", "tables/",
		}
	case r.Fit != nil:
		return []string{"report.html", "anova.csv", "means.csv", "pairs.csv", "best.toml", "plots/", "tables/"}
	case len(r.Convergence) > 0:
		return []string{"report.html", "best.toml", "plots/", "tables/"}
	}
	return []string{"report.html", "best.toml", "tables/"}
}

// AllWarnings returns the warnings of the analysis or of the tuning, whichever the report
// has. [Report.Write] may add to them.
func (r *Report) AllWarnings() []string {
	if r == nil || r.Tuning == nil && r.Result == nil {
		return nil
	}
	return *r.warnings()
}

func (r *Report) warnings() *[]string {
	if r.Tuning != nil {
		return &r.Tuning.Warnings
	}
	return &r.Warnings
}

// Write puts the tables, the figures and report.html in dir.
func (r *Report) Write(ctx context.Context, dir string, o Options) error {
	if err := cmp.Or(o.Check(), r.check()); err != nil {
		return err
	}
	files := r.tableFiles()
	var figures gallery
	if !slices.Contains(o.Formats, "none") {
		figures = r.figures(o)
	}
	r.warnOfScripts(o, figures != nil)
	for _, f := range figures {
		files = append(files, file{"plots/" + f.name + ".png", f.writePNG})
		for _, format := range slices.Compact(slices.Sorted(slices.Values(o.Formats))) {
			if format != "png" {
				files = append(files, file{"plots/" + f.name + "." + format, func(w io.Writer) error { return f.Write(w, format) }})
			}
		}
	}
	// The page comes last, because it holds the figures.
	page := file{"report.html", func(w io.Writer) error { return r.writeHTML(w, figures) }}
	if err := r.checkInputs(dir, append(files, page)); err != nil {
		return err
	}
	if err := replaceIndex(dir, append(files, page)); err != nil {
		return err
	}
	save := func(f file) error { return atomicfile.Write(filepath.Join(dir, f.path), f.write) }
	if err := doe.Each(ctx, runtime.GOMAXPROCS(0), len(files), func(_ context.Context, i int) error { return save(files[i]) }); err != nil {
		return err
	}
	return save(page)
}

func (f *figure) writePNG(w io.Writer) error {
	var drawn bytes.Buffer
	err := f.Write(io.MultiWriter(w, &drawn), "png")
	f.png = drawn.Bytes()
	return err
}

func (r *Report) tableFiles() []file {
	if r.Tuning != nil {
		return r.tuningFiles()
	}
	var files []file
	if r.Fit != nil {
		files = []file{
			{"anova.csv", anovaTable(r.Result).WriteCSV},
			{"means.csv", meansTable(r.Means).WriteCSV},
			{"pairs.csv", pairsTable(r.Means).WriteCSV},
			{"assumptions.csv", checksTable(r.Checks).WriteCSV},
		}
	}
	grids := r.grids()
	for _, t := range r.topics() {
		files = append(files, t.files...)
		grids = append(grids, t.grids...)
	}
	if r.Options.Tests != nil && r.Fit != nil {
		files = append(files, file{"tests.csv", testsTable(r.Result).WriteCSV})
	}
	if r.Claims != nil {
		files = append(files, file{"claims.csv", claimsTable(Entry{Study: r.Title, Claims: r.Claims}).WriteCSV})
	}
	if r.Race != nil && r.Race.Table != nil {
		files = append(files, file{"race.csv", r.Race.Table.WriteCSV})
	}
	if r.Traces != nil {
		files = append(files, file{"traces.csv", r.Traces.WriteCSV})
	}
	if r.Failures != nil {
		files = append(files, file{"failures.csv", r.Failures.WriteCSV})
	}
	if r.Confirmation != nil {
		files = append(files, file{"confirmation.csv", confirmationTable(r.Confirmation).WriteCSV})
	}
	if r.Plans != nil {
		files = append(files, file{"planning.csv", plansTable(r.Result).WriteCSV})
	}
	return append(files, gridFiles(grids)...)
}

// gridFiles returns each grid in each format, under tables/.
func gridFiles(grids []grid) []file {
	var files []file
	var taken names
	for _, g := range grids {
		path := "tables/" + taken.add(cmp.Or(g.name, "table"))
		files = append(files, textFile(path+".md", g.markdown()), textFile(path+".tex", g.latex()), file{path + ".csv", g.table().WriteCSV})
	}
	return files
}

// indexFile lists what the last analysis wrote.
const indexFile = ".derived"

// replaceIndex removes the files of an earlier analysis that this one does not
// write again, since they would contradict it. It touches nothing else.
func replaceIndex(dir string, files []file) error {
	var paths []string
	for _, f := range files {
		paths = append(paths, f.path)
	}
	earlier, _ := os.ReadFile(filepath.Join(dir, indexFile)) // there may be none
	for path := range strings.SplitSeq(string(earlier), "\n") {
		if !slices.Contains(paths, path) && filepath.IsLocal(path) {
			if err := os.Remove(filepath.Join(dir, path)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	return atomicfile.Write(filepath.Join(dir, indexFile), textFile(indexFile, strings.Join(paths, "\n")).write)
}
