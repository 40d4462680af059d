package analysis

import (
	"cmp"
	"errors"
	"strings"

	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/results"
)

// measure applies [Options.Reference]. It returns a table with the deviations of the
// response, and the options that analyse those.
func measure(t *results.Table, o Options) (*results.Table, Options, error) {
	from := reference.ParseIn(o.Reference, t.Names())
	isDeviation := strings.EqualFold(o.Response, "rpd") || strings.EqualFold(o.Response, "rdi")
	if o.Reference == "" || from.Kind == reference.None || isDeviation || o.Response == "" {
		return t, o, nil
	}
	o.Instance = cmp.Or(o.Instance, o.Block)
	if o.Instance == "" {
		return nil, o, fault("reference", errors.New(
			"RPD is measured within each instance; name their column with Options.Instance"))
	}
	measured, err := from.Measure(t, o.Response, o.Instance, o.Maximise)
	o.Outcomes = o.Outcomes.With(&Measured{
		Column:    o.Response,
		Maximise:  o.Maximise,
		Deviation: from.ConverterIn(t, o.Response, o.Instance, o.Maximise),
	})
	o.Response = from.Response()
	o.Maximise = false
	return measured, o, fault("reference", err)
}
