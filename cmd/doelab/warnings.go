package main

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/doelab/doelab/internal/advice"
)

// A warningLog has the warnings that a command has printed, over all its parts.
type warningLog struct {
	mu      sync.Mutex
	printed []advice.Message
}

type warningLogKey struct{}

func withWarningLog(ctx context.Context) context.Context {
	return context.WithValue(ctx, warningLogKey{}, &warningLog{})
}

// unseen returns the warnings that repeat none that the command has printed, without a remedy
// that it has already. Under --verbose only the same words are a repeat.
func unseen(cmd *cobra.Command, warnings []advice.Message) (fresh []advice.Message) {
	log, ok := cmd.Context().Value(warningLogKey{}).(*warningLog)
	if !ok {
		log = &warningLog{}
	}
	log.mu.Lock()
	defer log.mu.Unlock()
	for _, w := range warnings {
		if remedy, ends := w.Ending(); ends && inForce(cmd, remedy) {
			w = w.Cause()
		}
		repeats := w.Repeats
		if isVerbose(cmd) {
			repeats = func(other advice.Message) bool { return other.In(advice.Flags) == w.In(advice.Flags) }
		}
		if !slices.ContainsFunc(log.printed, repeats) {
			log.printed = append(log.printed, w)
			fresh = append(fresh, w)
		}
	}
	return fresh
}

// inForce reports whether the command line has a remedy already.
func inForce(cmd *cobra.Command, remedy advice.Remedy) bool {
	f := cmd.Flags().Lookup(strings.TrimPrefix(remedy.Flag, "--"))
	return f != nil && f.Changed && slices.Contains([]string{remedy.Value, "true"}, f.Value.String())
}
