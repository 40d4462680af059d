package command

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// The outputs that are not files.
const (
	stdoutName = "stdout"
	stderrName = "stderr"
)

// SetOutput says where the result is: "stdout", "stderr", or a file, whose path may have
// placeholders and starts where the program runs. It returns the names that those use.
//
// Such a file is removed before each run, so runs at the same time need one each. The first
// that is found there may be no run's, so it is kept, with ".old" added to its name.
func (p *Program) SetOutput(output string) (names []string, err error) {
	if p == nil || p.Template == nil {
		return nil, errNilProgram
	}
	p.output = output
	own := Template{known: p.Template.known}
	err = own.note(output)
	return own.Variables, err
}

func (p *Program) writesFile() bool {
	return p.output != "" && p.output != stdoutName && p.output != stderrName
}

// clearFile returns the path of a run's result, with nothing there that another run wrote.
func (p *Program) clearFile(dir string, values map[string]string) (string, error) {
	path, _ := p.Template.expand(p.output, values)
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return path, nil
	case err != nil:
		return "", err
	case !info.Mode().IsRegular():
		return "", fmt.Errorf("its output %s is not a plain file; name one, as in output = %q", path, "{scratch}/result.txt")
	}
	if _, err := os.Lstat(path + ".old"); err != nil {
		return path, os.Rename(path, path+".old")
	}
	return path, os.Remove(path)
}

// readFile gives a capture the file that a run wrote.
func readFile(path string, c *capture) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("it did not write %s; have it write there, or correct the [solver] key output", path)
	}
	if err != nil {
		return err
	}
	_, err = c.ReadFrom(file)
	return errors.Join(err, file.Close())
}
