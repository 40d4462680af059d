package report

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/expect"
)

// The means are 2 for n = 20 and 7 for n = 50.
const oneTreatment = `
	instance,n,algorithm,d,rpd
	a,20,neh,4,1
	b,20,neh,4,3
	c,50,neh,4,6
	d,50,neh,4,8`

func TestOneTreatment(t *testing.T) {
	r := reportOn(t, oneTreatment, analysis.Options{
		Factors: []string{"algorithm", "d"}, Block: "instance", Tests: []string{"friedman"}, Detect: 1,
	})
	same(t, r.Text(), `Mean RPD (%) by n, algorithm
  n         neh
  20       2.00
  50       7.00
  Average  4.50

There is no ANOVA, because one treatment (algorithm = neh, d = 4) leaves nothing to compare. `+
		"For one, give a factor two or more levels.\n")

	dir := write(t, r, Options{})
	entries, err := os.ReadDir(dir)
	expect.OK(t, err)
	var written []string
	for _, entry := range entries {
		written = append(written, entry.Name())
	}
	same(t, strings.Join(written, " "), ".derived best.toml report.html tables")
	same(t, strings.Join(r.Files(), " "), "report.html best.toml tables/")
	same(t, read(t, dir, "tables/summary-d.csv"), "n,4\n20,2\n50,7\nAverage,4.5\n")
	expect.Match(t, read(t, dir, "best.toml"), `algorithm = "neh"\nd = 4\n$`)

	page := read(t, dir, "report.html")
	expect.Match(t, page, `There is no ANOVA.*no tests are made.*nothing is planned.*<td>4.50</td>`)
	expect.Match(t, page, `summarised from 4 values, with equal weight for each instance.*no analysis of variance`)
	if strings.Count(page, "<table") != 1 || strings.Contains(page, "Least-squares") {
		t.Errorf("want one table, and no word of a model:\n%s", page)
	}
}

func TestNoFactorAtAll(t *testing.T) {
	for _, c := range []struct{ table, instance, want string }{
		{oneTreatment, "instance", "n,mean\n20,2\n50,7\nAverage,4.5\n"},
		{"name,rpd a,1 a,2 b,6", "name", "name,mean\na,1.5\nb,6\nAverage,3.75\n"},
		{"rpd 1 2 6", "", "Rows,mean\nAverage,3\n"},
		{"rpd 5", "", "Rows,mean\nAverage,5\n"},
	} {
		r := reportOn(t, c.table, analysis.Options{Instance: c.instance})
		same(t, read(t, write(t, r, Options{}), "tables/summary.csv"), c.want)
	}
}

func TestOneTreatmentKeepsAModelOfSize(t *testing.T) {
	r := reportOn(t, oneTreatment, analysis.Options{Factors: []string{"algorithm"}, By: []string{"n"}})
	// The sums of squares are 4·2.5² between the sizes, and 4·1² within them.
	expect.Match(t, r.Text(), `n +1 +25.000 +25.000 +12.50 .*Residual +2 +4.0000`)
	if !r.OneTreatment() || !slices.Contains(r.Files(), "anova.csv") {
		t.Errorf("one treatment: %v; files: %v", r.OneTreatment(), r.Files())
	}
	for _, name := range r.Files() {
		if name != "plots/" {
			_, err := os.Stat(filepath.Join(write(t, r, noFigures), name))
			expect.OK(t, err)
		}
	}
}
