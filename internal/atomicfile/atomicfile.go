// Package atomicfile replaces files whole, so that a crash or a full disk
// leaves the old content and a concurrent reader never sees half of the new.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
)

// Write creates path, and its directory, with what write produces. The writer
// is buffered and keeps its first error, which Write returns, so write need not
// check each of its own calls.
func Write(path string, write func(io.Writer) error) error {
	return replace(path, false, write)
}

// WriteDurably is [Write] for a file that cannot be rebuilt: the content is on
// the disk before the name is.
func WriteDurably(path string, write func(io.Writer) error) error {
	return replace(path, true, write)
}

// unfinished has the temporary files that are being written.
var unfinished sync.Map

// Abandon removes the temporary files of the writes under way, for a process that is about to exit.
func Abandon() {
	for path := range unfinished.Range {
		_ = os.Remove(path.(string)) // it may have been finished meanwhile
	}
}

func replace(path string, durable bool, write func(io.Writer) error) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	temporary := filepath.Join(dir, ".tmp-"+rand.Text())
	unfinished.Store(temporary, true)
	defer unfinished.Delete(temporary)
	f, err := os.Create(temporary)
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, errors.Unwrap(err))
	}
	w := bufio.NewWriterSize(f, 1<<16)
	if err = write(w); err == nil {
		err = w.Flush()
	}
	if err == nil && durable {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to report
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}
