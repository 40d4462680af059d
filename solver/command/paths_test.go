//go:build unix

package command

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestAnchor(t *testing.T) {
	base := t.TempDir()
	expect.OK(t, os.Mkdir(filepath.Join(base, "lib"), 0o777))
	for _, name := range []string{"a b.ini", "1", "lib/x.jar", "n=5"} {
		expect.OK(t, os.WriteFile(filepath.Join(base, name), nil, 0o666))
	}
	for arg, want := range map[string]string{
		"a b.ini": "B/a b.ini", "--c=a b.ini": "--c=B/a b.ini", "@a b.ini": "@B/a b.ini", "n=5": "B/n=5",
		"lib/": "B/lib/", "lib/new": "B/lib/new", ".:lib/x.jar": "B/.:B/lib/x.jar",
		"1": "1", ".": ".", "": "", "--d=": "--d=", "new": "new", "1/2": "1/2", "/bin": "/bin", "lib:x": "lib:x",
	} {
		if got := strings.ReplaceAll(anchor(base, arg), base, "B"); got != want {
			t.Errorf("%q becomes %q, want %q", arg, got, want)
		}
	}
}
