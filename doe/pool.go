package doe

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
)

// Each calls do once for each k from 0 to n-1, starting them in that order on a
// number of goroutines. The first error cancels the context of the other calls.
// Each returns when all have ended, with that error or the context's cause.
// Fewer than one worker means one. A nil ctx or do, or a negative n, is an error.
func Each(ctx context.Context, workers, n int, do func(ctx context.Context, k int) error) error {
	if ctx == nil || do == nil {
		return errors.New("doe.Each needs a context and a function to call")
	}
	if n < 0 {
		return fmt.Errorf("doe.Each cannot make %d calls; use 0 or more", n)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var next atomic.Int64
	var group sync.WaitGroup
	for range max(1, min(workers, n)) {
		group.Go(func() {
			for ctx.Err() == nil {
				k := int(next.Add(1) - 1)
				if k >= n {
					return
				}
				if err := do(ctx, k); err != nil {
					cancel(err)
				}
			}
		})
	}
	group.Wait()
	return context.Cause(ctx)
}
