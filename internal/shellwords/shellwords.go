// Package shellwords writes and reads arguments as a POSIX shell does.
package shellwords

import (
	"regexp"
	"strings"
)

var plain = regexp.MustCompile(`^[\pL\pN_@%+=:,./-]+$`)

// Join quotes each argument that needs it, and joins them with spaces.
func Join(args ...string) string {
	quoted := make([]string, len(args))
	for i, arg := range args {
		if quoted[i] = arg; !plain.MatchString(arg) {
			quoted[i] = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
