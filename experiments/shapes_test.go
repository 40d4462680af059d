package experiments_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report"
)

// costs has a row for each instance and a column for each algorithm.
type costs [][]float64

// blockedF is the textbook's F for the treatments of a randomised complete block design.
func (y costs) blockedF() (f, residual float64) {
	b, k := float64(len(y)), float64(len(y[0]))
	rows, columns := make([]float64, len(y)), make([]float64, len(y[0]))
	grand := 0.0
	for i := range y {
		for j, x := range y[i] {
			rows[i] += x / k
			columns[j] += x / b
			grand += x / (b * k)
		}
	}
	between := 0.0
	for i := range y {
		for j, x := range y[i] {
			effect := columns[j] - grand
			left := x - rows[i] - effect
			between += effect * effect
			residual += left * left
		}
	}
	return between / (residual / (b - 1)), residual
}

// A layout is the cells of one or more files, and what analyze must be told of them.
type layout struct {
	files      [][][]string
	headerRows int
	table      experiments.TableFile
	options    analysis.Options
}

// layouts arranges the results in every shape, with spell writing the numbers.
func (y costs) layouts(spell func(float64) string) map[string]layout {
	long := [][]string{{"inst", "set", "no", "alg", "cost"}}
	wide, upper, lower := []string{"inst"}, []string{"inst"}, []string{""}
	var best []string
	apart := make([][][]string, len(y[0]))
	for j := range apart {
		name := fmt.Sprint("A", j)
		wide = append(wide, name)
		upper = append(upper, name, "")
		lower = append(lower, "Best", "Time")
		best = append(best, name+" Best")
		apart[j] = [][]string{{"inst", "cost"}}
	}
	wides, grouped := [][]string{wide}, [][]string{upper, lower}
	for i := range y {
		inst := fmt.Sprint("i", i)
		wideRow, groupedRow := []string{inst}, []string{inst}
		for j, x := range y[i] {
			long = append(long, []string{inst, fmt.Sprint("s", i/2), strconv.Itoa(i % 2), wide[j+1], spell(x)})
			wideRow = append(wideRow, spell(x))
			groupedRow = append(groupedRow, spell(x), "7")
			apart[j] = append(apart[j], []string{inst, spell(x)})
		}
		wides = append(wides, wideRow)
		grouped = append(grouped, groupedRow)
	}
	by := func(factor, instance string) analysis.Options {
		return analysis.Options{Response: "cost", Factors: []string{factor}, Instance: instance, Reference: "none"}
	}
	raw := analysis.Options{Reference: "none"}
	return map[string]layout{
		"long":        {[][][]string{long}, 1, experiments.TableFile{}, by("alg", "inst")},
		"two columns": {[][][]string{long}, 1, experiments.TableFile{}, by("alg", "set,no")},
		"files":       {apart, 1, experiments.TableFile{}, by("file", "inst")},
		"wide":        {[][][]string{wides}, 1, experiments.TableFile{Wide: true}, raw},
		"two headers": {[][][]string{grouped}, 2, experiments.TableFile{Wide: true, Columns: best}, raw},
	}
}

var spellings = map[string]func(float64) string{
	"plain":      func(x float64) string { return fmt.Sprint(x) },
	"comma":      func(x float64) string { return strings.Replace(fmt.Sprintf("%.2f", x), ".", ",", 1) },
	"exponent":   func(x float64) string { return fmt.Sprintf("%E", x) },
	"star":       func(x float64) string { return fmt.Sprint(x, "*") },
	"plus-minus": func(x float64) string { return fmt.Sprint(x, " ± 1.5") },
	"brackets":   func(x float64) string { return fmt.Sprint(x, " (2)") },
	"bold":       func(x float64) string { return fmt.Sprintf(`\textbf{%v}`, x) },
}

func delimited(comma rune, rows [][]string) ([]byte, error) {
	var text bytes.Buffer
	w := csv.NewWriter(&text)
	w.Comma = comma
	err := w.WriteAll(rows)
	return text.Bytes(), err
}

func jsonObjects(rows [][]string) (objects []string) {
	for _, row := range rows[1:] {
		var fields []string
		for i, cell := range row {
			if _, err := strconv.ParseFloat(cell, 64); err != nil {
				cell = strconv.Quote(cell)
			}
			fields = append(fields, fmt.Sprintf("%q: %s", rows[0][i], cell))
		}
		objects = append(objects, "{"+strings.Join(fields, ", ")+"}")
	}
	return objects
}

// formats write cells as a file. The first three have a single header row.
var formats = []struct {
	name  string
	write func(rows [][]string) ([]byte, error)
}{
	{"JSON lines", func(rows [][]string) ([]byte, error) { return []byte(strings.Join(jsonObjects(rows), "\n")), nil }},
	{"JSON array", func(rows [][]string) ([]byte, error) {
		return []byte("[" + strings.Join(jsonObjects(rows), ",\n") + "]"), nil
	}},
	{"row names", func(rows [][]string) ([]byte, error) {
		named := slices.Clone(rows)
		for i := 1; i < len(rows); i++ {
			named[i] = append([]string{strconv.Itoa(i)}, rows[i]...)
		}
		return delimited('\t', named)
	}},
	{"commas", func(rows [][]string) ([]byte, error) { return delimited(',', rows) }},
	{"semicolons", func(rows [][]string) ([]byte, error) { return delimited(';', rows) }},
	{"LaTeX", func(rows [][]string) ([]byte, error) {
		text := "\\begin{tabular}{l}\n\\toprule\n"
		for _, row := range rows {
			text += strings.ReplaceAll(strings.Join(row, " & "), "±", `$\pm$`) + " \\\\ % a row\n"
		}
		return []byte(text + "\\bottomrule\n\\end{tabular}\n"), nil
	}},
	{"xlsx", workbookOf},
}

func workbookOf(rows [][]string) ([]byte, error) {
	book := excelize.NewFile()
	for i, row := range rows {
		values := make([]any, len(row))
		for j, cell := range row {
			values[j] = cell
			if x, err := strconv.ParseFloat(cell, 64); err == nil {
				values[j] = x
			}
		}
		if err := book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &values); err != nil {
			return nil, err
		}
	}
	saved, err := book.WriteToBuffer()
	if err != nil {
		return nil, err
	}
	return saved.Bytes(), nil
}

func packed(content []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(content) // a buffer does not fail
	_ = w.Close()
	return out.Bytes()
}

func TestEveryShapeGivesOneANOVA(t *testing.T) {
	root := t.TempDir()
	rapid.Check(t, func(rt *rapid.T) {
		k := rapid.IntRange(2, 4).Draw(rt, "algorithms")
		cost := rapid.Map(rapid.IntRange(40, 8000), func(quarters int) float64 { return float64(quarters) / 4 })
		y := costs(rapid.SliceOfN(rapid.SliceOfN(cost, k, k), 3, 6).Draw(rt, "costs"))
		want, residual := y.blockedF()
		if residual < 0.01 {
			rt.Skip("the fit is exact")
		}
		spelling := rapid.SampledFrom(slices.Sorted(maps.Keys(spellings))).Draw(rt, "spelling")
		layouts := y.layouts(spellings[spelling])
		l := layouts[rapid.SampledFrom(slices.Sorted(maps.Keys(layouts))).Draw(rt, "shape")]
		dir, err := os.MkdirTemp(root, "")
		if err != nil {
			rt.Fatal(err)
		}
		l.save(rt, dir)
		l.table.Path = filepath.Join(dir, "*.dat")
		r, err := l.table.Analyze(t.Context(), experiments.AnalyzeOptions{
			Analysis: l.options,
			Plots:    report.Options{Formats: []string{"none"}},
			Dir:      filepath.Join(dir, "out"),
		})
		if err != nil {
			rt.Fatal(err)
		}
		got := treatmentF(rt, filepath.Join(dir, "out", "anova.csv"), r.Options.Factors[0])
		if math.Abs(got-want) > 1e-6*(1+want) {
			rt.Fatalf("F is %v, and should be %v", got, want)
		}
	})
}

// save writes each of the files in a format that is drawn for it.
func (l layout) save(t *rapid.T, dir string) {
	usable := formats
	if l.headerRows > 1 {
		usable = formats[3:]
	}
	for i, rows := range l.files {
		format := usable[rapid.IntRange(0, len(usable)-1).Draw(t, "format")]
		t.Log(format.name)
		content, err := format.write(rows)
		if err != nil {
			t.Fatal(err)
		}
		if rapid.Bool().Draw(t, "gzip") {
			content = packed(content)
		}
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("A%d.dat", i)), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// treatmentF returns the F of a factor in anova.csv.
func treatmentF(t *rapid.T, path, factor string) float64 {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	at := slices.IndexFunc(rows, func(row []string) bool { return row[0] == factor })
	f, err := strconv.ParseFloat(rows[at][slices.Index(rows[0], "f")], 64)
	if err != nil {
		t.Fatal(err)
	}
	return f
}
