package scratch

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestOnlyAbandonedDirectoriesAreSwept(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("TMPDIR is not read")
	}
	parent := t.TempDir()
	t.Setenv("TMPDIR", parent)
	for _, name := range []string{prefix() + "abandoned", "another"} {
		expect.OK(t, os.MkdirAll(filepath.Join(parent, name, workName, "deep"), 0o777))
		expect.OK(t, os.WriteFile(filepath.Join(parent, name, lockName), nil, 0o666))
	}
	dir, remove, err := New()
	expect.OK(t, err)
	expect.OK(t, os.MkdirAll(filepath.Join(dir, "locked", "inner"), 0o777))
	expect.OK(t, os.Chmod(filepath.Join(dir, "locked"), 0o500))
	sweep(parent)
	_, err = os.Stat(dir)
	expect.OK(t, err)
	remove()
	left, err := os.ReadDir(parent)
	expect.OK(t, err)
	if len(left) != 1 || left[0].Name() != "another" {
		t.Errorf("%v are left", left)
	}
}
