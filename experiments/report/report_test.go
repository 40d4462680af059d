package report

import (
	"encoding/csv"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/plots"
	"github.com/doelab/doelab/results"
)

// The means of ig and ga are 2 and 6. The sums of squares are 8·2² = 32 between
// them and 8·1² = 8 within, so MSE = 4/3 and F(1, 6) = 24.
const twoAlgorithms = `
	n,algorithm,rpd
	20,ig,1 20,ig,1 50,ig,3 50,ig,3
	20,ga,5 20,ga,7 50,ga,7 50,ga,5`

const (
	// tQuantile is t(0.975, 6), from tables of Student's distribution.
	tQuantile = 2.446912
	// pOfF is P(F(1, 6) > 24). With s² = 24/30 and c = 1 − s², the closed form
	// for 6 degrees of freedom is 1 − s·(1 + c/2 + 3c²/8).
	pOfF = 0.002713682
)

func known(t *testing.T) *Report {
	t.Helper()
	return reportOn(t, twoAlgorithms, analysis.Options{Factors: []string{"algorithm"}})
}

// The gain is the difference of 4, shrunk by 1 − 1/24.
func TestText(t *testing.T) {
	text, assumptions, _ := strings.Cut(known(t).Text(), "\nAssumptions: ")
	same(t, text, `ANOVA of RPD (%), Type III sums of squares, 8 observations
  Source     df  Sum of squares  Mean square      F       p  Partial η²
  algorithm   1          32.000       32.000  24.00  0.0027       0.800
  Residual    6          8.0000       1.3333
  Total       7          40.000

Recommended levels (LSD, α = 0.05)
  Lower RPD (%) is taken as better.
  Use algorithm = ig. Its mean is 2.00 in 4 runs.
  No other treatment ties with it.
  algorithm = ig: about 3.83 RPD points better than the worst level, ga; better than every other level.
`)
	expect.Match(t, assumptions, `^normality: .*; equal variance: .*; independence: .*\.\n$`)
}

func TestCSV(t *testing.T) {
	dir := write(t, known(t), noFigures)
	lsd := tQuantile * math.Sqrt(2*(4.0/3)/4)
	for _, c := range []struct {
		file, labels string
		row          int
		want         []float64
	}{
		{"anova.csv", "algorithm", 1, []float64{1, 32, 32, 24, pOfF, 0.8, 0.8, (32 - 4.0/3) / (40 + 4.0/3), 3}},
		{"anova.csv", "Residual", 2, []float64{6, 8, 4.0 / 3}},
		{"means.csv", "algorithm,ig", 1, []float64{4, 2, math.Sqrt(1.0 / 3), 2 - lsd/2, 2 + lsd/2}},
		{"means.csv", "algorithm,ga", 2, []float64{4, 6, math.Sqrt(1.0 / 3), 6 - lsd/2, 6 + lsd/2}},
		{"pairs.csv", "algorithm,ig,ga", 1, []float64{-4, -4 - lsd, -4 + lsd, pOfF}},
	} {
		rows, err := csv.NewReader(strings.NewReader(read(t, dir, c.file))).ReadAll()
		expect.OK(t, err)
		labels := strings.Count(c.labels, ",") + 1
		same(t, strings.Join(rows[c.row][:labels], ","), c.labels)
		for i, want := range c.want {
			got, err := strconv.ParseFloat(rows[c.row][labels+i], 64)
			expect.OK(t, err)
			expect.Near(t, c.file+": "+rows[0][labels+i], got, want, 1e-6, 0)
		}
	}
	expect.Match(t, read(t, dir, "best.toml"), `\[solver.fixed\]\nalgorithm = "ig"\n$`)
}

func TestSummaryInEachFormat(t *testing.T) {
	dir := write(t, known(t), noFigures)
	same(t, read(t, dir, "tables/summary-algorithm.csv"), "n,ig,ga\n20,1,6\n50,3,6\nAverage,2,6\n")
	same(t, read(t, dir, "tables/summary-algorithm.md"), `Mean RPD (%) by n, algorithm

| n       |       ig |   ga |
|---|--:|--:|
| 20      | **1.00** | 6.00 |
| 50      | **3.00** | 6.00 |
| Average | **2.00** | 6.00 |
`)
	same(t, read(t, dir, "tables/summary-algorithm.tex"), `\begin{table}
\centering
\caption{Mean RPD (\%) by n, algorithm}
\begin{tabular}{lrr}
\toprule
n       &            ig &   ga \\
\midrule
20      & \textbf{1.00} & 6.00 \\
50      & \textbf{3.00} & 6.00 \\
Average & \textbf{2.00} & 6.00 \\
\bottomrule
\end{tabular}
\end{table}
`)
}

func TestMaximisingTurnsTheChoice(t *testing.T) {
	r := reportOn(t, twoAlgorithms, analysis.Options{Factors: []string{"algorithm"}, Maximise: true})
	dir := write(t, r, noFigures)
	expect.Match(t, read(t, dir, "best.toml"), `algorithm = "ga"`)
	expect.Match(t, read(t, dir, "tables/summary-algorithm.md"), `Average \| 2.00 \| \*\*6.00\*\*`)
}

func TestPage(t *testing.T) {
	r := known(t)
	r.Origin = "The data are made up."
	dir := write(t, r, Options{Width: 2, Height: 2})
	page := read(t, dir, "report.html")
	for _, want := range []string{
		`What matters, in falling order of F: algorithm \(80% of the variation\)`,
		`<b>algorithm = ig</b>: about 3.83 RPD points better`,
		`<td>24.00</td><td>0.0027</td>`,
		`Average</td><td><b>2.00</b></td><td>6.00</td>`,
		`The data are made up. The response, RPD \(%\), was analysed .* of 8 observations.* algorithm \(2 levels\)`,
	} {
		expect.Match(t, page, want)
	}
	figures, err := fs.Glob(os.DirFS(dir), "plots/*.png")
	expect.OK(t, err)
	for _, name := range figures {
		expect.Match(t, page, "<figcaption>"+name)
	}
	// Means, box and ECDF, and the residuals in four ways.
	if embedded := strings.Count(page, "data:image/png;base64,iVBORw0KGgo"); embedded != 7 || len(figures) != 7 {
		t.Errorf("%d figures in the page, and on disk %v", embedded, figures)
	}
}

func TestAdditions(t *testing.T) {
	r := reportOn(t, twoAlgorithms, analysis.Options{
		Factors: []string{"algorithm"}, Block: "n", Tests: []string{"friedman", "paired-t"}, Detect: 1,
	})
	r.Claims = []analysis.Judgement{{Claim: "ga wins", Paper: "yes", Measured: "no", Verdict: analysis.NotReproduced}}
	r.Race = &Race{Summary: "One is left.", Table: parse("treatment ig")}
	r.Failures = parse("reason crashed")
	r.Confirmation = &Confirmation{Label: "RPD", Better: true, PairTest: analysis.PairTest{
		Test: anova.Test{P: 0.01}, A: "ig", B: "ga", N: 9, Difference: -2, Lower: -3, Upper: -1,
	}}
	for _, want := range []string{
		`from the opening of the race alone.*One is left\.`,
		`9 fresh instances: the recommendation is better than the baseline \(ga\).* 95% interval from -3.00 to -1.00`,
		`Friedman test of algorithm on 2 blocks.*ig +1.00\n +ga +2.00`,
		`algorithm +ig +ga +2 +-4.000 +-4.00 `, // the differences are −5 and −3
		`To detect a difference of 1 in RPD \(%\) with power 0.8`,
		`0 of 1 claim reproduced, 1 not reproduced, 0 inconclusive\n +not reproduced +ga wins \[no\]`,
	} {
		expect.Match(t, r.Text(), want)
	}
	dir := write(t, r, noFigures)
	for name, want := range map[string]string{
		"claims.csv": "\nTest,ga wins,yes,no,not reproduced,\n", "race.csv": "\nig\n", "failures.csv": "\ncrashed\n",
		"confirmation.csv": "\nig,ga,9,-2,-3,-1,0.01\n", "tests.csv": "\npaired t,,algorithm,ig,ga,2,-4,",
		"planning.csv": "\nalgorithm,1,0.8,",
	} {
		expect.Match(t, read(t, dir, name), want)
	}
}

func TestIndex(t *testing.T) {
	dir := t.TempDir()
	summary, err := WriteIndex(dir, "Studies", []Entry{
		{Study: "a", Claims: []analysis.Judgement{{Claim: "x < y", Verdict: analysis.Reproduced}}},
		{Study: "b", Trouble: "It stopped.", Claims: []analysis.Judgement{{Claim: "=z", Verdict: analysis.Inconclusive}}},
	})
	expect.OK(t, err)
	same(t, summary, "1 of 2 claims reproduced, 0 not reproduced, 1 inconclusive")
	expect.Match(t, read(t, dir, "index.html"), `href="a/report.html".*x &lt; y.*href="b/report.html".*It stopped`)
	expect.Match(t, read(t, dir, "claims.csv"), `\na,x < y,,,reproduced,\nb,'=z,,,inconclusive`)
}

func TestUsersTextStaysText(t *testing.T) {
	const factor, level = "../<i>", "=<b>|a_1&{$}\x1b"
	table := strings.NewReplacer("algorithm", factor, "ig", level).Replace(twoAlgorithms)
	r := reportOn(t, table, analysis.Options{Factors: []string{factor}})
	r.Title, r.File, r.Commands = "<i>", "<i>", []string{"<i>"}
	r.Facts, r.Warnings = []Fact{{Name: "<i>", Value: "<i>"}}, []string{"<i>"}
	dir := write(t, r, noFigures)
	for name, want := range map[string]string{
		"tables/summary-____i_.md":  `=&lt;b&gt;\|a\_1&amp;{\$} `,
		"tables/summary-____i_.tex": `=$<$b$>$\textbar{}a\_1\&\{\$\} `,
		"tables/summary-____i_.csv": ",'" + level,
		"means.csv":                 ",'" + level,
		"best.toml":                 `"../<i>" = "=<b>|a_1&{$}\u001B"`,
		"report.html":               `=&lt;b&gt;|a_1&amp;{$}`,
	} {
		if got := read(t, dir, name); !strings.Contains(got, want) {
			t.Errorf("%s lacks %q:\n%s", name, want, got)
		}
	}
	if strings.Contains(read(t, dir, "report.html"), "<i>") || strings.Contains(r.Text(), "\x1b") {
		t.Error("users' text became markup in the page, or a control code in the terminal")
	}
}

func TestThePageSpellsARemedyForItsReader(t *testing.T) {
	for file, want := range map[string]string{
		"":         `<li>Use --failures drop or --factors\.</li><li>Mind Options\.Failures\.</li>`,
		"seed = 1": `<li>Use the \[analysis\] key failures = &#34;drop&#34; or --factors\.</li><li>Mind Options\.Failures\.</li>`,
	} {
		r := known(t)
		r.File = file
		r.Cautions = []advice.Message{advice.New("use %v or %v", advice.Failures.To("drop"), advice.Factors)}
		r.Warnings = append(advice.Strings(r.Cautions), "mind Options.Failures") // a caller's words stay its own
		expect.Match(t, read(t, write(t, r, noFigures), "report.html"), want)
	}
}

func TestStaleFilesAreRemoved(t *testing.T) {
	dir := write(t, known(t), noFigures)
	expect.OK(t, os.WriteFile(filepath.Join(dir, "tables", "mine.tex"), []byte("mine"), 0o644))
	expect.OK(t, reportOn(t, oneTreatment, analysis.Options{}).Write(t.Context(), dir, noFigures))
	left, err := fs.Glob(os.DirFS(dir), "*/*")
	expect.OK(t, err)
	same(t, strings.Join(left, " "), "tables/mine.tex tables/summary.csv tables/summary.md tables/summary.tex")
	if left, _ := fs.Glob(os.DirFS(dir), "*.csv"); left != nil {
		t.Errorf("%v are left", left)
	}
}

func TestMalformedReportsWriteNothing(t *testing.T) {
	result := known(t).Result
	ragged := parse("a,b 1,2")
	ragged.Columns[0].Add("3")
	for want, r := range map[string]*Report{
		"no analysis":         nil,
		"has no analysis":     {},
		"analysis.Analyze":    {Result: &analysis.Result{}},
		"Failures.* column b": {Result: result, Failures: ragged},
		"Race.Table.* nil":    {Result: result, Race: &Race{Table: &results.Table{Columns: []*results.Column{nil}}}},
		"1 values of X and 0": {Result: result, Convergence: map[string][]plots.Curve{"d": {{X: []float64{1}}}}},
	} {
		dir := t.TempDir()
		expect.Error(t, r.Write(t.Context(), dir, Options{}), want)
		if entries, _ := os.ReadDir(dir); len(entries) > 0 {
			t.Errorf("%s: wrote %v", want, entries)
		}
		if strings.Contains(want, "analysis") && (r.Text() != "" || r.Files() != nil) {
			t.Errorf("%s: text %q, files %v", want, r.Text(), r.Files())
		}
	}
}

func TestEmptyPartsAreLeftOut(t *testing.T) {
	r := reportOn(t, oneTreatment, analysis.Options{})
	r.Race, r.Confirmation = &Race{}, &Confirmation{}
	r.Warnings, r.Plans = []string{""}, []analysis.SampleSize{}
	r.Convergence = map[string][]plots.Curve{"d": nil, "T": {{}}}
	page := read(t, write(t, r, Options{}), "report.html")
	if strings.Contains(page, "Be wary") || strings.Contains(page, "<img") {
		t.Errorf("an empty part is shown:\n%.3000s", page)
	}
}
