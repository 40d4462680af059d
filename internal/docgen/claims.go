package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
)

// claimsOf returns the rows of claims.csv of some studies or parts, or of all for none. A
// study's name takes in its parts, but for one named as -STUDY/PART.
func (o outputs) claimsOf(names []string) ([]map[string]string, error) {
	claims, err := readRows(o.path("claims.csv"), "study", "claim", "verdict")
	if err != nil || len(names) == 0 {
		return claims, err
	}
	claims = slices.DeleteFunc(claims, func(claim map[string]string) bool {
		study, _, _ := strings.Cut(claim["study"], "/")
		named := slices.Contains(names, study) || slices.Contains(names, claim["study"])
		return !named || slices.Contains(names, "-"+claim["study"])
	})
	if len(claims) == 0 {
		return nil, fmt.Errorf("there are no claims of %s; reproduce that too", strings.Join(names, " or "))
	}
	return claims, nil
}

// count sums up the verdicts.
func (o outputs) count(names []string) (string, error) {
	claims, err := o.claimsOf(names)
	if err != nil {
		return "", err
	}
	verdicts := map[analysis.Verdict]int{}
	for _, claim := range claims {
		verdicts[analysis.Verdict(claim["verdict"])]++
	}
	const sentence = "Of %d claims: %d reproduced, %d consistent, %d not reproduced, %d inconclusive at this size."
	return fmt.Sprintf(sentence, len(claims), verdicts[analysis.Reproduced], verdicts[analysis.Consistent],
		verdicts[analysis.NotReproduced], verdicts[analysis.Inconclusive]), nil
}

// standing matches the start of a cause, which says how far it is known.
var standing = regexp.MustCompile(`^(Tested|Conjecture|Unexplained)\b`)

// causes lists the claims that are not reproduced. Each must have a cause with its standing.
func (o outputs) causes(names []string) (string, error) {
	claims, err := o.claimsOf(names)
	if err != nil {
		return "", err
	}
	lines := []string{"| Study | Claim | Cause |", "|---|---|---|"}
	for _, claim := range claims {
		if analysis.Verdict(claim["verdict"]) != analysis.NotReproduced {
			continue
		}
		cause := o.causeOf(claim["study"], claim["claim"])
		if !standing.MatchString(cause) {
			return "", fmt.Errorf("%s: %q is not reproduced; give it a cause that starts with "+
				"Tested, Conjecture or Unexplained", claim["study"], claim["claim"])
		}
		lines = append(lines, fmt.Sprintf("| `%s` | %s | %s |", claim["study"], claim["claim"], cause))
	}
	return strings.Join(lines, "\n"), nil
}

// causeOf is empty for a claim without a cause.
func (o outputs) causeOf(study, claim string) string {
	rows, _ := readRows(o.path(study, "tables", "causes.csv"), "Claim", "Cause") // there may be no causes
	for _, row := range rows {
		if row["Claim"] == claim {
			return row["Cause"]
		}
	}
	return ""
}
