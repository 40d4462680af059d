package notation

import (
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// isFormula reports whether text, after any apostrophes, starts like a formula
// (or like a comment or an error value).
// Looking past apostrophes makes neutralising reversible for all text.
func isFormula(text string) bool {
	bare := strings.TrimLeft(text, "' ")
	if bare == "" || !strings.ContainsAny(bare[:1], "=+-@#\t\r") {
		return false
	}
	_, isNumber := number.Parse(bare)
	return !isNumber
}

// Neutralise keeps a spreadsheet from running text as a formula.
func Neutralise(text string) string {
	if isFormula(text) {
		return "'" + text
	}
	return text
}

// Restore undoes [Neutralise].
func Restore(text string) string {
	if strings.HasPrefix(text, "'") && isFormula(text) {
		return text[1:]
	}
	return text
}

// Uncomputable stands for a formula that has no stored value and cannot be given one.
const Uncomputable = "#UNCOMPUTED!"

// Recalculate is the remedy for formulas without values.
const Recalculate = "open the workbook in a spreadsheet program and save it"

// FormulaErrors are what a spreadsheet writes for a formula without a value, with the causes.
var FormulaErrors = map[string]string{
	"#DIV/0!": "a formula divides by zero, or averages no cells",
	"#VALUE!": "a formula was given text for a number",
	"#REF!":   "a formula refers to a cell that was deleted",
	"#NAME?":  "a formula uses an unknown name",
	"#NUM!":   "a formula has no numeric result",
	"#NULL!":  "a formula intersects ranges that do not meet",
	"#SPILL!": "a formula has no room for its results",
	"#CALC!":  "a formula could not be computed",
}
