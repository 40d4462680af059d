package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/shellwords"
)

func analyzeCommand() *cobra.Command {
	var given experiments.AnalyzeOptions
	var table experiments.TableFile
	cmd := &cobra.Command{
		Use:     "analyze DIR|TABLE",
		Aliases: []string{"analyse"},
		Short:   "Analyse a run directory, or a table of your own",
		Long: `Analyze fits an ANOVA and writes its tables, figures and report.html.

DIR is a run directory, finished or not. Flags replace what its experiment file says.

TABLE is a CSV, TSV, space-separated or xlsx file, or - for standard input. Without
flags, analyze lists its columns and proposes a command.`,
		Example: `  doelab analyze out/ig-calibration-quick --intervals tukey --formats pdf
  doelab analyze results.csv
  doelab analyze results.csv --response makespan --instance name --factors d,T --block name
  doelab analyze table.xlsx --wide --tests friedman,wilcoxon`,
		Args: oneArgument("a run directory or a table"),
		RunE: func(cmd *cobra.Command, args []string) error {
			given.Command = commandLine(cmd, args)
			if info, err := os.Stat(args[0]); err == nil && info.IsDir() {
				return analyzeAgain(cmd, args[0], given)
			}
			table.Path = args[0]
			table.Wide = table.Wide || table.ID != nil || table.Columns != nil
			if !table.Wide && given.Analysis.Response == "" && given.Analysis.Factors == nil {
				return propose(cmd, table, given.Command)
			}
			given.Dir = cmp.Or(given.Dir, table.DefaultDir())
			r, err := table.Analyze(cmd.Context(), given)
			return show(cmd, r, given.Dir, err)
		},
	}
	flags, a := cmd.Flags(), &given.Analysis
	modelFlags(flags, &given)
	flags.StringVar(&a.Instance, "instance", "", "table: turn the response into RPD within each level of this `column`")
	flags.BoolVar(&a.Maximise, "maximise", false, "table: a greater response is better")
	flags.StringSliceVar(&a.Conditional, "conditional", nil, "table: `factors` that do not apply where their cell is empty")
	flags.StringVar(&a.RunOrder, "run-order", "", "table: the `column` that gives the order of the runs")
	flags.BoolVar(&table.Wide, "wide", false, "table: it has a column for each algorithm")
	flags.StringSliceVar(&table.ID, "id", nil, "wide table: the `columns` that label a row")
	flags.StringSliceVar(&table.Columns, "columns", nil, "wide table: the `columns` to compare")
	flags.StringVar(&table.Sheet, "sheet", "", "table: the workbook's `sheet`, by name or number")
	flags.StringVar(&table.Decimal, "decimal", "", "table: the decimal `mark`, point or comma, where that is ambiguous")
	flags.SortFlags = false
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(strings.NewReplacer("_", "-", "maximize", "maximise").Replace(name))
	})
	return cmd
}

// commandLine spells out the command as it was given.
func commandLine(cmd *cobra.Command, args []string) []string {
	line := append(strings.Fields(cmd.CommandPath()), args...)
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if list, ok := f.Value.(pflag.SliceValue); ok {
			line = append(line, "--"+f.Name, strings.Join(list.GetSlice(), ","))
		} else {
			line = append(line, "--"+f.Name+"="+strings.Trim(f.Value.String(), "[]"))
		}
	})
	return line
}

func analyzeAgain(cmd *cobra.Command, dir string, given experiments.AnalyzeOptions) error {
	d, err := experiments.Open(dir)
	if err != nil {
		return err
	}
	options := d.Options()
	options.Dir, options.Command = dir, given.Command
	if err := applyFlags(cmd.Flags(), &options); err != nil {
		return err
	}
	if cmd.Flags().Changed("reference") {
		options.Analysis.Reference = fromHere(options.Analysis.Reference, d.Options().Analysis.Reference)
	}
	if given.Plots.Labels != nil {
		options.Plots.Labels = given.Plots.Labels
	}
	r, err := d.Analyze(cmd.Context(), options)
	return show(cmd, r, options.Dir, err)
}

// fromHere keeps a file that the command line names from being taken for the file of the
// same name beside the experiment.
func fromHere(given, named string) string {
	isRelativeFile := !filepath.IsAbs(given) && filepath.Ext(given) != ""
	if _, err := os.Stat(given); err != nil || given != named || !isRelativeFile {
		return given
	}
	return "./" + given
}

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

// modelFlags binds the flags of an analysis to o, whose values are their defaults.
func modelFlags(flags *pflag.FlagSet, o *experiments.AnalyzeOptions) {
	a, p := &o.Analysis, &o.Plots
	flags.StringVar(&o.Dir, "out", o.Dir, "write the tables and figures to this `directory`")
	flags.StringVar(&a.Response, "response", a.Response, "the `column` to analyse")
	flags.StringSliceVar(&a.Factors, "factors", a.Factors, "the `columns` whose best levels are wanted")
	flags.StringSliceVar(&a.By, "by", a.By, "`columns` that are factors but cannot be chosen, such as n,m")
	flags.StringVar(&a.Block, "block", a.Block, "a `column` without interactions, such as the instance")
	flags.StringVar(&a.Reference, "reference", a.Reference, "measure RPD `from` best-found, best-known, lower-bound, a CSV of name,value or a column; or rdi, or none")
	flags.StringVar(&a.Average, "average", a.Average, "make one observation of the `rows` of: none, replicates or instances")
	flags.IntVar(&a.Order, "order", a.Order, "the highest order of interaction (default 2)")
	flags.StringSliceVar(&a.Terms, "terms", a.Terms, "fit these `terms` alone, as in d,T,n:d")
	flags.IntVar(&a.SS, "ss", a.SS, "the `type` of sums of squares: 1, 2 or 3 (default 3)")
	flags.StringVar(&a.Inference, "inference", a.Inference,
		"the `basis` of findings: instances, as a sample, or pooled (default instances where they are named)")
	flags.StringVar(&a.Choose, "choose", a.Choose, "the `method` of recommending: model (default) or stepwise")
	flags.StringVar(&a.Failures, "failures", a.Failures,
		"what a failed run counts as: worst, par10, a `number`, or drop")
	flags.StringVar(&a.Intervals, "intervals", a.Intervals, "the `kind` of comparison: lsd (default) or tukey")
	flags.Float64Var(&a.Alpha, "alpha", a.Alpha, "the error `rate` (default 0.05)")
	flags.StringVar(&a.Where, "where", a.Where, "keep the rows that meet a `condition`: algorithm=ig, or 'n >= 100 && d != 2'")
	flags.StringVar(&a.Transform, "transform", a.Transform, "analyse this `function` of the response: log, log1p or rank")
	flags.StringSliceVar(&a.Tests, "tests", a.Tests, "further `tests`: friedman, paired-t, wilcoxon, mann-whitney")
	flags.StringSliceVar(&a.Within, "within", a.Within, "make the tests apart in each combination of these `columns`")
	flags.Float64Var(&a.Detect, "detect", a.Detect, "say how many instances or replicates detect this `difference`")
	flags.Float64Var(&a.Power, "power", a.Power, "the `probability` of detecting it (default 0.8)")
	flags.StringSliceVar(&a.TableRows, "table-rows", a.TableRows, "the `columns` that make the rows of summary tables (default n,m)")
	flags.StringSliceVar(&a.TableStats, "table-stats", a.TableStats, "the `statistics` of summary tables: min, mean, max, median, sd")
	flags.StringSliceVar(&a.TableResponses, "table-responses", a.TableResponses, "further `columns` to summarise")
	flags.Float64Var(&p.Width, "width", p.Width, "the width of figures in `inches`")
	flags.Float64Var(&p.Height, "height", p.Height, "the height of figures in `inches`")
	flags.StringVar(&p.Title, "title", p.Title, "the `title` of means plots")
	flags.StringVar(&p.XLabel, "xlabel", p.XLabel, "the `label` of their axis of levels")
	flags.StringVar(&p.YLabel, "ylabel", p.YLabel, "the `label` of the response")
	flags.StringToStringVar(&p.Labels, "labels", p.Labels, "axis labels of factors, as `FACTOR=TEXT`")
	flags.StringSliceVar(&p.Formats, "formats", p.Formats, "figure `formats` beside png: svg, pdf; or none for no figures")
}

// applyFlags lays the flags that were given over options from an experiment file.
func applyFlags(given *pflag.FlagSet, o *experiments.AnalyzeOptions) (err error) {
	target := pflag.NewFlagSet("", pflag.ContinueOnError)
	modelFlags(target, o)
	given.Visit(func(f *pflag.Flag) {
		to := target.Lookup(f.Name)
		if to == nil {
			err = cmp.Or(err, fmt.Errorf("--%s is for a table, and a run directory does not need it", f.Name))
		} else if list, ok := f.Value.(pflag.SliceValue); ok {
			err = cmp.Or(err, to.Value.(pflag.SliceValue).Replace(list.GetSlice()))
		} else if f.Name != "labels" { // a map, which does not read its own text back
			err = cmp.Or(err, to.Value.Set(f.Value.String()))
		}
	})
	return err
}

// show prints the outcome of an analysis. A report comes with an error only
// when its files could not be written.
func show(cmd *cobra.Command, r *report.Report, dir string, err error) error {
	if r == nil {
		return err
	}
	showReport(cmd, r, dir, err == nil)
	return failed(err)
}

func showReport(cmd *cobra.Command, r *report.Report, dir string, saved bool) {
	fmt.Fprint(cmd.OutOrStdout(), r.Text())
	warn(cmd, r.Warnings...)
	if saved {
		fmt.Fprintf(cmd.OutOrStdout(), "\nFiles in %s: %s\n", dir, strings.Join(r.Files(), ", "))
	}
}
