package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/doelab/doelab/internal/atomicfile"
)

// patience is how long an interrupted command has to end by itself.
const patience = 800 * time.Millisecond

// interruptible returns a context that ends at Ctrl-C, or when a scheduler asks.
//
// A sweep then stops at once. A long fit or a blocked read cannot, so the process ends
// shortly afterwards in any case. That loses nothing: every finished run is in its log,
// and an output replaces its file only when it is whole.
func interruptible() context.Context {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, _ := signal.NotifyContext(context.Background(), signals...) // it listens until the process ends
	context.AfterFunc(ctx, func() {
		time.Sleep(patience)
		atomicfile.Abandon()
		fmt.Fprintln(os.Stderr, "doelab: interrupted")
		os.Exit(exitInterrupted)
	})
	return ctx
}
