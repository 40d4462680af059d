package experiments_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/expect"
)

// recordProgram replaces the checksum of the program in the copy's manifest.
func (f storedCopy) recordProgram(checksum string) {
	path := filepath.Join(f.dir, "manifest.json")
	text, err := os.ReadFile(path)
	expect.OK(f.t, err)
	text = regexp.MustCompile(`"program": ".*"`).ReplaceAll(text, []byte(`"program": "`+checksum+`"`))
	expect.OK(f.t, os.WriteFile(path, text, 0o666))
}

// adoptShell makes the copy one that this machine's sh ran, since another is refused.
func (f storedCopy) adoptShell() {
	path, err := exec.LookPath("sh")
	expect.OK(f.t, err)
	shell, err := generators.File(path)
	expect.OK(f.t, err)
	f.recordProgram(shell.Checksum)
}
