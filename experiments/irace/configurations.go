package irace

import (
	"regexp"
	"slices"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

// A configuration has the level of each parameter that applies.
type configuration map[*parameter]string

// tableField is a field as R's read.table sees it.
var tableField = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)

// readConfigurations reads the configurationsFile: a header of parameters, and a row for
// each configuration, which may start with its name.
func (t *translator) readConfigurations() ([]configuration, error) {
	path := t.path("configurationsFile", "")
	if path == "" {
		return nil, nil
	}
	lines, err := readLines(path)
	if err != nil || len(lines) == 0 {
		return nil, err
	}
	var columns []*parameter
	for _, name := range tableField.FindAllString(lines[0].text, -1) {
		p := t.find(unquote(name))
		if p == nil {
			return nil, lines[0].errorf("%s is no parameter; name the parameters in the first row", name)
		}
		columns = append(columns, p)
	}
	var configurations []configuration
	for _, l := range lines[1:] {
		c, err := readConfiguration(l, columns)
		if err != nil {
			return nil, err
		}
		configurations = append(configurations, c)
	}
	return configurations, nil
}

func readConfiguration(l line, columns []*parameter) (configuration, error) {
	fields := tableField.FindAllString(l.text, -1)
	if len(fields) == len(columns)+1 {
		fields = fields[1:]
	}
	if len(fields) != len(columns) {
		return nil, l.errorf("this row has %d values for %d parameters; write NA for one that does not apply",
			len(fields), len(columns))
	}
	c := configuration{}
	for i, p := range columns {
		value := unquote(fields[i])
		x, isNumber := number.Parse(value)
		switch {
		case p.isText() && slices.Contains(p.domain, value):
			c[p] = levelOf(value)
		case value == "NA" || value == "<NA>":
		case p.isText():
			return nil, l.errorf("%w", suggest.Unknown("value of "+p.name, value, p.domain))
		case !isNumber:
			return nil, l.errorf("%s must be a number or NA, not %q", p.name, value)
		default:
			c[p] = number.Format(x)
		}
	}
	return c, nil
}
