package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/shellwords"
	"github.com/doelab/doelab/internal/terminal"
	"github.com/doelab/doelab/internal/textfile"
)

// propose lists a table's columns, and prints the command that analyses it or what that depends on.
func propose(cmd *cobra.Command, table experiments.TableFile, given experiments.AnalyzeOptions) error {
	p, err := table.ProposeWith(given.Analysis)
	if err != nil {
		return err
	}
	warn(cmd, p.Cautions...)
	out := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	style := styleOf(cmd, cmd.OutOrStdout())
	listColumns(out, p, style)
	if p.LeftOut != nil {
		fmt.Fprint(out, "\n", terminal.Prose("", "Left out: "+textfile.OneLine(strings.Join(p.LeftOut, ", "))).In(style))
	}
	line := func(flags []string) string { return shellwords.Join(slices.Concat(given.Command, flags)...) }
	for _, q := range p.Questions {
		fmt.Fprint(out, "\n", terminal.Prose("", textfile.OneLine(q.Text)).In(style))
		for _, a := range q.Answers {
			fmt.Fprint(out, terminal.Hanging("  ", "  ", "If "+textfile.OneLine(a.Text)+":").In(style))
			fmt.Fprintf(out, "    %s\n", line(a.Flags))
		}
	}
	if p.Flags != nil {
		fmt.Fprintf(out, "\nTry:\n  %s\n", line(p.Flags))
	}
	return failed(out.Flush())
}

func listColumns(out io.Writer, p experiments.Proposal, style terminal.Style) {
	fmt.Fprintf(out, "Columns, from %s:\n", number.Count(p.Rows, "row"))
	for _, c := range p.Columns {
		kind := "word"
		if c.Numeric {
			kind = "number"
		}
		examples := c.Levels
		if len(examples) > 7 {
			examples = slices.Concat(examples[:3], []string{style.Spell("…")}, examples[len(examples)-1:])
		}
		fmt.Fprintf(out, "  %s\t%s\t%s\t%.60s\n",
			textfile.OneLine(c.Name), number.Count(len(c.Levels), kind), c.Role, textfile.OneLine(strings.Join(examples, ", ")))
	}
}
