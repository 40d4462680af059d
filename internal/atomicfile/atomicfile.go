// Package atomicfile replaces files whole, so that a crash or a full disk
// leaves the old content and a concurrent reader never sees half of the new.
// [Create] and [Read] are for files that several machines share.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// Write creates path, and its directory, with what write produces. The writer
// is buffered and keeps its first error, which Write returns, so write need not
// check each of its own calls.
func Write(path string, write func(io.Writer) error) error {
	return put(path, false, os.Rename, write)
}

// WriteDurably is [Write] for a file that cannot be rebuilt: the content is on
// the disk before the name is.
func WriteDurably(path string, write func(io.Writer) error) error {
	return put(path, true, os.Rename, write)
}

// Create is [WriteDurably] for a file that must never be replaced. Of several processes
// that create it, one succeeds and the others get [fs.ErrExist], with no need of a lock.
func Create(path string, write func(io.Writer) error) error {
	return put(path, true, renameIfFree, write)
}

// renameIfFree makes a hard link, which unlike a rename fails if the name is taken.
func renameIfFree(temporary, path string) error {
	if os.Link(temporary, path) != nil {
		existing, err := os.Stat(path)
		if err != nil { // this file system has no hard links, so the look must do
			return os.Rename(temporary, path)
		}
		// NFS may report a failure for a link that it has made.
		if own, err := os.Stat(temporary); err != nil || !os.SameFile(own, existing) {
			return fs.ErrExist
		}
	}
	_ = os.Remove(temporary) // the file is in place, whatever becomes of its other name
	return nil
}

// Read reads a file that another machine may just have made. NFS remembers for up to a minute
// that a name was missing, until its directory is opened, so Read does that before it gives up.
func Read(path string) ([]byte, error) {
	content, err := os.ReadFile(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return content, err
	}
	_, _ = os.ReadDir(filepath.Dir(path)) // the second read reports any fault
	return os.ReadFile(path)
}

// unfinished has the temporary files that are being written.
var unfinished sync.Map

// Abandon removes the temporary files of the writes under way, for a process that is about to exit.
func Abandon() {
	for path := range unfinished.Range {
		_ = os.Remove(path.(string)) // it may have been finished meanwhile
	}
}

// put writes a temporary file, and has rename give it its name.
func put(path string, durable bool, rename func(from, to string) error, write func(io.Writer) error) error {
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
		err = rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to report
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}
