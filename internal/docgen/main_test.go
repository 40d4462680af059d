package main

import (
	"bytes"
	"context"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
)

func write(t *testing.T, path, text string) {
	expect.OK(t, os.MkdirAll(filepath.Dir(path), 0o777))
	expect.OK(t, os.WriteFile(path, []byte(text), 0o666))
}

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	expect.OK(t, err)
	return string(text)
}

var blue = color.RGBA{0, 0x77, 0xbb, 255}

// enterRepository moves to a repository of empty pages, with outputs in "out".
func enterRepository(t *testing.T) {
	t.Chdir(t.TempDir())
	picture := image.NewRGBA(image.Rect(0, 0, 80, 40)) // blue on the left, white on the right
	draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
	draw.Draw(picture, image.Rect(0, 0, 40, 40), image.NewUniform(blue), image.Point{}, draw.Src)
	var figure bytes.Buffer
	expect.OK(t, png.Encode(&figure, picture))
	const header = "recommended,baseline,instances,difference,lower,upper,p\n"
	for path, text := range map[string]string{
		"README.md":                      "",
		"docs/performance.md":            "",
		"out/ig/tables/anova.md":         "\n| d | $1 |\n\n",
		"out/ig/small/plots/means.png":   figure.String(),
		"out/ig/plots/text.png":          "no picture",
		"out/ig/confirmation.csv":        header + `"d=4, T=0.4",defaults,30,-0.12345,-0.2,-0.0456,0.01`,
		"out/blank/confirmation.csv":     header + "d=4,defaults,1,0.1,,,",
		"out/empty/confirmation.csv":     header,
		"out/other/confirmation.csv":     "a,b\n1,2",
		"out/ig/side-by-side.png":        figure.String(),
		"out/ig/small/tables/causes.csv": "Claim,Cause\nb,\"Conjecture: one, or two\"\n",
		"out/ig/runs.csv":                "cpu_seconds\n50\n40\n",
		"out/ig/small/runs.csv":          "cpu_seconds\n30\n",
		"out/ga/runs.csv":                "cpu_seconds\n600\n",
		"out/claims.csv": "study,claim,paper,measured,verdict\nig,a,,,reproduced\nig/small,b,,,not reproduced\n" +
			"ig-tuning,c,,,reproduced\nga,d,,,inconclusive at this size\nga,e,,,consistent\n",
	} {
		write(t, path, text)
	}
}

// runStudy leaves in out/tiny a study of 2 treatments, 3 instances and 2 replicates.
func runStudy(t *testing.T) {
	solve := func(context.Context, *experiments.Call) (float64, error) { return 1, nil }
	e, err := experiments.Parse("tiny.toml", `
		replicates = 2
		instances.names = ["a", "b", "c"]
		solver.budget = "1 iterations"
		factors.step = [1, 2]`, experiments.LoadOptions{Func: solve})
	expect.OK(t, err)
	_, err = e.Run(t.Context(), experiments.RunOptions{Dir: filepath.Join("out", "tiny")})
	expect.OK(t, err)
}

func TestEveryKindOfRegionIsFilled(t *testing.T) {
	enterRepository(t)
	runStudy(t)
	for page, images := range map[string]string{
		"README.md": "docs/img", "docs/performance.md": "img", "docs/papers/ig.md": "../img",
	} {
		var stale, want string
		for marker, content := range map[string]string{
			"table ig anova":        "| d | $1 |",
			"plots ig/small means":  `<img src="` + images + `/ig-small-means.png" width="400" alt="ig/small: means">`,
			"size tiny":             "`tiny`: 12 runs on 3 instances, with 2 replicates.",
			"count":                 "Of 5 claims: 2 reproduced, 1 consistent, 1 not reproduced, 1 inconclusive at this size.",
			"count ig":              "Of 2 claims: 1 reproduced, 0 consistent, 1 not reproduced, 0 inconclusive at this size.",
			"count ig -ig/small":    "Of 1 claims: 1 reproduced, 0 consistent, 0 not reproduced, 0 inconclusive at this size.",
			"plots ig side-by-side": `<img src="` + images + `/ig-side-by-side.png" width="720" alt="ig: side-by-side">`,
			"causes":                "| Study | Claim | Cause |\n|---|---|---|\n| `ig/small` | b | Conjecture: one, or two |",
			"cost":                  "| Study | Runs | CPU minutes |\n|---|--:|--:|\n| `ga` | 1 | 10 |\n| `ig` | 3 | 2 |\n| All | 4 | 12 |",
			"confirmation ig": "On 30 fresh instances, the RPD of `d=4, T=0.4` less that of the defaults is -0.123, " +
				"with a 95% interval from -0.200 to -0.046.",
		} {
			stale += "Before <!-- a remark -->\n<!-- " + marker + " -->old\ntext<!-- end --> after\n"
			want += "Before <!-- a remark -->\n<!-- " + marker + " -->\n" + content + "\n<!-- end --> after\n"
		}
		write(t, page, stale)
		for pass := range 2 { // the second changes nothing
			expect.OK(t, run([]string{"out"}))
			if diff := cmp.Diff(want, read(t, page)); diff != "" {
				t.Errorf("%s, pass %d (-want +got):\n%s", page, pass+1, diff)
			}
		}
	}
}

func TestAFigureKeepsItsColoursAtHalfItsSize(t *testing.T) {
	enterRepository(t)
	write(t, "README.md", "<!-- plots ig/small means --><!-- end -->")
	expect.OK(t, run([]string{"out"}))
	small, err := png.Decode(strings.NewReader(read(t, "docs/img/ig-small-means.png")))
	expect.OK(t, err)
	left, right := color.RGBAModel.Convert(small.At(5, 10)), color.RGBAModel.Convert(small.At(35, 10))
	if small.Bounds() != image.Rect(0, 0, 40, 20) || left != blue || right != (color.RGBA{255, 255, 255, 255}) {
		t.Errorf("the figure is %v, with %v on the left and %v on the right", small.Bounds(), left, right)
	}
}

func TestAFigureAloneIsMadeSmallAlike(t *testing.T) {
	enterRepository(t)
	write(t, "README.md", "<!-- plots ig/small means --><!-- end -->")
	expect.OK(t, run([]string{"out"}))
	expect.OK(t, run([]string{"out/ig/small/plots/means.png", "docs/img/alone.png"}))
	if read(t, "docs/img/alone.png") != read(t, "docs/img/ig-small-means.png") {
		t.Error("the copy differs from that of a region")
	}
}

func TestAClaimThatIsNotReproducedNeedsACause(t *testing.T) {
	enterRepository(t)
	write(t, "README.md", "<!-- causes ig --><!-- end -->")
	for _, causes := range []string{"", "Claim,Cause\nb,Surely the clock\n", "Claim,Cause\na,Unexplained\n"} {
		write(t, "out/ig/small/tables/causes.csv", causes)
		expect.Error(t, run([]string{"out"}), `ig/small: "b" is not reproduced; give it a cause`)
	}
}

func TestAFaultNamesItsLineAndChangesNoPage(t *testing.T) {
	enterRepository(t)
	expect.Error(t, run(nil), "usage")
	const stale = "<!-- count -->old<!-- end -->"
	write(t, "docs/papers/ig.md", stale)
	for region, want := range map[string]string{
		"<!-- table ig --><!-- end -->":            "wrong number of arguments",
		"<!-- size --><!-- end -->":                "wrong number of arguments",
		"<!-- table ig typo --><!-- end -->":       "typo.md",
		"<!-- plots ig typo --><!-- end -->":       "typo.png",
		"<!-- plots ig text --><!-- end -->":       "png: invalid format",
		"<!-- size typo --><!-- end -->":           "typo",
		"<!-- confirmation blank --><!-- end -->":  "column lower",
		"<!-- confirmation empty --><!-- end -->":  "no rows",
		"<!-- confirmation other --><!-- end -->":  "no column recommended",
		"<!-- count typo --><!-- end -->":          "no claims of typo",
		"<!-- count -->":                           "has no end",
		"<!-- count -->\nProse to keep.\n" + stale: "has no end",
	} {
		write(t, "README.md", "# Title\n\n"+region)
		expect.Error(t, run([]string{"out"}), "^README.md:3: .*"+want)
		if read(t, "docs/papers/ig.md") != stale || read(t, "README.md") != "# Title\n\n"+region {
			t.Errorf("%s: a page has changed", region)
		}
	}
}
