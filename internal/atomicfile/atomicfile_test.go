package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestOneOfSeveralCreatesAFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	faults := make([]error, 8)
	var writers sync.WaitGroup
	for i := range faults {
		writers.Go(func() {
			faults[i] = Create(path, func(w io.Writer) error {
				_, err := fmt.Fprint(w, i)
				return err
			})
		})
	}
	writers.Wait()
	winner := slices.Index(faults, nil)
	for i, err := range faults {
		if i != winner && !errors.Is(err, fs.ErrExist) {
			t.Errorf("writer %d got %v after writer %d", i, err, winner)
		}
	}
	content, err := Read(path)
	expect.OK(t, err)
	entries, err := os.ReadDir(dir)
	expect.OK(t, err)
	if string(content) != fmt.Sprint(winner) || len(entries) != 1 {
		t.Errorf("writer %d left %q, among %v", winner, content, entries)
	}
}
