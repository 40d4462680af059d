package process

import (
	"bytes"
	"os"
	"strconv"
	"strings"
	"time"
)

// tick is the unit of the times in /proc, on every architecture.
const tick = 10 * time.Millisecond

// Fields of /proc/PID/stat, counted from the one after the name. The times are the user
// and system time of a process, and those of the children that it has waited for.
const (
	parentField    = 1
	firstTimeField = 11
	lastTimeField  = 14
)

// A member is a process of a run.
type member struct {
	pid, parent int
	cpu         time.Duration
}

// descendants returns the processes below root, parents first.
func descendants(root int) []member {
	entries, _ := os.ReadDir("/proc") // a keeper starts only if this can be read
	children := map[int][]member{}
	for _, entry := range entries {
		if m, ok := readMember(entry.Name()); ok {
			children[m.parent] = append(children[m.parent], m)
		}
	}
	found := children[root]
	delete(children, root)
	for i := 0; i < len(found); i++ {
		found = append(found, children[found[i].pid]...)
		delete(children, found[i].pid)
	}
	return found
}

func readMember(name string) (member, bool) {
	pid, err := strconv.Atoi(name)
	if err != nil {
		return member{}, false
	}
	stat, err := os.ReadFile("/proc/" + name + "/stat")
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	if err != nil || len(fields) <= lastTimeField {
		return member{}, false
	}
	parent, err := strconv.Atoi(fields[parentField])
	m := member{pid: pid, parent: parent}
	for _, field := range fields[firstTimeField : lastTimeField+1] {
		ticks, _ := strconv.Atoi(field) // 0 will do for a time that cannot be read
		m.cpu += time.Duration(ticks) * tick
	}
	return m, err == nil
}
