package experiments

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/expect"
)

const surfaceFile = `common_random_numbers = false
instances.names = ["a", "b", "c", "d", "e", "f", "g", "h"]
analysis.reference = "none"
plots.formats = "none"
[factors]
rate = { min = 0.001, max = 10, log = true }
size = { min = 1, max = 20, integer = true }
share = [1, 0, 0.5]
mode = ["x", "y"]
[design]
type = "box-behnken"
`

// knownOptimum is least at rate = 0.03, size = 12.3 and share = 0.4.
func knownOptimum(_ context.Context, call *Call) (float64, error) {
	rate := math.Log10(call.Params.Float("rate") / 0.03)
	size := (float64(call.Params.Int("size")) - 12.3) / 5
	share := 4 * (call.Params.Float("share") - 0.4)
	y := 10 + rate*rate + size*size + share*share
	if call.Params["mode"] == "y" {
		y++
	}
	return y + 0.05*rand.New(rand.NewPCG(uint64(call.Seed), 0)).NormFloat64(), nil
}

func parseSurface(f Func, replacements ...string) (*Experiment, error) {
	return Parse("e.toml", strings.NewReplacer(replacements...).Replace(surfaceFile), LoadOptions{Func: f})
}

func TestSurfaceDesignsFindAKnownOptimum(t *testing.T) {
	for _, c := range []struct {
		name       string
		edits      []string
		treatments int
		rates      []string
	}{
		{"Box-Behnken", nil, 2 * 13, []string{"0.001", "0.1", "10"}},
		{"face-centred", []string{"box-behnken", "central-composite"}, 2 * 15, []string{"0.001", "0.1", "10"}},
		// The cube is at 0.1·100^(±1/1.682).
		{"rotatable", []string{"box-behnken", "central-composite", "true }", "true, points = 5 }"},
			2 * 15, []string{"0.001", "0.006468", "0.1", "1.546", "10"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			e, err := parseSurface(knownOptimum, c.edits...)
			expect.OK(t, err)
			design := e.Plan().Design
			if design.Len() != c.treatments || !slices.Equal(design.Factors[0].Levels, c.rates) {
				t.Errorf("there are %d treatments of %v", design.Len(), design.Factors)
			}
			dir := t.TempDir()
			runInto(t, e, dir)
			d, err := Open(dir)
			expect.OK(t, err)
			r, err := d.Analyze(context.Background(), d.Options())
			expect.OK(t, err)
			if r.Fit.Aliased || r.Warnings != nil || r.Surface.Doubts != nil {
				t.Errorf("the warnings are %q, and the doubts %v", r.Warnings, r.Surface.Doubts)
			}
			for i, want := range []float64{0.03, 12, 0.4} {
				expect.Near(t, r.Surface.Codings[i].Name, r.Surface.Best[i], want, 0.02, 0)
			}
			expect.Match(t, r.Text(), `minimum inside the tested region.*Try rate = 0.0\d+, size = 12, share`)
			for name, want := range map[string]string{"surface.csv": `\nrate:size,`, "report.html": "Response surface"} {
				text, err := os.ReadFile(filepath.Join(dir, name))
				expect.OK(t, err)
				expect.Match(t, string(text), want)
			}
		})
	}
}

func TestASurfaceRecommendsNothingForbiddenOrAmongFailures(t *testing.T) {
	failing := func(ctx context.Context, call *Call) (float64, error) {
		if call.Instance.Name == "h" && call.Params.Int("size") == 20 {
			return 0, errors.New("out of memory")
		}
		return knownOptimum(ctx, call)
	}
	forbidding, err := parseSurface(knownOptimum, "[design]", "[design]\nforbidden = ['size > 11 and size < 15']")
	expect.OK(t, err)
	crashing, err := parseSurface(failing)
	expect.OK(t, err)
	for doubt, e := range map[analysis.Doubt]*Experiment{
		analysis.DoubtForbidden: forbidding,
		analysis.DoubtFailures:  crashing,
	} {
		d, _ := runInto(t, e, t.TempDir())
		r := analyze(t, d)
		if !slices.Contains(r.Surface.Doubts, doubt) || strings.Contains(r.Text(), "Try ") {
			t.Errorf("the doubts are %v, want %s:\n%s", r.Surface.Doubts, doubt, r.Text())
		}
	}
}

func TestSurfaceDesignsRefuseUnsuitableFactors(t *testing.T) {
	for _, c := range [][3]string{
		{"[1, 0, 0.5]", "[0.2, 0.8]", `e.toml:8.*needs 3 levels of each numeric factor, and share has 2`},
		{"[1, 0, 0.5]", "[0.5]", `e.toml:10.*3 to 16 numeric factors, not 2`},
		{"max = 20", "max = 2", `e.toml:7.*size has 2`},
		{"integer = true", `integer = true, when = 'mode == "x"'`, `e.toml:7.*cannot have a condition`},
	} {
		_, err := parseSurface(knownOptimum, c[0], c[1])
		expect.Error(t, err, c[2])
	}
}
