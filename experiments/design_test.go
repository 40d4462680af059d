package experiments

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/expect"
)

const gaFile = `
common_random_numbers = false
[instances]
generate = "flowshop"
n = [20, 30]
m = [5, 10]
per_size = 2
[solver]
algorithm = "hga"
budget = "n*m/20 ms"
clock = "work"
[factors]
crossover = ["OP", "PMX", "SBOX"]
P_c = [0, 0.5, 1]
P_m = [0, 0.02]
P_size = [6, 20]
P_enh = [0, 0.02, 0.2]
[analysis]
reference = "lower-bound"
[plots]
formats = "none"
`

func treatments(e *Experiment) (keys []string) {
	for d, t := e.Plan().Design, 0; t < d.Len(); t++ {
		keys = append(keys, d.Key(d.Treatment(t)))
	}
	return keys
}

// One in twenty 95% intervals misses by chance, so this counts them over several experiments.
func TestAFractionAgreesWithTheFullFactorial(t *testing.T) {
	intervals, misses := 0, 0
	for seed := 1; seed <= 8; seed++ {
		text := fmt.Sprint("seed = ", seed, gaFile)
		whole, _ := runInto(t, parse(t, text), t.TempDir())
		e, dir := parse(t, text+"[design]\nmax_runs = 290"), t.TempDir()
		if _, made := runInto(t, e, dir); made != 288 {
			t.Fatalf("%d runs, want 36 on each of 8 instances", made)
		}
		part, err := Open(dir) // from the manifest alone
		expect.OK(t, err)
		full, fraction := analyze(t, whole), analyze(t, part)
		if fraction.Fit.Aliased || fraction.Fit.Efficiency < 0.97 {
			t.Errorf("efficiency %v, aliased %v", fraction.Fit.Efficiency, fraction.Fit.Aliased)
		}
		for i, m := range fraction.Means {
			for k, p := range m.Pairs {
				if intervals++; full.Means[i].Pairs[k].Difference < p.Lower || full.Means[i].Pairs[k].Difference > p.Upper {
					misses++
				}
			}
		}
	}
	if 20*misses > intervals {
		t.Errorf("the full factorial's estimate is outside %d of the fractions' %d intervals", misses, intervals)
	}
}

func TestConditionsAndForbiddenCombinations(t *testing.T) {
	base, _, _ := strings.Cut(gaFile, "[factors]")
	e := parse(t, base+`[factors]
crossover = { levels = ["OP", "PMX"], when = "P_c > 0" }
P_c = [0, 0.5]
P_m = [0, 0.1]
[design]
forbidden = ["P_c == 0 && P_m == 0", "crossover == 'PMX' && P_m > 0"]`)
	want := "[P_c=0&P_m=0.1 P_c=0.5&P_m=0&crossover=OP P_c=0.5&P_m=0.1&crossover=OP P_c=0.5&P_m=0&crossover=PMX]"
	if got := fmt.Sprint(treatments(e)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	d, _ := runInto(t, e, t.TempDir())
	r := analyze(t, d)
	if best := r.Recommended(); len(r.Transformed) != 32 || best["P_c"] == "0" && (best["P_m"] == "0" || best["crossover"] != "") {
		t.Errorf("%d observations recommend %v", len(r.Transformed), best)
	}
	// A parameter applies only to the algorithms that have it.
	if got := fmt.Sprint(treatments(parse(t, base+"[factors]\nalgorithm = ['neh', 'ig']\nd = [2, 4]"))); got != "[algorithm=neh algorithm=ig&d=2 algorithm=ig&d=4]" {
		t.Error(got)
	}
}

func TestScreeningDesigns(t *testing.T) {
	text := strings.NewReplacer(`"OP", `, "", "[0, 0.5, 1]", "[0, 1]", "0.02, 0.2]", "0.2]").Replace(gaFile) + "[design]\n"
	for design, want := range map[string]string{
		"type = 'two-level'\nresolution = 3": "8 treatments.*100.0%.* 8 rows.*cannot tell these effects apart: crossover = ",
		"type = 'two-level'\nresolution = 5": `16 treatments.* 18 rows \[\]`,
		"type = 'plackett-burman'":           "Plackett-Burman design of 8 treatments.* 8 rows",
	} {
		m, err := parse(t, text+design).Model()
		expect.OK(t, err)
		expect.Match(t, fmt.Sprint(m.Design, " ", len(m.Rows), " rows ", m.Warnings), want)
	}
}

func TestConfigurationsAndRules(t *testing.T) {
	text := edited("d = [2,\n     3]", "", "T = {", "# T = {") + `
[[configurations]]
name = "plain"
algorithm = "neh"
[[configurations]]
name = "tuned"
T = 0.1
[[solver.rules]]
when = "n > 12 && configuration == 'tuned'"
d = 7
`
	e, dir := parse(t, text), t.TempDir()
	var got []string
	for i := range e.Plan().Len() {
		got = append(got, spec.Spell(e.checked.Plan.Run(i).Values, spec.ConfigurationFactor))
	}
	if want := []string{"algorithm=neh", "T=0.1 algorithm=ig", "algorithm=neh", "T=0.1 algorithm=ig d=7"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	runInto(t, e, dir)
	_, err := parse(t, strings.Replace(text, "T = 0.1", "T = 0.2", 1)).Run(context.Background(), RunOptions{Dir: dir})
	expect.Error(t, err, `configuration tuned: was "T=0.1", is now "T=0.2"`)
}

func TestConfirmation(t *testing.T) {
	e := parse(t, gaFile+"[design]\nmax_runs = 200\n[confirmation]\nreplicates = 2\nbaseline = { P_c = 0, P_m = 0, P_enh = 0, B_i = 0 }")
	d, _ := runInto(t, e, t.TempDir())
	c, dir, err := e.Confirmation(d)
	expect.OK(t, err)
	confirmed, made := runInto(t, c, dir)
	for i, in := range c.of.Instances {
		isOld := slices.ContainsFunc(e.of.Instances, func(old plan.Instance) bool { return old.Checksum == in.Checksum })
		if isOld || !slices.Equal(in.Features, e.of.Instances[i].Features) {
			t.Errorf("%+v is not a fresh instance of the same size", in)
		}
	}
	rpd, difference := column(t, confirmed, "rpd"), 0.0
	for i := 0; i < len(rpd); i += 4 {
		difference += (rpd[i] + rpd[i+1] - rpd[i+2] - rpd[i+3]) / 2 / 8
	}
	r := analyze(t, d)
	if made != 32 || !r.Confirmation.Better || math.Abs(r.Confirmation.Difference-difference) > 1e-9 {
		t.Errorf("%d runs give %+v; the mean difference is %v", made, r.Confirmation, difference)
	}
	expect.Match(t, r.Text(), `Confirmation on 8 fresh instances: the recommendation is better than the baseline`)
}

func TestTraces(t *testing.T) {
	dir := t.TempDir()
	d, _ := runInto(t, parse(t, edited("[factors]", "trace = true\n[factors]")), dir)
	r, err := d.Analyze(context.Background(), AnalyzeOptions{})
	expect.OK(t, err)
	for level, curve := range r.Convergence["d"] {
		expect.Near(t, "the end of a curve", curve.Y[len(curve.Y)-1], r.Means[0].Cells[level].Mean, 1e-9, 1)
		if !slices.IsSortedFunc(curve.Y, func(a, b float64) int { return int(1e9 * (b - a)) }) || curve.Y[0] == curve.Y[len(curve.Y)-1] {
			t.Errorf("the curve does not fall: %v", curve.Y)
		}
	}
	text, err := os.ReadFile(filepath.Join(dir, "traces.csv"))
	expect.OK(t, err)
	expect.Match(t, string(text), "^instance,n,m,d,T,replicate,spent,objective\nfs-")
	_, err = os.Stat(filepath.Join(dir, "plots", "convergence-d.png"))
	expect.OK(t, err)
}
