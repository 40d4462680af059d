package experiments

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/expect"
)

// runInto runs an experiment, and returns its directory and how many runs it made.
func runInto(t testing.TB, e *Experiment, dir string) (d *Directory, made int) {
	t.Helper()
	d, err := e.Run(context.Background(), RunOptions{Dir: dir, Progress: func(Progress) { made++ }})
	expect.OK(t, err)
	return d, max(0, made-1) // the first report comes before any run
}

func analyze(t testing.TB, d *Directory) *report.Report {
	t.Helper()
	o := d.Options()
	o.Dir = t.TempDir()
	r, err := d.Analyze(context.Background(), o)
	expect.OK(t, err)
	return r
}

func column(t testing.TB, d *Directory, name string) []float64 {
	t.Helper()
	table, err := d.Table("best-found")
	expect.OK(t, err)
	c, err := table.Column(name)
	expect.OK(t, err)
	return c.Floats()
}

func TestGrowingAnExperimentRunsOnlyWhatIsNew(t *testing.T) {
	dir := t.TempDir()
	grown := []string{"d = [2,", "d = [5, 2,", `name = "small"`, "replicates = 2", "[12, 15]", "[10, 12, 15]"}
	for _, step := range []struct {
		text string
		want int
	}{
		{smallFile, 16},
		{smallFile, 0},
		{edited(grown[:2]...), 8},
		{edited(grown[:4]...), 24},
		{edited("n*m/10 ms", "n * m / 10 ms", "[factors]", "fixed.local_search = true\n[factors]"), 0},
		{edited(grown...), 24},
	} {
		if _, made := runInto(t, parse(t, step.text), dir); made != step.want {
			t.Fatalf("%d runs, want %d, for\n%s", made, step.want, step.text)
		}
	}
	stepwise, err := Open(dir)
	expect.OK(t, err)
	atOnce, _ := runInto(t, parse(t, edited(grown...)), t.TempDir())
	for _, name := range []string{"objective", "seed", "iterations"} {
		if !slices.Equal(column(t, stepwise, name), column(t, atOnce, name)) {
			t.Errorf("%s depends on how the experiment grew", name)
		}
	}
}

func TestUnlikeRunsAreNotMixed(t *testing.T) {
	dir := t.TempDir()
	runInto(t, parse(t, smallFile), dir)
	for _, c := range [][3]string{
		{"n*m/10 ms", "n*m ms", `solver.budget: was "n\*m/10 ms", is now "n\*m ms"`},
		{`"work"`, `"cpu"`, `solver.clock: was "work", is now "cpu"`},
		{`name = "small"`, "seed = 2", `seed: was "1", is now "2"`},
		{"[factors]", "fixed.local_search = false\n[factors]", `local_search: was "true", is now "false"`},
		{"[factors]", "[factors]\nlocal_search = [true]", `set of factors`},
	} {
		_, err := parse(t, edited(c[0], c[1])).Run(context.Background(), RunOptions{Dir: dir})
		if expect.Error(t, err, c[2]); !errors.Is(err, ErrConflict) {
			t.Errorf("%v is no ErrConflict", err)
		}
	}
	if _, made := runInto(t, parse(t, smallFile), dir); made != 0 {
		t.Errorf("a refusal lost %d runs", made)
	}
}

func TestSeeds(t *testing.T) {
	distinct := func(text string) int {
		d, _ := runInto(t, parse(t, text), t.TempDir())
		return len(slices.Compact(slices.Sorted(slices.Values(column(t, d, "seed")))))
	}
	if common, own := distinct(smallFile), distinct("common_random_numbers = false\n"+smallFile); common != 2 || own != 16 {
		t.Errorf("%d common seeds and %d independent ones, want 2 and 16", common, own)
	}
}

func TestProgressWeighsRunsByTheirBudgets(t *testing.T) {
	e := parse(t, edited("n*m/10 ms", "t ms", "d = [2,\n     3]", "t = [1, 9]", "T = {", "# T = {", "[12, 15]", "[12]"))
	var fractions []float64
	_, err := e.Run(context.Background(), RunOptions{Dir: t.TempDir(), Workers: 1, Progress: func(p Progress) { fractions = append(fractions, p.Fraction) }})
	expect.OK(t, err)
	expect.Near(t, "the first run's share", min(fractions[1], 1-fractions[1]), 0.1, 1e-12, 0)
}

// testdata/format1 was written by the first release and must open for ever.
func TestFormat1(t *testing.T) {
	stored := openFixture(t, "format1", 48)
	// R: summary(aov(rpd ~ instance + d*T)) on the replicates' means.
	r := analyze(t, stored)
	d, _ := r.Fit.Row("d")
	expect.Near(t, "F of d", d.F, 3.6619263807449, 1e-9, 0)
}

func TestFormat1OfAFraction(t *testing.T) {
	if r := analyze(t, openFixture(t, "format1-fraction", 24)); len(r.Recommended()) == 0 {
		t.Error("it recommends nothing")
	}
}

// openFixture opens a stored directory, and checks that it is whole and resumes.
func openFixture(t *testing.T, name string, runs int) *Directory {
	dir := t.TempDir()
	expect.OK(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", name))))
	stored, err := Open(dir)
	expect.OK(t, err)
	if s := stored.Summary(); s.OK != runs || s.Pending() != 0 || s.Warnings != nil {
		t.Fatalf("%+v", s)
	}

	e, err := Load(filepath.Join(dir, "experiment.toml"), LoadOptions{})
	expect.OK(t, err)
	if _, made := runInto(t, e, dir); made != 0 {
		t.Errorf("resuming made %d runs", made)
	}
	// A seed must buy the same search in every release, or resumed runs would not compare.
	fresh, _ := runInto(t, e, t.TempDir())
	for _, name := range []string{"objective", "seed", "iterations"} {
		if !slices.Equal(column(t, stored, name), column(t, fresh, name)) {
			t.Errorf("%s differs from the stored runs'", name)
		}
	}
	return stored
}

func TestANewerFormatIsRefused(t *testing.T) {
	dir := t.TempDir()
	text, err := os.ReadFile(filepath.Join("testdata", "format1", "manifest.json"))
	expect.OK(t, err)
	expect.OK(t, os.WriteFile(filepath.Join(dir, "manifest.json"), []byte(strings.Replace(string(text), `"format": 1`, `"format": 99`, 1)), 0o644))
	_, err = Open(dir)
	expect.Error(t, err, "format 99.*newer doelab")
}

// BenchmarkOverhead is the time that the runner and the log add to a run that does nothing.
func BenchmarkOverhead(b *testing.B) {
	e := withFunc(b, "replicates = 400\n"+functionFile, func(context.Context, *Call) (float64, error) { return 1, nil })
	for b.Loop() {
		_, err := e.Run(context.Background(), RunOptions{Dir: b.TempDir(), Workers: 1, Progress: func(Progress) {}})
		expect.OK(b, err)
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*e.Plan().Len()), "µs/run")
	b.ReportMetric(0, "ns/op")
}
