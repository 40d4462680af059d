package generators

import (
	"regexp"
	"strings"

	"github.com/doelab/doelab/internal/textfile"
)

// A foreignFormat is that of a problem which doelab does not solve. Some are so like a
// built-in one that they would be read as it.
type foreignFormat struct {
	problem string
	// hint is a word that every such file has, and mark the line that shows what it is.
	hint string
	mark *regexp.Regexp
}

var foreignFormats = []foreignFormat{
	{"a scheduling problem with due dates", "Reldue", regexp.MustCompile(`(?m)^\s*Reldue\s*$`)},
	{"a job shop or an open shop", "achines", regexp.MustCompile(`(?mi)^[ \t]*machines[ \t]*:?[ \t]*\n[ \t]*\d+[ \t]+\d`)},
	{"a routing problem in TSPLIB's format", "_SECTION", regexp.MustCompile(`(?m)^\s*(NODE_COORD|EDGE_WEIGHT)_SECTION`)},
	{"a routing problem with time windows", "CUST NO", regexp.MustCompile(`(?m)^\s*CUST NO`)},
	{"a project in PSPLIB's format", "PRECEDENCE", regexp.MustCompile(`(?m)^\s*PRECEDENCE RELATIONS`)},
	{"a satisfiability problem", "cnf", regexp.MustCompile(`(?m)^p\s+w?cnf\s`)},
	{"a graph in DIMACS's format", "p edge", regexp.MustCompile(`(?m)^p edge\s`)},
}

// checkForeign refuses a file that has the mark of another problem.
func checkForeign(path, text string) error {
	for _, format := range foreignFormats {
		if !strings.Contains(text, format.hint) {
			continue
		}
		if at := format.mark.FindStringIndex(text); at != nil {
			start := at[1] - len(strings.TrimLeft(text[at[0]:at[1]], " \t\n"))
			return foreignError(path, 1+strings.Count(text[:start], "\n"), format.problem, "")
		}
	}
	return nil
}

// foreignError names another problem. otherwise says what to do if the file is not one.
func foreignError(path string, line int, problem, otherwise string) error {
	if otherwise != "" {
		otherwise = ". " + otherwise
	}
	return textfile.Errorf(path, line, "this is %s, which no built-in algorithm solves; "+
		"calibrate your own program on it with command under [solver]%s", problem, otherwise)
}
