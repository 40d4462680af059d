package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/terminal"
)

// deferred stands for the verdict on a claim that this profile cannot judge.
const deferred = "left to another profile"

// claimsSection has the verdicts on a study's claims.
func claimsSection(study string, judgements []analysis.Judgement) document.Section {
	if judgements == nil {
		return document.Section{}
	}
	s := document.Section{
		Answer: []string{claimsAnswer(judgements)},
		Text:   claimsText(judgements),
		Title:  "Claims",
		Grids:  []document.Grid{claimsGrid(judgements)},
		Whole:  true,
		Files:  []document.File{document.CSV(claimsFile, claimsTable, []Entry{{Study: study, Claims: judgements}})},
	}
	if causes := causesGrid(judgements); causes.Rows != nil {
		s.Grids = append(s.Grids, causes)
	}
	return s
}

const claimsFile = "claims.csv"

func claimsGrid(judgements []analysis.Judgement) document.Grid {
	g := document.Grid{
		Name:    "claims",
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
func causesGrid(judgements []analysis.Judgement) document.Grid {
	g := document.Grid{Name: "causes", Caption: "Why claims are not reproduced", Header: []string{"Claim", "Cause"}, Labels: 2, Prose: true}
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

func countVerdicts(judgements []analysis.Judgement) (counts map[analysis.Verdict]int, unjudged int) {
	counts = map[analysis.Verdict]int{}
	for _, j := range judgements {
		if j.Deferred {
			unjudged++
		} else {
			counts[j.Verdict]++
		}
	}
	return counts, unjudged
}

// tally counts the verdicts in a sentence. It names consistent and deferred claims only if
// there are any.
func tally(judgements []analysis.Judgement) string {
	counts, unjudged := countVerdicts(judgements)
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
func claimsText(judgements []analysis.Judgement) terminal.Text {
	texts := []terminal.Text{terminal.Prose("", "Claims: "+tally(judgements))}
	for _, j := range judgements {
		if j.Deferred {
			continue
		}
		verdict := fmt.Sprintf("  %-14s  ", shortVerdict(j.Verdict))
		indent := strings.Repeat(" ", len(verdict))
		texts = append(texts, terminal.Hanging(verdict, indent+"  ", j.Claim+" ["+j.Measured+"]"+onNewInstances(j)))
		if j.Cause != "" {
			texts = append(texts, terminal.Prose(indent, j.Cause))
		}
	}
	return terminal.Join(texts...)
}

// claimsAnswer counts the verdicts that were given.
func claimsAnswer(judgements []analysis.Judgement) string {
	counts, unjudged := countVerdicts(judgements)
	var parts []string
	for _, v := range []analysis.Verdict{analysis.Reproduced, analysis.Consistent, analysis.NotReproduced, analysis.Inconclusive} {
		if counts[v] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[v], shortVerdict(v)))
		}
	}
	if unjudged > 0 {
		parts = append(parts, fmt.Sprintf("%d %s", unjudged, deferred))
	}
	return "Claims: " + cmp.Or(strings.Join(parts, ", "), "none") + "."
}

// An Entry is one study of an index.
type Entry struct {
	// Study is its name, and the folder of its report.
	Study, Description string
	// Trouble says why it is incomplete, if it is.
	Trouble string
	Claims  []analysis.Judgement
}

func claimsTable(entries []Entry) document.Sheet {
	s := document.NewSheet("study,claim,paper,measured,verdict,new_instances")
	for _, e := range entries {
		for _, j := range e.Claims {
			s.Add([]string{e.Study, j.Claim, j.Paper, j.Measured, string(j.Verdict), string(j.NewInstances)}, nil)
		}
	}
	return s
}

// WriteIndex writes index.html and claims.csv for the studies in dir, and returns
// a sentence that counts the verdicts.
func WriteIndex(dir, title string, entries []Entry) (summary string, err error) {
	index := document.Index{Title: title, Table: claimsFile}
	var all []analysis.Judgement
	for _, e := range entries {
		all = append(all, e.Claims...)
		index.Entries = append(index.Entries, document.Entry{
			Folder: e.Study, Description: e.Description, Trouble: e.Trouble, Grid: claimsGrid(e.Claims),
		})
	}
	index.Summary = tally(all)
	return index.Summary, cmp.Or(document.CSV(claimsFile, claimsTable, entries).Save(dir), index.File().Save(dir))
}
