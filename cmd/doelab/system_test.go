//go:build system

package main

import (
	"strconv"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/shareddata"
)

const aovScript = `
runs <- read.csv("out/ig-calibration-quick/runs.csv")
best <- ave(runs$objective, runs$instance, FUN = min)
runs$y <- 100 * (runs$objective - best) / best
cells <- aggregate(y ~ n + m + d + T, runs, mean)
cells[1:4] <- lapply(cells[1:4], factor)
table <- summary(aov(y ~ (n + m + d + T)^2, cells))[[1]]
for (i in seq_len(nrow(table))) cat(sprintf("%.17g", unlist(table[i, ])), "\n")
`

func TestSystemQuickStudyAgreesWithR(t *testing.T) {
	w := newWorkspace(t, map[string]string{"aov.R": aovScript})
	readme := codeBlock.FindAllStringSubmatch(readText(t, "../../README.md"), 2) // the commands, and what they print
	expectExcerpt(t, w.shell("doelab run ig-calibration"), readme[1][2])
	ours := readCSV(t, w.path("out", "ig-calibration-quick", "anova.csv"))
	theirs := strings.Split(strings.TrimSpace(w.run("Rscript", "aov.R")), "\n")
	if len(ours) != len(theirs)+2 { // the header and the total
		t.Fatalf("%d rows against R's %d", len(ours), len(theirs))
	}
	for i, line := range theirs {
		for j, field := range strings.Fields(strings.ReplaceAll(line, "NA", "")) {
			want, err := strconv.ParseFloat(field, 64)
			expect.OK(t, err)
			got, err := strconv.ParseFloat(ours[i+1][j+1], 64)
			expect.OK(t, err)
			expect.Near(t, ours[i+1][0]+" "+ours[0][j+1], got, want, 1e-9, 0)
		}
	}
}

func TestSystemMIPFindsTheOptima(t *testing.T) {
	w := newWorkspace(t, nil)
	for name, optimum := range map[string]string{"I_6_2_S_1-9_1": "74", "I_8_3_S_1-49_1": "103"} { // as brute force finds
		path := shareddata.Path(t, "parallel/"+name+".txt")
		expect.Match(t, w.run("doelab", "solve", path, "--algorithm", "parallel-mip", "--budget", "5 min"), "makespan "+optimum+` \(optimal\)`)
	}
	// The paper's own model, exported and solved by hand.
	w.run("doelab", "solve", shareddata.Path(t, "parallel/I_6_2_S_1-9_1.txt"), "--lp", "model.lp", "--set", "load_bounds=false")
	expect.Match(t, w.run("cbc", "model.lp", "solve"), `Optimal solution found.*Objective value: +74\.0`)
}
