// Package scratch makes temporary directories that do not pile up. Each is locked while
// it is in use, and one whose owner was killed is removed by the next process to make one.
package scratch

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/doelab/doelab/internal/filelock"
)

// A holder is a directory with these two entries. The second is made once the first is
// locked, so a holder that has both, and is not locked, has been abandoned.
const (
	lockName = "lock"
	workName = "run"
)

// prefix starts a holder's name. It is this machine's own, since another's locks may
// not show here.
var prefix = sync.OnceValue(func() string {
	host, _ := os.Hostname() // any name will do
	return fmt.Sprintf("doelab-scratch-%08x-", crc32.ChecksumIEEE([]byte(host)))
})

// swept has the temporary directories that this process has cleared.
var swept sync.Map

// New makes an empty directory under [os.TempDir]. It returns the absolute path, and the
// function that removes it.
func New() (dir string, remove func(), err error) {
	parent, err := filepath.Abs(os.TempDir())
	if err != nil {
		return "", nil, err
	}
	holder, err := os.MkdirTemp(parent, prefix())
	if err != nil {
		return "", nil, fmt.Errorf("%w; set TMPDIR to a directory that may be written", err)
	}
	unlock, err := filelock.Try(filepath.Join(holder, lockName), false)
	if err != nil {
		removeAll(holder)
		return "", nil, err
	}
	dir = filepath.Join(holder, workName)
	remove = func() {
		removeAll(dir)
		unlock()
		removeAll(holder)
	}
	if err := os.Mkdir(dir, 0o777); err != nil {
		remove()
		return "", nil, err
	}
	_, done := swept.LoadOrStore(parent, true)
	if !done && !isAbandoned(holder) { // or else locks do not work here
		sweep(parent)
	}
	return dir, remove, nil
}

func sweep(parent string) {
	entries, _ := os.ReadDir(parent) // what cannot be listed stays
	for _, entry := range entries {
		holder := filepath.Join(parent, entry.Name())
		if entry.IsDir() && strings.HasPrefix(entry.Name(), prefix()) && isAbandoned(holder) {
			removeAll(holder)
		}
	}
}

func isAbandoned(holder string) bool {
	if _, err := os.Lstat(filepath.Join(holder, workName)); err != nil {
		return false
	}
	lock := filepath.Join(holder, lockName)
	if info, err := os.Lstat(lock); err != nil || !info.Mode().IsRegular() {
		return false
	}
	unlock, err := filelock.Try(lock, false)
	if err != nil {
		return false
	}
	unlock()
	return true
}

// removeAll removes what it can, even from directories that were made read-only.
func removeAll(dir string) {
	if !errors.Is(os.RemoveAll(dir), fs.ErrPermission) {
		return
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return
	}
	_ = fs.WalkDir(root.FS(), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			_ = root.Chmod(path, 0o700)
		}
		return nil
	})
	_ = root.Close()
	_ = os.RemoveAll(dir)
}
