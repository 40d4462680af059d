package suspension

import (
	"os"
	"runtime"
	"testing"
	"time"
)

func TestWhichGapsAreSuspensions(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		monotonic, calendar, busy time.Duration
		signalled, want           bool
	}{
		"a usual look":                {50 * ms, 50 * ms, 0, false, false},
		"SIGCONT without a stop":      {50 * ms, 50 * ms, 0, true, false},
		"a short Ctrl-Z":              {300 * ms, 300 * ms, 50 * ms, true, true},
		"a loaded machine":            {600 * ms, 600 * ms, 0, false, false},
		"too many busy workers":       {time.Minute, time.Minute, time.Minute, false, false},
		"a frozen container":          {2 * time.Second, 2 * time.Second, 50 * ms, false, true},
		"a sleep, on Windows":         {time.Hour, time.Hour, 0, false, true},
		"a sleep, on Linux":           {10 * ms, time.Hour, 0, false, true},
		"a calendar that is set back": {50 * ms, -time.Hour, 0, false, false},
	} {
		start := time.Now()
		clock := newClock(start, 0)
		before := clock.last
		ctx, cancel := clock.UntilResumed(t.Context(), before)
		if c.signalled {
			clock.continued <- os.Interrupt // any signal will do
		}
		cpu := func() time.Duration { return c.busy * time.Duration(runtime.GOMAXPROCS(0)) }
		clock.advance(start.Add(c.monotonic), c.calendar, cpu)
		late, cancelLate := clock.UntilResumed(t.Context(), before)
		wantAwake := start.Add(c.monotonic)
		if c.want {
			wantAwake = start
			<-ctx.Done()
		}
		if got := clock.last; (got.Suspensions == 1) != c.want || !got.Awake().Equal(wantAwake) || (late.Err() != nil) != c.want {
			t.Errorf("%s: %+v, and a context has %v", name, got, late.Err())
		}
		cancel()
		cancelLate()
	}
}
