package latex

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/doelab/doelab/results/internal/notation"
)

// latexLayout has the commands that print nothing, with the number of arguments that
// go with them. A further argument, such as the text of \textcolor, is kept.
var latexLayout = map[string]int{
	"toprule": 0, "midrule": 0, "bottomrule": 0, "hline": 0, "addlinespace": 0, "morecmidrules": 0,
	"cmidrule": 1, "cline": 1, "hhline": 1, "specialrule": 3, "noalign": 1, "rule": 2, "hdashline": 0,
	"endhead": 0, "endfirsthead": 0, "endfoot": 0, "endlastfoot": 0, "caption": 1, "label": 1,
	"multicolumn": 2, "multirow": 2, "rotatebox": 1, "parbox": 1, "makecell": 0, "shortstack": 0, "begin": 2, "end": 1,
	"color": 1, "textcolor": 1, "cellcolor": 1, "rowcolor": 1, "colorbox": 1,
	"phantom": 1, "hphantom": 1, "vphantom": 1, "hspace": 1, "vspace": 1, "quad": 0, "qquad": 0,
	"cite": 1, "citep": 1, "footnote": 1, "footnotemark": 0, "tnote": 1,
	"bf": 0, "bfseries": 0, "boldmath": 0, "it": 0, "itshape": 0, "em": 0, "rm": 0, "sc": 0, "scshape": 0, "tt": 0,
	"small": 0, "footnotesize": 0, "scriptsize": 0, "tiny": 0, "centering": 0, "left": 0, "right": 0,
}

// latexSymbols has the commands that stand for a character.
var latexSymbols = map[string]string{
	"pm": "±", "times": "×", "cdot": "×", "infty": "inf", "ast": "*", "star": "*", "dagger": "†", "dag": "†",
	"ddagger": "‡", "ge": "≥", "geq": "≥", "le": "≤", "leq": "≤", "approx": "≈", "sim": "~", "max": "max", "min": "min",
	"textgreater": ">", "textless": "<", "textbackslash": `\`, "textasciitilde": "~", "textasciicircum": "^",
	"textendash": "–", "textemdash": "—", "textminus": "-", "textpm": "±", "textbar": "|", "textunderscore": "_",
	"textsuperscript": "^", "ss": "ß", "o": "ø", "l": "ł", "i": "i",
	"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "varepsilon": "ε", "eta": "η",
	"theta": "θ", "kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "pi": "π", "rho": "ρ", "sigma": "σ",
	"tau": "τ", "phi": "φ", "chi": "χ", "psi": "ψ", "omega": "ω", "Delta": "Δ", "Sigma": "Σ", "Omega": "Ω",
	",": " ", ";": " ", ":": " ", `\`: " ", "!": "", "-": "", "(": "", ")": "", "/": "",
}

// latexAccents has the combining mark of each accent.
var latexAccents = map[string]string{
	"'": "\u0301", "`": "\u0300", "^": "\u0302", `"`: "\u0308", "~": "\u0303", "c": "\u0327", "v": "\u030c",
}

var (
	latexCommand = regexp.MustCompile(`^\\([a-zA-Z]+|(?s:.))`)
	latexOptions = regexp.MustCompile(`^\*?(\[[^\]]{0,80}\]|\([lr]{1,2}(\{[^}]{0,20}\})?\))*`)
	raisedMarks  = strings.NewReplacer("^*", "*", "^†", "†", "^‡", "‡", "---", "—")
)

// plain returns what a cell prints, as plain text.
func plain(source string) string {
	var out strings.Builder
	for source != "" {
		command := ""
		if source[0] == '\\' {
			command = latexCommand.FindString(source)
		}
		if command != "" {
			var printed string
			printed, source = expand(command[1:], source[len(command):])
			out.WriteString(printed)
			continue
		}
		switch source[0] {
		case '{', '}', '$':
		case '~':
			out.WriteByte(' ')
		default:
			out.WriteByte(source[0])
		}
		source = source[1:]
	}
	text := strings.Join(strings.Fields(out.String()), " ")
	return norm.NFC.String(notation.PlainPowers(raisedMarks.Replace(text)))
}

// expand returns what a command prints, and the text after the arguments that it uses up.
func expand(name, text string) (printed, rest string) {
	if arguments, ok := latexLayout[name]; ok {
		for range arguments {
			text = skipArgument(text)
		}
		return "", skipOptions(text)
	}
	if symbol, ok := latexSymbols[name]; ok {
		return symbol, text
	}
	if accent, ok := latexAccents[name]; ok {
		letter := strings.TrimLeft(text, `{ \`)
		if letter == "" || letter[0] == '}' {
			return name, text
		}
		return letter[:1] + accent, letter[1:]
	}
	// A command with an argument, such as \textbf, is taken to print it. Any other
	// is an escaped character, or the author's name for something.
	isWord := len(name) > 1
	if isWord && strings.HasPrefix(text, "{") && !strings.HasPrefix(text, "{}") {
		return "", text
	}
	return name, text
}

func skipOptions(text string) string { return text[len(latexOptions.FindString(text)):] }

// skipArgument cuts off the argument in braces that text starts with, if there is one.
func skipArgument(text string) string {
	rest := strings.TrimLeft(skipOptions(strings.TrimLeft(text, " \t\n")), " \t\n")
	if !strings.HasPrefix(rest, "{") {
		return rest
	}
	depth := 0
	for i := 0; i < len(rest); i++ {
		switch rest[i] {
		case '\\':
			i++
		case '{':
			depth++
		case '}':
			depth--
		}
		if depth == 0 {
			return rest[i+1:]
		}
	}
	return ""
}
