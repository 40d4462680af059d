//go:build unix

package filelock

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

func heldElsewhere(f *os.File, shared bool) bool {
	how := unix.LOCK_EX
	if shared {
		how = unix.LOCK_SH
	}
	return errors.Is(unix.Flock(int(f.Fd()), how|unix.LOCK_NB), unix.EWOULDBLOCK)
}

// release gives the lock up at once. Closing the file would not, while a child that is
// just being started still shares it.
func release(f *os.File) { _ = unix.Flock(int(f.Fd()), unix.LOCK_UN) }
