package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/experiments/internal/strategy"
	"github.com/doelab/doelab/internal/advice"
)

// Options say where and how to run. The package experiments documents them, as RunOptions.
type Options struct {
	Dir                string
	Workers            int
	RetryFailed        bool
	AcceptChanges      bool
	Shard, Shards      int
	Runs               []int
	TrialOnly, NoTrial bool

	// These may be nil.
	Progress   func(Progress)
	Note, Warn advice.Listener
}

// Progress is the state of a sweep. The package experiments documents it.
type Progress struct {
	Done, Total int
	Failed      int
	Fraction    float64
	Remaining   time.Duration
	Slow, Best  string
}

// MaxWorkers is well below the number of threads at which Go gives up.
const MaxWorkers = 4096

// maxShards bounds the shares that a plan is cut into.
const maxShards = 1_000_000

func (o Options) check(p *plan.Plan) error {
	switch {
	case o.Shards != 0 && (o.Shard < 1 || o.Shard > o.Shards):
		return fmt.Errorf("there is no shard %d of %d; they count from 1", o.Shard, o.Shards)
	case o.Shards > maxShards:
		return fmt.Errorf("a plan can be cut into at most %d shards", maxShards)
	case strategy.MethodOf(&p.Outline).Adaptive && o.Shards != 0:
		return errors.New("a race or a tuning decides from its results what to run next, " +
			"so it cannot be split into shards; run it in one place, or submit it to Slurm")
	}
	return nil
}

func (o Options) dir(p *plan.Plan) string { return cmp.Or(o.Dir, p.DefaultDir()) }

func (o Options) workers() int {
	if o.Workers == 0 {
		return runtime.GOMAXPROCS(0)
	}
	return min(max(o.Workers, 1), MaxWorkers)
}

// lock keeps a second process from doing the same work in dir.
func (o Options) lock(dir string) (unlock func(), err error) {
	switch {
	case o.Shards != 0:
		return store.LockShard(dir, o.Shard, o.Shards)
	case o.Runs != nil:
		return store.LockShared(dir)
	}
	return store.Lock(dir)
}
