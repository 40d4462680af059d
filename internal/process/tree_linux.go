package process

import (
	"os"
	"slices"
	"time"
)

// A tree follows the descendants of a process, in /proc.
//
// To read all of /proc takes milliseconds. But numbers are given to processes in order,
// so a tree looks only at those that have been given since it last looked.
type tree struct {
	root int
	// kept says that the root is a keeper, of which only the orphans that it has waited
	// for count. Of their CPU time, earlier belongs to other runs.
	kept    bool
	earlier time.Duration

	members []member // parents first
	// All numbers up to settled have been looked at twice, and those up to seen once: a
	// process has its number a moment before it shows. They are 0 if they are unknown.
	settled, seen int
	proc          procReader
}

// maxNewNumbers is the most numbers that are tried one by one.
const maxNewNumbers = 256

// descendants returns the processes below a keeper, parents first.
func descendants(keeper int) []member {
	t := tree{root: keeper, kept: true}
	t.update()
	return t.members
}

// update reads the members again, and adds the new ones.
func (t *tree) update() {
	last := t.proc.lastNumber()
	var candidates []member
	consider := func(pid int) {
		if m, ok := t.proc.member(pid); ok {
			candidates = append(candidates, m)
		}
	}
	if t.settled == 0 || last < t.seen || last-t.settled > maxNewNumbers {
		for _, pid := range allProcesses() {
			consider(pid)
		}
		t.seen = last
	} else {
		isNew := func(pid int) bool { return t.settled < pid && pid <= last }
		for _, m := range t.members {
			if !isNew(m.pid) {
				consider(m.pid)
			}
		}
		for pid := t.settled + 1; isNew(pid); pid++ {
			consider(pid)
		}
	}
	t.settled, t.seen = t.seen, last

	t.members = t.members[:0]
	adopt := func(belongs func(member) bool) {
		candidates = slices.DeleteFunc(candidates, func(m member) bool {
			if belongs(m) {
				t.members = append(t.members, m)
			}
			return belongs(m)
		})
	}
	if t.kept {
		adopt(func(m member) bool { return m.parent == t.root })
	} else {
		adopt(func(m member) bool { return m.pid == t.root })
	}
	for i := 0; i < len(t.members); i++ {
		adopt(func(m member) bool { return m.parent == t.members[i].pid })
	}
}

func (t *tree) read(known int64) Usage {
	var u Usage
	if t.kept {
		keeper, _ := t.proc.member(t.root) // a keeper that is lost ends the run
		u.CPU = keeper.childrenCPU - t.earlier
	}
	t.update()
	var holders []int
	var resident int64
	for i, m := range t.members {
		u.CPU += m.cpu() + m.childrenCPU
		if m.pages > 0 && !m.borrowsMemory(t.members[:i]) {
			u.PeakMemory = max(u.PeakMemory, t.proc.bytes(m.pid, "status", "VmHWM:"))
			resident += m.pages * int64(os.Getpagesize())
			holders = append(holders, m.pid)
		}
	}
	if len(holders) < 2 || resident <= max(known, u.PeakMemory) {
		return u
	}
	// Pss divides each page among those that share it. It is slow to read.
	var together int64
	for _, pid := range holders {
		together += t.proc.bytes(pid, "smaps_rollup", "Pss:")
	}
	u.PeakMemory = max(u.PeakMemory, together)
	return u
}

func (t *tree) resetPeak() {
	for _, m := range t.members {
		resetPeakOf(m.pid)
	}
}
