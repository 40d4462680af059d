package command

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/printed"
	"github.com/doelab/doelab/internal/process"
)

// The reasons why a run failed, each with the key of the experiment file that would mend it.

// notFound says that an output lacks a number altogether.
type notFound string

func (n notFound) Error() string { return string(n) }

func isNotFound(err error) bool {
	_, is := errors.AsType[notFound](err)
	return is
}

// explainExit says why the way in which a program ended is a failure.
func (p *Program) explainExit(exit process.Exit, c *call) error {
	if exit.Code < 0 || exit.Terminated || slices.Contains(p.exitCodes(), exit.Code) {
		return fmt.Errorf("it ended with %w", exit.Err)
	}
	c.result.scan(len(c.result.tail))
	if len(p.Sources) > 0 && len(c.stderr.tail) > 0 && exit.Code != 0 {
		if _, err := c.result.reading(0); err != nil { // a complaint and no result, which no key mends
			return fmt.Errorf("it ended with %w", exit.Err)
		}
	}
	codes := append(slices.Clone(p.exitCodes()), exit.Code)
	slices.Sort(codes)
	return fmt.Errorf("it ended with exit status %d; if that means success, set exit_codes = %s under [solver]",
		exit.Code, strings.ReplaceAll(fmt.Sprint(codes), " ", ", "))
}

// explainTimeout adds to the cause of a timeout whether there was a value to keep.
func (p *Program) explainTimeout(cause error, c *call) error {
	if len(p.Sources) == 0 {
		return cause
	}
	r, err := c.result.reading(0)
	switch {
	case p.KeepAtTimeout:
		return fmt.Errorf("%w, with no whole line of a result; have it flush its output, or give a pattern or a longer timeout", cause)
	case err != nil || p.OnlyTimed:
		return fmt.Errorf("%w; if it needs longer, raise timeout under [solver]", cause)
	}
	return fmt.Errorf(`%w, having printed %s; raise timeout under [solver], or count such a value with at_timeout = "keep"`,
		cause, number.Format(r.Value))
}

// explainAbsence says where else the number of source i may be.
func (p *Program) explainAbsence(absence error, c *call, i int) error {
	for _, stream := range []struct {
		name string
		*capture
	}{{stdoutName, c.stdout}, {stderrName, c.stderr}} {
		other := p.newCapture()
		other.tail = stream.tail
		other.scan(len(other.tail))
		if r, err := other.reading(i); err == nil {
			return fmt.Errorf("%w, but its %s gives %s; to read that, set output = %[2]q under [solver]",
				absence, stream.name, number.Format(r.Value))
		}
	}
	switch s := p.Sources[i]; {
	case s.pattern != nil:
		return fmt.Errorf("%w; correct the pattern, or name the file that has the result with output under [solver]", absence)
	case s.field != nil:
		return fmt.Errorf("%w; correct json, or name the file that has the result with output under [solver]", absence)
	}
	if example := examplePattern(plain(c.result.tail)); example != "" {
		return fmt.Errorf("%w; print the objective last, or give a pattern under [solver], such as pattern = '%s'", absence, example)
	}
	return fmt.Errorf(`%w; print the objective last, or give a pattern or the file with output under [solver]; `+
		`if it is only timed, set response = "cpu_seconds" under [analysis]`, absence)
}

// label is the last word of a text, with what follows it.
var label = regexp.MustCompile(`(\pL+[^\pL\pN'\s]*)\s*$`)

// examplePattern returns a pattern for the last number of an output, if a word comes before that.
func examplePattern(output []byte) string {
	const searched = 50
	lines := bytes.Split(output, []byte("\n"))
	for _, line := range slices.Backward(lines[max(0, len(lines)-searched):]) {
		r, err := printed.Last(string(line), "")
		if word := label.FindSubmatch(line[:r.Start]); err == nil && word != nil {
			return regexp.QuoteMeta(string(word[1])) + `\s*(-?[\d.]+)`
		}
	}
	return ""
}
