package store

import (
	"crypto/rand"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/doelab/doelab/internal/atomicfile"
)

// A Notice lets a sweep tell onlookers of runs that are taking long. It is a file of the
// sweep's own, and no part of the record.
type Notice struct{ path string }

const noticePrefix = ".slow-"

// NoticeLife is how long a notice counts. A sweep renews its own well before that, so an
// older one was left by a sweep that was killed.
const NoticeLife = time.Minute

type noticeContent struct {
	Posted time.Time `json:"posted"`
	Lines  []string  `json:"lines"`
}

// NewNotice returns a notice that says nothing yet.
func (s *Store) NewNotice() Notice { return Notice{filepath.Join(s.Path, noticePrefix+rand.Text())} }

// Post replaces what the notice says. No lines take it down. Nothing depends on a
// notice, so a failure to write one is passed over.
func (n Notice) Post(lines []string) {
	if len(lines) == 0 {
		_ = os.Remove(n.path)
		return
	}
	_ = atomicfile.Write(n.path, func(w io.Writer) error {
		return json.NewEncoder(w).Encode(noticeContent{time.Now(), lines})
	})
}

// Notices returns what the directory's sweeps are saying now.
func (s *Store) Notices() []string {
	entries, _ := os.ReadDir(s.Path) // without the directory there are none
	var lines []string
	for _, entry := range entries {
		if isNotice, _ := filepath.Match(noticePrefix+"*", entry.Name()); !isNotice {
			continue
		}
		var content noticeContent
		text, err := os.ReadFile(filepath.Join(s.Path, entry.Name()))
		if err == nil && json.Unmarshal(text, &content) == nil && time.Since(content.Posted) < NoticeLife {
			lines = append(lines, content.Lines...)
		}
	}
	return lines
}
