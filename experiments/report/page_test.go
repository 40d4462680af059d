package report

import (
	"encoding/base64"
	"fmt"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/plots"
)

// threeFactors has an rpd that is lowest at d = 4 and rises with n. T does nothing.
func threeFactors(t *testing.T) *Report {
	table := "n,T,d,rpd"
	for i := range 16 {
		n, temperature, d, noise := i/8, i/4%2, i/2%2, i%2
		table += fmt.Sprintf(" %d,%d,%d,%d", 20+30*n, temperature, 2+2*d, 10+20*n-5*d+noise)
	}
	return reportOn(t, table, analysis.Options{Factors: []string{"T", "d"}, By: []string{"n"}})
}

// captured returns what a pattern's group matches, each time.
func captured(text, pattern string) string {
	var all []string
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		all = append(all, match[1])
	}
	return strings.Join(all, " ")
}

func TestThePageOpensWithWhatCanBeChosen(t *testing.T) {
	r := threeFactors(t)
	r.Warnings = []string{"mind this"}
	dir := write(t, r, Options{Width: 2, Height: 2})
	open, folded, _ := strings.Cut(read(t, dir, "report.html"), `<div class="folds">`)
	same(t, captured(open, `alt="(means-\w+)`), "means-d means-T")
	same(t, captured(folded, `alt="(means-\w+)`), "means-n")
	expect.Match(t, open, `The answer.*alt="means-T.*Mind this.*Analysis of variance`)
	same(t, captured(open, `<tr class="shaded"><td class="text">([^<]*)`), "n d")
	if strings.Contains(read(t, dir, "tables/anova.tex"), "textbf") {
		t.Error("the page's shading changed the table's file")
	}
}

func TestThePageHoldsTheANOVAsFiles(t *testing.T) {
	dir := write(t, known(t), noFigures)
	page := read(t, dir, "report.html")
	for name, path := range map[string]string{"anova.csv": "anova.csv", "anova.tex": "tables/anova.tex"} {
		encoded := captured(page, `download="`+name+`" href="data:[^,]*;base64,([^"]*)"`)
		content, err := base64.StdEncoding.DecodeString(html.UnescapeString(encoded))
		expect.OK(t, err)
		same(t, string(content), read(t, dir, path))
	}
}

func TestTheRingIsOnTheChosenLevel(t *testing.T) {
	for _, c := range []struct {
		chosen string
		raced  bool
		note   string
	}{
		{"ig", false, `^Ringed: the recommended level\.$`},
		{"ga", false, "not chosen by these means alone"},
		{"ga", true, "chosen by the race"},
		{"", false, "^$"},
	} {
		r := known(t).Result
		r.Choices = nil
		r.Recommendation.Levels = map[string]string{"algorithm": c.chosen}
		var f plots.Figure
		ringRecommended(&f, r, r.Means[0], c.raced)
		same(t, f.Ringed, c.chosen)
		expect.Match(t, f.Note, c.note)
	}
}

func TestUnusedParametersAreFolded(t *testing.T) {
	curve := []EffectPoint{{Level: "0"}, {Level: "1", X: 1}}
	tuning := &Tuning{Response: "cost", Alpha: 0.05, Levels: map[string]string{"used": "0", "idle": "0"}, Effects: []Effect{
		{Parameter: "unused", Finding: Matters, Where: "mode = b", Curve: curve, Chosen: "0"},
		{Parameter: "used", Finding: Matters, Curve: curve, Chosen: "0"},
		{Parameter: "idle", Finding: NoEvidence, Curve: curve, Chosen: "0"},
	}}
	page := read(t, write(t, &Report{Tuning: tuning}, Options{Width: 2, Height: 2}), "report.html")
	open, folded, _ := strings.Cut(page, `<div class="folds">`)
	same(t, captured(open, `alt="effect-(\w+)`), "used")
	same(t, captured(folded, `alt="effect-(\w+)`), "unused idle")
	const firstCell = `<tr[^>]*><td class="text">([^<]*)`
	same(t, captured(open, firstCell), "used idle")
	same(t, captured(folded, firstCell), "unused used idle")
}
