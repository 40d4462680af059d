package experiments_test

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
)

// calibrate runs an experiment with a function, and analyses it from its directory alone.
func calibrate(t *testing.T, text string, f experiments.Func) (*report.Report, error) {
	t.Helper()
	e, err := experiments.Parse("e.toml", text, experiments.LoadOptions{Func: f})
	if err != nil {
		return nil, err
	}
	dir := t.TempDir()
	if _, err := e.Run(context.Background(), experiments.RunOptions{Dir: dir}); err != nil {
		return nil, err
	}
	runs, err := experiments.Open(dir)
	expect.OK(t, err)
	return runs.Analyze(context.Background(), runs.Options())
}

// The objective falls as the levels rise, so the model is always drawn to what is forbidden.
func TestTheRecommendationIsAlwaysATreatment(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		limit := rapid.IntRange(4, 5).Draw(rt, "limit")
		without := rapid.IntRange(1, 4).Draw(rt, "without")
		text := fmt.Sprintf(`
			seed = %d
			instances.names = ["a", "b", "c"]
			plots.formats = "none"
			analysis = { choose = %q, order = 1 }
			design = { forbidden = ["x + y > %d"], max_runs = %d }
			factors = { x = [1, 2, 3], y = [1, 2, 3], z = { levels = [1, 2, 3], when = "x != %d" } }`,
			rapid.IntRange(1, 1000).Draw(rt, "seed"),
			rapid.SampledFrom(analysis.Choosers()).Draw(rt, "choose"),
			limit, rapid.SampledFrom([]int{27, 36, 81}).Draw(rt, "runs"), without)
		r, err := calibrate(t, text, func(_ context.Context, call *experiments.Call) (float64, error) {
			cost := 20 + rng.New(uint64(call.Seed)).Normal()
			cost -= float64(call.Params.Int("x") + call.Params.Int("y"))
			if call.Params.Int("x") != without {
				cost -= float64(call.Params.Int("z"))
			}
			return cost, nil
		})
		if err != nil {
			rt.Fatal(err)
		}
		for _, levels := range []map[string]string{r.Best, r.Recommended()} {
			x, _ := strconv.Atoi(levels["x"])
			y, _ := strconv.Atoi(levels["y"])
			_, hasZ := levels["z"]
			if x == 0 || y == 0 || x+y > limit || hasZ == (x == without) {
				rt.Fatalf("recommended %v", levels)
			}
		}
	})
}

func TestAHugeSpaceIsSearched(t *testing.T) {
	const factors = 19
	text := `instances.names = ["a", "b"]
		plots.formats = "none"
		design = { type = "plackett-burman" }
		[factors]`
	for f := range factors {
		text += fmt.Sprintf("\nf%d = [0, 1]", f)
	}
	want := func(name string) string { return strconv.Itoa(len(name) % 2) }
	r, err := calibrate(t, text, func(_ context.Context, call *experiments.Call) (float64, error) {
		cost := 1.0
		for f := range factors {
			if name := fmt.Sprint("f", f); strconv.Itoa(call.Params.Int(name)) != want(name) {
				cost++
			}
		}
		return cost, nil
	})
	expect.OK(t, err)
	for f := range factors {
		if name := fmt.Sprint("f", f); r.Best[name] != want(name) {
			t.Errorf("%s = %s", name, r.Best[name])
		}
	}
	expect.Match(t, r.Text(), "never run.*\n.*a factor at a time")
}

func TestARaceOverrulesTheModel(t *testing.T) {
	r, err := calibrate(t, `
		instances.names = ["a", "b", "c", "d", "e", "f", "g", "h"]
		plots.formats = "none"
		racing = {}
		factors.x = [3, 1, 2]`,
		func(_ context.Context, call *experiments.Call) (float64, error) {
			return float64(call.Params.Int("x")), nil
		})
	expect.OK(t, err)
	if r.Best["x"] != "1" || r.Recommended()["x"] != "1" || strings.Contains(r.Text(), "Recommended levels") {
		t.Errorf("Best is %v, and Recommended() %v, in:\n%s", r.Best, r.Recommended(), r.Text())
	}
	expect.Match(t, r.Text(), "Lower .* is taken as better")
}
