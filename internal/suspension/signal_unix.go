//go:build unix

package suspension

import (
	"os"
	"os/signal"
	"syscall"
)

func notifyOfContinuing(c chan<- os.Signal) { signal.Notify(c, syscall.SIGCONT) }
