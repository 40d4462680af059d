package main

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/shellwords"
)

func propose(cmd *cobra.Command, table experiments.TableFile, command []string) error {
	p, err := table.Propose()
	if err != nil {
		return err
	}
	warn(cmd, p.Notes...)
	out := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "Columns, from %s:\n", number.Count(p.Rows, "row"))
	for _, c := range p.Columns {
		kind, examples := "word", c.Levels
		if c.Numeric {
			kind = "number"
		}
		if len(examples) > 7 {
			examples = slices.Concat(examples[:3], []string{"…"}, examples[len(examples)-1:])
		}
		fmt.Fprintf(out, "  %s\t%s\t%.70s\n", c.Name, number.Count(len(c.Levels), kind), strings.Join(strings.Fields(strings.Join(examples, ", ")), " "))
	}
	if p.Flags == nil {
		p.Flags = []string{"--response", "COLUMN", "--factors", "COLUMN,COLUMN"}
	}
	fmt.Fprintf(out, "\nTry:\n  %s\n", shellwords.Join(slices.Concat(command, p.Flags)...))
	return failed(out.Flush())
}
