//go:build !purego

package flowshop

// orders lays out the times of any sequence of jobs by permuting the instance's, and so
// loads and evaluates whole sequences with positions as lanes. It needs AVX-512.
type orders[T lane] struct {
	k *vector[T]
	// byMachine has the times by machine and job, and zeros for the job n, which fills blocks.
	byMachine []T
	n, chunks int
	jobs      []T
	// times, heads and tails are those of the sequence that is being evaluated.
	times, heads, tails []T
}

const (
	// minOrderedJobs is the fewest jobs for which lanes beat plain Go.
	minOrderedJobs = 40
	// maxChunks bounds the permutations of one vector, beyond which plain Go is as fast.
	maxChunks = 16
	// group is the number of machines that are laid out at once. The last group may run into rows of zeros.
	group = 4
)

func newOrders[T lane](k *vector[T], in *Instance) *orders[T] {
	chunks := in.n/(2*k.width) + 1
	if k.order == nil || chunks > maxChunks {
		return nil
	}
	o := &orders[T]{
		k:         k,
		byMachine: aligned[T](len(k.times)),
		n:         in.n,
		chunks:    chunks,
		jobs:      aligned[T](k.stride),
		times:     aligned[T](len(k.times)),
		heads:     aligned[T](len(k.heads)),
		tails:     aligned[T](len(k.tails)),
	}
	for job := range in.n {
		for i, p := range in.row(job) {
			o.byMachine[i*k.stride+job] = T(p)
		}
	}
	return o
}

// fill sets so many blocks of a matrix of times to those of some jobs, and then to zeros.
func (o *orders[T]) fill(times []T, jobs []int, blocks int) {
	k := o.k
	lanes := o.jobs[:blocks*k.width]
	used := lanes[:len(jobs)]
	for t, job := range jobs {
		used[t] = T(job)
	}
	for t := len(jobs); t < len(lanes); t++ {
		lanes[t] = T(o.n)
	}
	k.order(&o.byMachine[0], &lanes[0], &times[k.at(0, 0)], k.strideBytes(), (k.m+group-1)/group, o.chunks, blocks)
}

// makespan sweeps the heads of the first machines and the tails of the others at once. A longest
// path goes from the one half to the other at some position.
func (o *orders[T]) makespan(jobs []int) int {
	k := o.k
	blocks, half := k.block(len(jobs)-1)+1, k.m/2
	o.fill(o.times, jobs, blocks)
	k.sweep(&o.times[k.at(0, 0)], &o.times[k.at(k.m-1, 0)], &o.heads[k.at(-1, 0)], &o.tails[k.at(k.m, 0)],
		k.strideBytes(), k.m-half, blocks)
	heads, tails := o.heads[k.at(half-1, 0):], o.tails[k.at(half, 0):]
	return k.join(&heads[0], &tails[0], blocks)
}
