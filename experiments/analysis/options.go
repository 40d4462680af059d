package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/results"
)

// Options say how to analyse a table. They are the [analysis] section of an
// experiment file and the flags of "doelab analyze", under the same names.
type Options struct {
	// Response is the column to analyse.
	Response string `json:"response,omitempty"`
	// Reference, unless it is empty or "none", replaces the response by its RPD within
	// each Instance or Block. It is best-found, best-known, a column, a file of names and
	// values, or rdi. A response named rpd or rdi is taken to be measured already.
	Reference string `json:"reference,omitempty"`
	// Factors are the controllable factors, whose best levels are wanted.
	Factors []string `json:"factors,omitempty"`
	// By are factors that cannot be chosen, such as an instance's size.
	By    []string `json:"by,omitempty"`
	Block string   `json:"block,omitempty"`
	// Order, Terms and SS are as in [anova.Model].
	Order int      `json:"order,omitempty"`
	Terms []string `json:"terms,omitempty"`
	SS    int      `json:"ss,omitempty"`
	// Intervals and Alpha are as in [anova.Comparison].
	Intervals string  `json:"intervals,omitempty"`
	Alpha     float64 `json:"alpha,omitempty"`
	// Inference is [Instances] or [Pooled]. The default is Instances if Instance is set.
	Inference string `json:"inference,omitempty"`
	// Choose is how the recommendation is made: one of [Choosers].
	Choose string `json:"choose,omitempty"`
	// Failures is what a run that did not succeed counts as: worst, par10, a number, or drop.
	Failures string `json:"failures,omitempty"`
	// Average is one of the Average constants.
	Average string `json:"average,omitempty"`
	// Where keeps the rows that meet a condition, such as "n >= 100 && d != 2".
	Where string `json:"where,omitempty"`
	// Transform is applied to the observations: log, log1p or rank.
	Transform string `json:"transform,omitempty"`

	// Surface asks for a second-order fit to the numeric factors; see [Surface]. SurfaceLog
	// names those to take on a logarithmic scale, and implies it.
	Surface    bool     `json:"surface,omitempty"`
	SurfaceLog []string `json:"surface_log,omitempty"`

	// Tests are further comparisons of each controllable factor's levels:
	// friedman, paired-t, wilcoxon and mann-whitney.
	Tests []string `json:"tests,omitempty"`
	// Within are columns in each combination of which the tests are made apart.
	Within []string `json:"within,omitempty"`
	// Detect asks how large an experiment finds this difference with the given Power.
	Detect float64 `json:"detect,omitempty"`
	Power  float64 `json:"power,omitempty"`

	// TableRows are the columns that make the rows of the summary tables; the
	// default is By, or else n and m. TableStats are among those of [TableStats].
	// TableResponses are further columns to summarise.
	TableRows      []string `json:"table_rows,omitempty"`
	TableStats     []string `json:"table_stats,omitempty"`
	TableResponses []string `json:"table_responses,omitempty"`

	// Conditional are the factors whose empty cells mean that they do not apply.
	Conditional []string `json:"-"`
	// Instance is the column that names the instance.
	Instance string `json:"-"`
	// Maximise says that a greater response is better.
	Maximise bool `json:"-"`
	// RunOrder is a column that grows with time. Without one, rows count as
	// being in the order of their runs.
	RunOrder string `json:"-"`
	// Outcomes, if it is set, says which rows are runs that did not succeed.
	Outcomes *Outcomes `json:"-"`
	// Candidates, if it is set, says which treatments may be recommended.
	Candidates *Candidates `json:"-"`
	// Integers are the factors that take only whole numbers, and AllowsPoint, if it is set,
	// says whether values between the levels may be used. Both are for a surface's best point.
	Integers    []string                            `json:"-"`
	AllowsPoint func(levels map[string]string) bool `json:"-"`
}

// What makes one observation.
const (
	// AverageNone takes each row.
	AverageNone = "none"
	// AverageReplicates takes the mean of a treatment's rows on one instance.
	AverageReplicates = "replicates"
	// AverageInstances takes the mean of the rows that share every factor and the block.
	AverageInstances = "instances"
)

// Averages returns the valid values of [Options.Average].
func Averages() []string { return []string{AverageNone, AverageReplicates, AverageInstances} }

// Transforms returns the valid values of [Options.Transform].
func Transforms() []string { return []string{"none", "log", "log1p", "rank"} }

// Tests returns the valid entries of [Options.Tests].
func Tests() []string { return []string{friedman, pairedT, wilcoxon, mannWhitney} }

// TableStats returns the valid entries of [Options.TableStats].
func TableStats() []string { return []string{"min", "mean", "max", "median", "sd"} }

// An OptionError is a fault in one option.
type OptionError struct {
	// Key is the option's name in an experiment file.
	Key string
	Err error
}

func (e *OptionError) Error() string { return fmt.Sprintf("%s: %v", e.Key, e.Err) }
func (e *OptionError) Unwrap() error { return e.Err }

func fault(key string, err error) error {
	if err == nil {
		return nil
	}
	return &OptionError{key, err}
}

func oneOf(key, value string, valid ...string) error {
	if value == "" || slices.Contains(valid, value) {
		return nil
	}
	return fault(key, suggest.Unknown("value", value, valid))
}

// Columns returns the columns that the options read, given those of a table.
func (o Options) Columns(header []string) (categories, numbers []string) {
	categories = slices.Concat(o.By, o.Factors, o.Within, o.tableRows(header), []string{o.Block, o.Instance})
	if f, _ := compileFilter(o.Where, header); f != nil { // Check reports a fault
		categories = append(categories, f.columns...)
	}
	unset := func(name string) bool { return name == "" }
	return slices.DeleteFunc(categories, unset), slices.DeleteFunc(append([]string{o.Response, o.RunOrder}, o.TableResponses...), unset)
}

// Check finds the faults that need no data, given the names of the columns.
func (o Options) Check(columns []string) error {
	_, intervalsErr := anova.Comparison{Intervals: anova.Intervals(o.Intervals)}.Resolve()
	_, alphaErr := anova.Comparison{Alpha: o.Alpha}.Resolve()
	faults := []error{
		fault("intervals", intervalsErr), fault("alpha", alphaErr),
		oneOf("average", o.Average, Averages()...),
		oneOf("transform", o.Transform, Transforms()...),
		oneOf("inference", o.Inference, Inferences()...),
		oneOf("choose", o.Choose, Choosers()...),
		o.checkFailures(),
		o.checkColumns(columns),
		o.checkSurface(columns),
	}
	for _, test := range o.Tests {
		faults = append(faults, oneOf("tests", test, Tests()...))
	}
	for _, statistic := range o.TableStats {
		if !slices.Contains(TableStats(), statistic) {
			faults = append(faults, fault("table_stats", suggest.Unknown("value", statistic, TableStats())))
		}
	}
	uses := []usage{{"within", o.Within}, {"table_rows", o.TableRows}, {"table_responses", o.TableResponses}}
	for _, use := range uses {
		for _, name := range use.names {
			_, err := results.FindColumn(columns, name)
			faults = append(faults, fault(use.key, err))
		}
	}
	if _, err := compileFilter(o.Where, columns); err != nil {
		faults = append(faults, fault("where", err))
	}
	soundDetect := o.Detect >= 0 && !math.IsInf(o.Detect, 1)
	soundPower := o.Power == 0 || o.Detect > 0 && o.Power >= 0.5 && o.Power < 1
	if !soundDetect || !soundPower {
		faults = append(faults, fault("detect", errors.New("planning needs a difference above 0 and a power from 0.5 to below 1, as in detect 0.1 and power 0.8")))
	}
	if o.SS < 0 || o.SS > 3 {
		faults = append(faults, fault("ss", fmt.Errorf("there is no type %d; use 1, 2 or 3", o.SS)))
	}
	if o.Order < 0 {
		faults = append(faults, fault("order", fmt.Errorf("%d is no order; use 1 for main effects, 2 for pairs, and so on", o.Order)))
	}
	return cmp.Or(faults...)
}

// A usage is the columns that one option names.
type usage struct {
	key   string
	names []string
}

// checkColumns wants each named column to exist, and to have one role.
func (o Options) checkColumns(columns []string) error {
	roles := map[int]string{}
	uses := []usage{
		{"response", []string{o.Response}},
		{"by", o.By},
		{"factors", o.Factors},
		{"block", []string{o.Block}},
	}
	for _, use := range uses {
		for _, name := range use.names {
			if name == "" && (use.key == "by" || use.key == "factors") {
				return fault(use.key, errors.New("one of the names is empty; leave it out"))
			}
			if name == "" {
				continue
			}
			i, err := results.FindColumn(columns, name)
			if err != nil {
				return fault(use.key, err)
			}
			if role, taken := roles[i]; taken {
				return fault(use.key, fmt.Errorf("%s is named under %s already; give it one role", name, role))
			}
			roles[i] = use.key
		}
	}
	return nil
}
