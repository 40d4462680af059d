//go:build unix

package sweep

import (
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// isFromKeyboard reports whether a context's cause is Ctrl-C: SIGINT, as
// signal.NotifyContext words it, to the foreground job of a terminal. The terminal
// does not signal the runs, which are process groups of their own.
func isFromKeyboard(cause error) bool {
	if !strings.HasPrefix(cause.Error(), os.Interrupt.String()+" signal") {
		return false
	}
	terminal, err := unix.Open("/dev/tty", unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer unix.Close(terminal) //nolint:errcheck // nothing was written
	foreground, err := unix.IoctlGetInt(terminal, unix.TIOCGPGRP)
	if err != nil {
		return false
	}
	own, err := unix.Getpgid(0)
	return err == nil && own == foreground
}
