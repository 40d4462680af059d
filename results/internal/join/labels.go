package join

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/doelab/doelab/results/internal/grid"
)

// nameTokens cuts a path into words, and the single characters between them. A decimal
// number stays within its word.
var nameTokens = regexp.MustCompile(`(\d+\.\d+|[\pL\pN\pM])+|(?s:.)`)

// fileLabels returns the part of each path that tells it from the others: ga and sa for
// res/ga_runs.csv and res/sa_runs.csv. Only paths of the same file get the same label.
func fileLabels(paths []string) []string {
	whole := make([]string, len(paths))
	stems := make([]string, len(paths))
	for i, path := range paths {
		if absolute, err := filepath.Abs(path); err == nil {
			path = absolute
		}
		whole[i] = filepath.ToSlash(path)
		stem := strings.TrimSuffix(whole[i], ".gz")
		if extension := filepath.Ext(stem); strings.Trim(extension, ".0123456789") != "" {
			stem = strings.TrimSuffix(stem, extension)
		}
		stems[i] = stem
	}
	for _, names := range [][]string{stems, whole} {
		labels := withoutCommonEnds(names)
		if !grid.HasRepeats(labels) && !slices.Contains(labels, "") {
			return labels
		}
	}
	return whole
}

// withoutCommonEnds drops the words that all names start or end with, but leaves each one.
func withoutCommonEnds(names []string) []string {
	tokens := make([][]string, len(names))
	for i, name := range names {
		tokens[i] = nameTokens.FindAllString(norm.NFC.String(name), -1)
	}
	shared := func(place func(words []string) int) bool {
		return !slices.ContainsFunc(tokens, func(words []string) bool {
			return len(words) < 2 || words[place(words)] != tokens[0][place(tokens[0])]
		})
	}
	for shared(func([]string) int { return 0 }) {
		for i := range tokens {
			tokens[i] = tokens[i][1:]
		}
	}
	for shared(func(words []string) int { return len(words) - 1 }) {
		for i := range tokens {
			tokens[i] = tokens[i][:len(tokens[i])-1]
		}
	}
	labels := make([]string, len(names))
	for i, words := range tokens {
		labels[i] = strings.Join(words, "")
	}
	return labels
}
