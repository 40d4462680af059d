package runner

import (
	"bytes"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// A directoryWatch notices a file that several runs overwrite in the directory that they
// share. It looks as runs begin and end. It cannot see who wrote a file, but two changes
// are the work of two runs if no run was under way at both.
type directoryWatch struct {
	dir string
	// runDir is the run directory, whose files are doelab's own.
	runDir string

	mu sync.Mutex
	// started counts the runs, and active has the numbers of those under way.
	started int
	active  []int
	// overlapped is set once two runs have been under way at once.
	overlapped bool
	// oldestAtLastLook is the first run that can have written since the last look.
	oldestAtLastLook int
	files            map[string]fileState // nil before the first look
	began            time.Time
	spent            time.Duration // on looking
	reported         bool
}

// A fileState is what a file was like at the last look that found it.
type fileState struct {
	size     int64
	modified time.Time
	// head is its start, once it has changed.
	head []byte
	// changedBy is the last run that can have made the first change, or 0 before that.
	changedBy int
}

// These keep the watch cheap.
const (
	watchedRuns    = 1000
	watchedEntries = 2000
	headBytes      = 16 << 10
	// Looking may take freeLooking, and beyond that one part in lookingShare of the time.
	freeLooking  = 10 * time.Millisecond
	lookingShare = 100
	// earlyLook into a run finds a file that the run removes before it ends.
	earlyLook = 25 * time.Millisecond
)

// enter notes that a run begins, and returns the function to call when it has ended.
// That returns the overwritten files, the first time that there are any.
func (w *directoryWatch) enter(by Worker) (leave func() []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.reported || w.started >= watchedRuns {
		return func() []string { return nil }
	}
	if w.files == nil {
		w.began = time.Now()
		w.runDir, _ = filepath.Abs(by.Dir) // if that fails, it is only looked at needlessly
		w.look()
	}
	w.started++
	run := w.started
	w.active = append(w.active, run)
	w.overlapped = w.overlapped || len(w.active) > 1 || by.Divided

	var overwritten []string
	early := time.AfterFunc(earlyLook, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		overwritten = w.look()
	})
	return func() []string {
		early.Stop()
		w.mu.Lock()
		defer w.mu.Unlock()
		w.active = slices.DeleteFunc(w.active, func(other int) bool { return other == run })
		overwritten = append(overwritten, w.look()...)
		if w.reported || !w.overlapped || len(overwritten) == 0 {
			return nil
		}
		w.reported = true
		slices.Sort(overwritten)
		return slices.Compact(overwritten)
	}
}

// look returns the files that a second run has overwritten. Its caller holds the lock.
func (w *directoryWatch) look() (overwritten []string) {
	start := time.Now()
	if w.spent > freeLooking+start.Sub(w.began)/lookingShare {
		return nil
	}
	first := w.files == nil
	if first {
		w.files = map[string]fileState{}
	}
	listing := w.list()
	for _, name := range slices.Sorted(maps.Keys(listing)) {
		before := w.files[name]
		now := fileState{size: listing[name].Size(), modified: listing[name].ModTime()}
		if now.size == before.size && now.modified.Equal(before.modified) {
			continue
		}
		if !first {
			now.head = readHead(filepath.Join(w.dir, name))
			now.changedBy = w.started
		}
		if before.changedBy > 0 {
			now.changedBy = before.changedBy
			if before.changedBy < w.oldestAtLastLook && now.replaces(before) {
				overwritten = append(overwritten, name)
			}
		}
		w.files[name] = now
	}
	w.oldestAtLastLook = w.started + 1
	if len(w.active) > 0 {
		w.oldestAtLastLook = w.active[0]
	}
	w.spent += time.Since(start)
	return overwritten
}

// replaces reports whether a file's content was replaced. To add to a log, or to write
// the same again, harms no run.
func (f fileState) replaces(before fileState) bool {
	return f.size < before.size || !bytes.HasPrefix(f.head, before.head)
}

// list returns the files nearest to the top of the directory, by relative path. It leaves
// out hidden ones, Python's cache and run directories.
func (w *directoryWatch) list() map[string]fs.FileInfo {
	files := map[string]fs.FileInfo{}
	room := watchedEntries
	for queue := []string{"."}; len(queue) > 0 && room > 0; queue = queue[1:] {
		path := filepath.Join(w.dir, queue[0])
		entries := readSome(path, room)
		room -= len(entries)
		isLock := func(e fs.DirEntry) bool { return e.Name() == ".lock" }
		if queue[0] != "." && (path == w.runDir || slices.ContainsFunc(entries, isLock)) {
			continue
		}
		for _, entry := range entries {
			name := filepath.Join(queue[0], entry.Name())
			if strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__pycache__" {
				continue
			}
			if entry.IsDir() {
				queue = append(queue, name)
			} else if info, err := entry.Info(); err == nil && info.Mode().IsRegular() {
				files[name] = info
			}
		}
	}
	return files
}

// readSome returns at most so many entries of a directory, and none if it cannot be read.
func readSome(dir string, most int) []fs.DirEntry {
	f, err := os.Open(dir)
	if err != nil {
		return nil
	}
	defer f.Close()
	entries, _ := f.ReadDir(most)
	return entries
}

// readHead returns the start of a file, and nothing if it cannot be read.
func readHead(path string) []byte {
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, headBytes))
	return head
}
