package slurm

import (
	"regexp"
	"slices"
	"strings"
)

// A directive is one option of sbatch, on a line of a batch script.
type directive struct {
	// name is the option's full long name, if it is one that matters here.
	name, value string
	// text is the option as the script has it.
	text string
}

const directivePrefix = "#SBATCH "

// arrayOnly lists the options that say when the runs start, what they need and where
// they report. The analysis needs one CPU, after the array, and a log of its own.
var arrayOnly = strings.Fields(`
	array dependency begin deadline hold signal
	output error input open-mode mail-type mail-user
	cpus-per-task mincpus nodes exclusive extra-node-info sockets-per-node cores-per-socket
	ntasks ntasks-per-core ntasks-per-gpu ntasks-per-node ntasks-per-socket
	gres gres-flags gpus gpus-per-node gpus-per-socket gpus-per-task gpu-bind gpu-freq
	cpus-per-gpu mem-per-gpu tres-per-task tres-bind licenses bb bbf tmp
	threads-per-core core-spec thread-spec hint cpu-freq mem-bind distribution overcommit
	contiguous spread-job use-min-nodes segment switches network resv-ports`)

// longNames are those that an abbreviation may stand for. It has "mem" so that this
// is not taken for "mem-per-gpu".
var longNames = slices.Concat(arrayOnly, strings.Fields(`
	account clusters constraint job-name mem mem-per-cpu partition qos quiet reservation time wrap`))

var shortNames = map[byte]string{
	'A': "account", 'a': "array", 'B': "extra-node-info", 'b': "begin", 'C': "constraint", 'c': "cpus-per-task",
	'd': "dependency", 'e': "error", 'G': "gpus", 'H': "hold", 'i': "input", 'J': "job-name", 'L': "licenses",
	'M': "clusters", 'N': "nodes", 'n': "ntasks", 'o': "output", 'p': "partition", 'Q': "quiet", 'q': "qos",
	'm': "distribution", 'O': "overcommit", 'S': "core-spec", 't': "time",
}

// switchLetters are the short options without a value, which others may follow in one word.
const switchLetters = "HOQsvW"

// newDirective writes a long option, and quotes its value if sbatch would cut it short.
func newDirective(name, value string) directive {
	text := value
	if strings.ContainsAny(value, " \t#") && !strings.Contains(value, `"`) {
		text = `"` + value + `"`
	}
	return directive{name: fullName(name), value: unquoted(value), text: "--" + name + "=" + text}
}

var scriptWord = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|\S)+`)

// parseOption reads an entry of [Options.Extra]. It may hold several options, in any
// spelling that sbatch takes: "--dependency=x", "--dep x", "-d x", "-dx" or "-Hdx".
func parseOption(text string) []directive {
	long, isLong := strings.CutPrefix(text, "--")
	name, value, hasValue := strings.Cut(long, "=")
	if isLong && hasValue && !strings.ContainsAny(name, " \t") && !strings.Contains(value, `"`) {
		return []directive{newDirective(name, value)} // all the rest is its value, as in "--comment=two words"
	}
	var all []directive
	for _, word := range scriptWord.FindAllString(text, -1) {
		if len(all) == 0 || strings.HasPrefix(word, "-") {
			all = append(all, parseWord(word)...)
			continue
		}
		last := &all[len(all)-1]
		last.text += " " + word
		if last.value == "" {
			last.value = unquoted(word)
		}
	}
	return all
}

// parseWord reads a word that starts with a dash.
func parseWord(word string) []directive {
	if long, ok := strings.CutPrefix(word, "--"); ok {
		name, value, _ := strings.Cut(long, "=")
		return []directive{{name: fullName(name), value: unquoted(value), text: word}}
	}
	if len(word) < 2 {
		return []directive{{text: word}}
	}
	letter, rest := word[1], word[2:]
	if rest != "" && strings.IndexByte(switchLetters, letter) >= 0 {
		return append(parseWord(word[:2]), parseWord("-"+rest)...)
	}
	return []directive{{name: shortNames[letter], value: unquoted(rest), text: word}}
}

// fullName completes an abbreviation. sbatch itself refuses one that is ambiguous.
func fullName(name string) string {
	if name == "" || slices.Contains(longNames, name) {
		return name
	}
	for _, full := range longNames {
		if strings.HasPrefix(full, name) {
			return full
		}
	}
	return name
}

func unquoted(value string) string { return strings.Trim(value, `"'`) }
