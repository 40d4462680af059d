package filelock

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

func heldElsewhere(f *os.File, shared bool) bool {
	var flags uint32 = windows.LOCKFILE_FAIL_IMMEDIATELY
	if !shared {
		flags |= windows.LOCKFILE_EXCLUSIVE_LOCK
	}
	err := windows.LockFileEx(windows.Handle(f.Fd()), flags, 0, 1, 0, new(windows.Overlapped))
	return errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}

// release has nothing to do, since no child shares the file.
func release(*os.File) {}
