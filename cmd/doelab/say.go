package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/terminal"
)

// readerOf finds what a writer can show. Tests of wording replace it with one that breaks no line.
var readerOf = terminal.StyleOf

// styleOf returns the style of a writer. It keeps whole the given paths, and any that the
// command line names or that lie under the working directory.
func styleOf(cmd *cobra.Command, w io.Writer, paths ...string) terminal.Style {
	here, _ := filepath.Abs(".") // empty if it is unknown
	whole := slices.Concat(paths, cmd.Flags().Args(), []string{here, more})
	cmd.Flags().Visit(func(f *pflag.Flag) { whole = append(whole, strings.Trim(f.Value.String(), "[]")) })
	style := readerOf(w)
	style.Whole = slices.DeleteFunc(whole, func(phrase string) bool { return !strings.Contains(phrase, " ") })
	return style
}

// say prints a message, broken into lines that fit.
func say(cmd *cobra.Command, w io.Writer, format string, args ...any) {
	fmt.Fprint(w, terminal.Message(fmt.Sprintf(format, args...)).In(styleOf(cmd, w)))
}

// sayWarning prints a warning, with each of its remedies on one line.
func sayWarning(cmd *cobra.Command, warning advice.Message) {
	label := "warning:"
	if warning.Note {
		label = "note:"
	}
	style := styleOf(cmd, cmd.ErrOrStderr())
	for _, remedy := range warning.Remedies {
		style.Whole = append(style.Whole, remedy.In(advice.Flags))
	}
	text := terminal.Message(label + " " + warning.In(advice.Flags)).In(style)
	fmt.Fprint(cmd.ErrOrStderr(), style.Paint(terminal.Yellow, label), strings.TrimPrefix(text, label))
}
