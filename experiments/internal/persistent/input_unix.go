//go:build unix

package persistent

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

func duplicate(f *os.File) (*os.File, error) {
	fd, err := unix.FcntlInt(f.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), f.Name()), nil
}

// longestPause is between two looks at the pipe.
const longestPause = 10 * time.Millisecond

// awaitEmpty reports whether the pipe was emptied before the program ended.
func (in *input) awaitEmpty(ended <-chan struct{}) bool {
	watched := []unix.PollFd{{Fd: int32(in.reader.Fd()), Events: unix.POLLIN}}
	for pause := longestPause / 32; ; pause = min(2*pause, longestPause) {
		select {
		case <-ended:
			return false
		case <-time.After(pause):
		}
		if readable, err := unix.Poll(watched, 0); err == nil && readable == 0 {
			return true
		}
	}
}
