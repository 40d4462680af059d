// Package filelock takes locks that the operating system releases when their
// owner dies, so that a crash never leaves one behind.
package filelock

import (
	"errors"
	"os"
)

// ErrHeld says that a live process has the lock.
var ErrHeld = errors.New("the lock is held")

// Try locks a file without waiting, and returns the function that unlocks it.
// Shared locks exclude only an exclusive one. On a file system without locks it
// succeeds, so a lock only saves double work. A file that two processes must not both
// write is made with atomicfile.Create.
func Try(path string, shared bool) (unlock func(), err error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	if heldElsewhere(f, shared) {
		return nil, errors.Join(ErrHeld, f.Close())
	}
	return func() {
		release(f)
		_ = f.Close() // nothing was written
	}, nil
}
