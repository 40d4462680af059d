//go:build unix

package command

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/doelab/doelab/internal/expect"
)

// stopWhenReady runs a script until it has printed what it will, and then stops it for a cause.
func stopWhenReady(t *testing.T, script string, keep bool, cause error) (Outcome, error) {
	template, err := Parse([]string{"sh", "-c", script + "; sleep 60 & : > ready; wait"}, nil, nil)
	expect.OK(t, err)
	steps, err := NewSource(`steps (\d+)`, "")
	expect.OK(t, err)
	p := &Program{Template: template, Dir: t.TempDir(), Sources: []Source{{}, steps}, KeepAtTimeout: keep}
	ctx, stop := context.WithCancelCause(t.Context())
	go func() {
		defer stop(cause)
		for ctx.Err() == nil {
			if _, err := os.Stat(filepath.Join(p.Dir, "ready")); err == nil {
				return
			}
			time.Sleep(time.Millisecond)
		}
	}()
	return p.Run(ctx, nil)
}

func TestKeepingAtATimeout(t *testing.T) {
	for script, want := range map[string]float64{
		"echo 120; echo 110; echo 115; printf 1":    110,
		"trap 'echo 90; exit 0' TERM; echo 120":     90,
		"trap 'printf 9; exit 1' TERM; echo 120 99": 99,
	} {
		o, err := stopWhenReady(t, script, true, ErrTimeout)
		if err != nil || !o.Kept || len(o.Values) != 2 || o.Values[0] != want {
			t.Errorf("%s: %+v, %v", script, o, err)
		}
	}
	_, err := stopWhenReady(t, "printf 12", true, ErrTimeout)
	expect.Error(t, err, "ran out of time, with no whole line")
	_, err = stopWhenReady(t, "echo 12", true, context.Canceled)
	expect.Error(t, err, "^context canceled")
	_, err = stopWhenReady(t, "echo 12", false, ErrTimeout)
	expect.Error(t, err, `having printed 12; .*at_timeout = "keep"`)
}
