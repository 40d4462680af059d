package report

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/internal/number"
)

// deferred stands for the verdict on a claim that this profile cannot judge.
const deferred = "left to another profile"

func claimsGrid(judgements []analysis.Judgement) grid {
	g := grid{
		name:    "claims",
		Caption: tally(judgements),
		Header:  []string{"Claim", "Paper", "Measured", "Verdict", "On new instances"},
		Labels:  5,
		Prose:   true,
		Bold:    map[[2]int]bool{},
	}
	for row, j := range judgements {
		verdict := string(j.Verdict)
		if j.Deferred {
			verdict = deferred
		}
		newInstances := cmp.Or(shortVerdict(j.NewInstances), "not tested")
		g.Rows = append(g.Rows, []string{j.Claim, j.Paper, j.Measured, verdict, newInstances})
		g.Bold[[2]int{row, 3}] = j.Verdict == analysis.NotReproduced
	}
	return g
}

// causesGrid has a row for each claim that is not reproduced, and says why.
func causesGrid(judgements []analysis.Judgement) grid {
	g := grid{name: "causes", Caption: "Why claims are not reproduced", Header: []string{"Claim", "Cause"}, Labels: 2, Prose: true}
	for _, j := range judgements {
		if j.Cause != "" {
			g.Rows = append(g.Rows, []string{j.Claim, j.Cause})
		}
	}
	return g
}

// onNewInstances gives the verdict with the instances as a sample, if it is another.
func onNewInstances(j analysis.Judgement) string {
	if j.NewInstances == "" || j.NewInstances == j.Verdict {
		return ""
	}
	return " (on new instances: " + shortVerdict(j.NewInstances) + ")"
}

func shortVerdict(v analysis.Verdict) string { return strings.TrimSuffix(string(v), " at this size") }

// tally counts the verdicts in a sentence. It names consistent and deferred claims only if
// there are any.
func tally(judgements []analysis.Judgement) string {
	counts := map[analysis.Verdict]int{}
	unjudged := 0
	for _, j := range judgements {
		if j.Deferred {
			unjudged++
		} else {
			counts[j.Verdict]++
		}
	}
	text := fmt.Sprintf("%d of %s reproduced", counts[analysis.Reproduced], number.Count(len(judgements), "claim"))
	if n := counts[analysis.Consistent]; n > 0 {
		text += fmt.Sprintf(", %d consistent", n)
	}
	text += fmt.Sprintf(", %d not reproduced, %d inconclusive", counts[analysis.NotReproduced], counts[analysis.Inconclusive])
	if unjudged > 0 {
		text += fmt.Sprintf(", %d %s", unjudged, deferred)
	}
	return text
}

// claimsText lists the claims that were judged.
func claimsText(judgements []analysis.Judgement) string {
	text := "Claims: " + tally(judgements) + "\n"
	for _, j := range judgements {
		if j.Deferred {
			continue
		}
		line := fmt.Sprintf("  %-14s  %s [%s]%s", shortVerdict(j.Verdict), j.Claim, j.Measured, onNewInstances(j))
		text += printable(line) + "\n"
		if j.Cause != "" {
			text += fmt.Sprintf("  %-14s  %s\n", "", printable(j.Cause))
		}
	}
	return text
}

// An Entry is one study of an index.
type Entry struct {
	// Study is its name, and the folder of its report.
	Study, Description string
	// Trouble says why it is incomplete, if it is.
	Trouble string
	Claims  []analysis.Judgement
}

func claimsTable(entries ...Entry) sheet {
	s := newSheet("study,claim,paper,measured,verdict,new_instances")
	for _, e := range entries {
		for _, j := range e.Claims {
			s.add([]string{e.Study, j.Claim, j.Paper, j.Measured, string(j.Verdict), string(j.NewInstances)}, nil)
		}
	}
	return s
}

// WriteIndex writes index.html and claims.csv for the studies in dir, and returns
// a sentence that counts the verdicts.
func WriteIndex(dir, title string, entries []Entry) (summary string, err error) {
	var all []analysis.Judgement
	for _, e := range entries {
		all = append(all, e.Claims...)
	}
	index := struct {
		Title, Summary string
		Entries        []Entry
	}{title, tally(all), entries}
	writePage := func(w io.Writer) error { return pageTemplate.ExecuteTemplate(w, "index", index) }
	return index.Summary, cmp.Or(
		atomicfile.Write(filepath.Join(dir, "claims.csv"), claimsTable(entries...).WriteCSV),
		atomicfile.Write(filepath.Join(dir, "index.html"), writePage))
}
