package document

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/doelab/doelab/internal/terminal"
)

// Tables are written in ASCII, so that they compile under pdflatex with no package but
// booktabs, whatever the document's encoding.

// latex returns a table for the booktabs package.
func (g Grid) latex() string {
	var b strings.Builder
	alignment := strings.Repeat("l", g.Labels) + strings.Repeat("r", len(g.Header)-g.Labels)
	fmt.Fprintf(&b, "\\begin{table}\n\\centering\n\\caption{%s}\n", latexText(terminal.Printable(g.Caption)))
	fmt.Fprintf(&b, "\\begin{tabular}{%s}\n\\toprule\n", alignment)
	for r, cells := range g.aligned(latexText, `\textbf{%s}`) {
		b.WriteString(strings.Join(cells, " & ") + " \\\\\n")
		if r == 0 {
			b.WriteString("\\midrule\n")
		}
	}
	return b.String() + "\\bottomrule\n\\end{tabular}\n\\end{table}\n"
}

// latexSymbols has the characters that are not written as themselves.
var latexSymbols = func() map[rune]string {
	symbols := map[rune]string{
		'\\': `\textbackslash{}`, '&': `\&`, '%': `\%`, '$': `\$`, '#': `\#`, '_': `\_`, '{': `\{`, '}': `\}`,
		'~': `\textasciitilde{}`, '^': `\textasciicircum{}`, '|': `\textbar{}`, '[': "{[}", ']': "{]}", '*': "{*}",
		'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`,
		'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`, 'đ': "d", 'Đ': "D", 'ð': "d", 'þ': "th", 'Þ': "Th",
		'–': "--", '—': "---", '‘': "`", '’': "'", '“': "``", '”': "''", '…': `\dots{}`,
		'†': `\dag{}`, '‡': `\ddag{}`, '§': `\S{}`, '\u00a0': "~", 'ο': "o",
	}
	mathematical := map[rune]string{
		'<': "<", '>': ">", '−': "-", '×': `\times`, '·': `\cdot`, '±': `\pm`, '÷': `\div`, '≤': `\le`, '≥': `\ge`,
		'≠': `\ne`, '≈': `\approx`, '∞': `\infty`, '→': `\to`, '√': `\surd`, '°': `^\circ`, '′': "'",
		'¹': "^1", '²': "^2", '³': "^3", '₀': "_0", '₁': "_1", '₂': "_2", '₃': "_3",
		'µ': `\mu`, 'ς': `\varsigma`, 'ϵ': `\epsilon`, 'ϕ': `\phi`, '∆': `\Delta`,
	}
	const names = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho " +
		"sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
	greek := []rune("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ")
	for i, name := range strings.Fields(names) {
		mathematical[greek[i]] = `\` + name
	}
	for r, command := range mathematical {
		symbols[r] = "$" + command + "$"
	}
	// These capitals look like Latin ones, and have no commands.
	for i, r := range []rune("ΑΒΕΖΗΙΚΜΝΟΡΤΧ") {
		symbols[r] = "ABEZHIKMNOPTX"[i : i+1]
	}
	return symbols
}()

// latexAccents has the command for each combining mark. Other marks are left off.
var latexAccents = map[rune]string{
	'\u0300': "`", '\u0301': "'", '\u0302': "^", '\u0303': "~", '\u0304': "=", '\u0306': "u", '\u0307': ".",
	'\u0308': `"`, '\u030a': "r", '\u030b': "H", '\u030c': "v", '\u0323': "d", '\u0326': "c", '\u0327': "c", '\u0328': "c",
}

// latexCharacter writes a character, and reports whether it could. One that pdflatex has
// no font for is written as its code point.
func latexCharacter(r rune) (string, bool) {
	if symbol, ok := latexSymbols[r]; ok {
		return symbol, true
	}
	if r <= unicode.MaxASCII {
		return string(r), true
	}
	parts := []rune(norm.NFD.String(string(r)))
	if len(parts) > 1 && unicode.Is(unicode.Mn, parts[1]) {
		if letter, ok := latexCharacter(parts[0]); ok {
			return accented(letter, parts[1:]), true
		}
	}
	return fmt.Sprintf("{[}U+%04X{]}", r), false
}

func accented(letter string, marks []rune) string {
	if strings.HasPrefix(letter, "$") { // a Greek letter is a formula, which takes no accents of text
		return letter
	}
	for _, mark := range marks {
		if command, ok := latexAccents[mark]; ok {
			letter = `\` + command + "{" + letter + "}"
		}
	}
	return letter
}

// latexText writes any text so that it shows as that text.
func latexText(s string) string {
	var b strings.Builder
	for _, r := range norm.NFC.String(s) {
		written, _ := latexCharacter(r)
		b.WriteString(written)
	}
	// Neighbouring formulas become one, as in η².
	return strings.ReplaceAll(strings.ReplaceAll(b.String(), `$$^`, "^"), `$$_`, "_")
}
