package experiments

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/expect"
)

const lateJobsFile = `instances.names = [0, 10, 20, 30, 40, 50]
factors.k = [0, 1, 4]
plots.formats = 'none'
`

// lateJobs is the instance's number plus k. So the index is 25·k on every instance.
func lateJobs(_ context.Context, c *Call) (float64, error) {
	base, err := strconv.ParseFloat(c.Instance.Name, 64)
	return base + c.Params.Float("k"), err
}

const saysWhy = "instance 0 has a best value of 0, where RPD is undefined"

func wantMeasure(t *testing.T, r *report.Report, label string, values ...float64) {
	t.Helper()
	distinct := slices.Compact(slices.Sorted(slices.Values(r.Rows.Response)))
	explains := strings.Contains(fmt.Sprint(r.Warnings), "where RPD is undefined")
	if r.Label != label || !slices.Equal(distinct, values) || explains != (label != analysis.RPDLabel) {
		t.Errorf("got %s with the values %v, and %q; want %s with %v", r.Label, distinct, r.Warnings, label, values)
	}
}

func TestTheIndexStandsInForAnUndefinedRPD(t *testing.T) {
	const more = `confirmation = { baseline = { k = 4 }, instances.names = [60, 70, 80] }
claims = [
  { claim = 'best', factor = 'k', best = '0' },
  { claim = 'mean', factor = 'k', level = '1', mean = 25, tolerance = 1 },
]`
	outcomes, err := withFunc(t, lateJobsFile+more, lateJobs).Calibrate(t.Context(), RunOptions{Dir: t.TempDir()})
	expect.OK(t, err)
	d, r := outcomes[0].Directory, outcomes[0].Report
	wantMeasure(t, r, "RDI (%)", 0, 25, 100)
	if r.Best["k"] != "0" || r.Confirmation == nil || r.Confirmation.Label != r.Label {
		t.Errorf("recommended %v, with the confirmation %+v", r.Best, r.Confirmation)
	}
	if r.Claims[0].Verdict != analysis.Reproduced || r.Claims[1].Verdict != analysis.Inconclusive {
		t.Errorf("%+v", r.Claims)
	}

	o := d.Options()
	for _, from := range []string{"", "best-found"} {
		o.Analysis.Reference, o.Analysis.Where = from, "instance=10,20"
		r, err = d.Analyze(t.Context(), o)
		expect.OK(t, err)
		wantMeasure(t, r, analysis.RPDLabel, 0, 5, 10, 20, 40)
	}
	o.Analysis.Where = ""
	_, err = d.Analyze(t.Context(), o)
	expect.Error(t, err, "instance 0 is 0, so its RPD is undefined")
}

func TestARaceAndATuningReportDespiteABestOfZero(t *testing.T) {
	d, _ := runInto(t, withFunc(t, lateJobsFile+"[racing]", lateJobs), t.TempDir())
	r := analyze(t, d)
	expect.Match(t, r.Race.Summary, `won by k=0.*RPD \(RDI on an instance whose best value is 0\)`)
	if warnings := fmt.Sprint(r.Warnings); strings.Contains(warnings, "race again") || !strings.Contains(warnings, saysWhy) {
		t.Error(warnings)
	}

	d, _ = runInto(t, loadTuning(t, lateJobsFile, LoadOptions{Func: lateJobs, MaxRuns: 40}), t.TempDir())
	r = analyze(t, d)
	expect.Match(t, fmt.Sprint(r.Best, r.Warnings), `map\[k:0\].*runs.csv: `+saysWhy)
}

func TestATableTakesTheIndexToo(t *testing.T) {
	long := analysis.Options{Response: "y", Factors: []string{"k"}, Instance: "instance"}
	for _, c := range []struct {
		text    string
		file    TableFile
		options analysis.Options
	}{
		{"instance,k,y\na,p,0\na,q,4\nb,p,10\nb,q,14\nc,p,20\nc,q,24\n", TableFile{}, long},
		{"instance,p,q\na,0,4\nb,10,14\nc,20,24\n", TableFile{Wide: true}, analysis.Options{Instance: "instance"}},
	} {
		c.file.Path = filepath.Join(t.TempDir(), "t.csv")
		expect.OK(t, os.WriteFile(c.file.Path, []byte(c.text), 0o644))
		o := AnalyzeOptions{Analysis: c.options, Plots: report.Options{Formats: []string{"none"}}, Dir: t.TempDir()}
		r, err := c.file.Analyze(t.Context(), o)
		expect.OK(t, err)
		wantMeasure(t, r, "RDI (%)", 0, 100)
		o.Analysis.Where = "instance!=a"
		r, err = c.file.Analyze(t.Context(), o)
		expect.OK(t, err)
		wantMeasure(t, r, analysis.RPDLabel, 0, 20, 40)
	}
}
