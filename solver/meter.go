package solver

import (
	"context"
	"math"
	"time"

	"github.com/doelab/doelab/internal/cputime"
)

// A Meter tells a search when to stop. The search charges it the steps of the
// plain algorithm, whatever it really computed. The work clock counts those
// steps. The other clocks use them to decide when to look at the time, so that
// [Meter.Expired] is one comparison nearly always.
//
// [Run] makes the meter. A nil or zero Meter has no budget: it has expired.
type Meter struct {
	steps      int64
	nextCheck  int64
	iterations int
	expired    bool
	// fault is the first error given to Fail.
	fault error

	ctx        context.Context
	budget     Budget
	stepsPerMs float64
	started    time.Time
	startedCPU time.Duration
	// deadline is the earliest elapsed time at which the budget can be spent.
	// A thread cannot use CPU time faster than time passes, so the CPU clock,
	// which costs a system call, need not be read before then.
	deadline time.Duration
	trace    []Point
}

// A Point says that the best objective fell to Objective after Spent
// milliseconds on the run's clock, or iterations if the budget counts those.
type Point struct {
	Spent     float64
	Objective int
}

// maxStride is the most steps between looks at the context: about a millisecond.
const maxStride = 1 << 20

func newMeter(ctx context.Context, budget Budget, stepsPerMs float64) *Meter {
	return &Meter{
		ctx: ctx, budget: budget, stepsPerMs: stepsPerMs,
		started: time.Now(), startedCPU: cputime.Thread(),
		deadline: budget.duration(),
		trace:    make([]Point, 0, 256),
	}
}

func (b Budget) duration() time.Duration {
	return time.Duration(b.Milliseconds * float64(time.Millisecond))
}

// Budget returns the budget, for a search that hands it to another program.
func (m *Meter) Budget() Budget {
	if m == nil {
		return Budget{}
	}
	return m.budget
}

// Context ends when the run is interrupted.
func (m *Meter) Context() context.Context {
	if m == nil || m.ctx == nil {
		return context.Background()
	}
	return m.ctx
}

// maxSteps is where the count of steps stops, beyond any budget and short of overflow.
const maxSteps = 1 << 62

// Charge counts steps of work. Work is never refunded: a negative number counts as 0.
func (m *Meter) Charge(steps int) {
	if m != nil && steps > 0 {
		m.steps += min(int64(steps), maxSteps-m.steps)
	}
}

// Afford charges for steps if the meter could not have expired on the way, and reports whether
// it did. A search that knows the outcome of some work can skip it so, and still stop at the same point.
func (m *Meter) Afford(steps int) bool {
	if m == nil || int64(steps) >= m.nextCheck-m.steps {
		return false
	}
	m.Charge(steps)
	return true
}

// Fail ends the run: the meter expires, and [Run] returns the first such error,
// whatever the search returns. A nil error does nothing.
func (m *Meter) Fail(err error) {
	if m == nil || err == nil || m.fault != nil {
		return
	}
	m.fault = err
	m.expired = true
	m.nextCheck = 0
}

// Expired reports whether the time is spent or the run was interrupted. It
// never ends an iteration early under a budget of iterations.
func (m *Meter) Expired() bool { return m == nil || m.steps >= m.nextCheck && m.check() }

// Next reports whether another iteration may start, and counts it.
func (m *Meter) Next() bool {
	if m == nil || m.budget.Iterations > 0 && m.iterations == m.budget.Iterations {
		return false
	}
	// An iteration that does no work must not stop the clock.
	m.steps++
	if m.Expired() {
		return false
	}
	m.iterations++
	return true
}

// Used returns the part of the budget that is spent, from 0 to about 1. Without
// a budget it is 1.
func (m *Meter) Used() float64 {
	amount := m.Budget().Amount()
	if amount == 0 {
		return 1
	}
	return m.spent() / amount
}

// Improved notes an objective in the trace, if it is the best so far.
func (m *Meter) Improved(objective int) {
	if m == nil {
		return
	}
	if n := len(m.trace); n == 0 || objective < m.trace[n-1].Objective {
		m.trace = append(m.trace, Point{m.spent(), objective})
	}
}

func (m *Meter) cpu() time.Duration { return cputime.Thread() - m.startedCPU }

func (m *Meter) spent() float64 {
	switch {
	case m.budget.Iterations > 0:
		return float64(m.iterations)
	case m.budget.Clock == Work:
		return float64(m.steps) / m.stepsPerMs
	case m.budget.Clock == Wall:
		return time.Since(m.started).Seconds() * 1e3
	}
	return m.cpu().Seconds() * 1e3
}

// check looks at the clock and the context, and plans the next look.
func (m *Meter) check() bool {
	if m.expired || m.ctx == nil {
		return true
	}
	var left int64 = maxStride
	switch {
	case m.ctx.Err() != nil:
		left = 0
	case m.budget.Iterations > 0:
	case m.budget.Clock == Work:
		left = int64(min(math.Ceil(m.budget.Milliseconds*m.stepsPerMs), maxSteps)) - m.steps
	default:
		left = m.strideInTime()
	}
	m.expired = left <= 0
	m.nextCheck = m.steps + min(left, maxStride)
	return m.expired
}

// strideInTime returns the steps that should take a quarter of the time left,
// at the speed so far, or 0 when no time is left.
func (m *Meter) strideInTime() int64 {
	elapsed := time.Since(m.started)
	if elapsed >= m.deadline && m.budget.Clock != Wall {
		m.deadline = elapsed + m.budget.duration() - m.cpu()
	}
	if elapsed >= m.deadline {
		return 0
	}
	return 1 + int64(float64(m.steps)*min(1, float64(m.deadline-elapsed)/4/float64(elapsed+1)))
}
