package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/shellwords"
	"github.com/doelab/doelab/internal/terminal"
)

const verbose = "verbose"

func verboseFlag(flags *pflag.FlagSet) {
	flags.Bool(verbose, false, "print every finding, not just the answer")
}

// isVerbose also holds for a command without the flag, whose output is often a cluster's log.
func isVerbose(cmd *cobra.Command) bool {
	set, err := cmd.Flags().GetBool(verbose)
	return set || err != nil
}

// show prints the outcome of an analysis. A report comes with an error only
// when its files could not be written.
func show(cmd *cobra.Command, r *report.Report, dir string, err error) error {
	if r == nil {
		return err
	}
	showReport(cmd, r, dir, err == nil)
	if err == nil {
		showPath(cmd, dir)
	}
	return failed(err)
}

// showReport prints the evidence, the warnings, and last the answer, which so stays on the
// screen. It leaves nothing out if the report could not be saved.
func showReport(cmd *cobra.Command, r *report.Report, dir string, saved bool) {
	out := cmd.OutOrStdout()
	style := styleOf(cmd, out, dir)
	screen := r.Screen()
	evidence := screen.Brief
	if isVerbose(cmd) || !saved {
		evidence = screen.Verbose
	}
	if isVerbose(cmd) && saved {
		evidence = terminal.Apart(evidence, terminal.Prose("", "Files in "+dir+": "+strings.Join(r.Files(), ", ")))
	}
	fmt.Fprint(out, evidence.In(style))
	warn(cmd, warningsOf(r, isVerbose(cmd) || !saved)...)
	if evidence != nil && screen.Answer != nil {
		fmt.Fprintln(out)
	}
	for _, sentence := range screen.Answer {
		text := terminal.Prose("", sentence).In(style)
		if strings.HasPrefix(sentence, "Use ") {
			text = style.Paint(terminal.Bold, strings.TrimSuffix(text, "\n")) + "\n"
		}
		fmt.Fprint(out, text)
	}
	if factorial := "factorial.toml"; saved && slices.Contains(r.Files(), factorial) {
		command := shellwords.Join("doelab", "run", filepath.Join(dir, factorial))
		fmt.Fprint(out, terminal.Prose("", "For an ANOVA and means plots around this configuration: "+command).In(style))
	}
}

// warningsOf returns a report's warnings, with or without those that ask nothing of their reader.
func warningsOf(r *report.Report, notes bool) []advice.Message {
	all := advice.Behind(r.AllWarnings(), r.Cautions)
	return slices.DeleteFunc(all, func(m advice.Message) bool { return m.Note && !notes })
}

// showGist prints a further part of a study in a few lines.
func showGist(cmd *cobra.Command, r *report.Report, dir string) {
	last := "Report: " + pageIn(dir)
	if warnings := warningsOf(r, false); len(warnings) > 0 {
		last += ", with " + number.Count(len(warnings), "warning")
	}
	out := cmd.OutOrStdout()
	fmt.Fprint(out, terminal.Prose("  ", append(r.Screen().Gist, last)...).In(styleOf(cmd, out, dir)))
}

// recall repeats the gist of a study's main experiment, which its parts have pushed up the screen.
func recall(cmd *cobra.Command, r report.Report) {
	r.Claims = nil
	say(cmd, cmd.OutOrStdout(), "\nMain experiment: %s", strings.Join(r.Screen().Gist, " "))
}

func pageIn(dir string) string { return filepath.Join(dir, "report.html") }

const more = "More: --" + verbose

// showPath says where the rest is.
func showPath(cmd *cobra.Command, dir string) {
	line := "Report: " + pageIn(dir)
	if !isVerbose(cmd) {
		line += "   " + more
	}
	out := cmd.OutOrStdout()
	fmt.Fprint(out, terminal.Prose("", line).In(styleOf(cmd, out, dir)))
}
