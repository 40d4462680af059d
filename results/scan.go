package results

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// Damage is a line of a log that is not a whole record. Its run counts as not
// done, and the lines around it are unharmed.
type Damage struct {
	File string
	Line int
	// Torn is set for an unfinished last line, which a crash or a full disk
	// leaves, and which a reader may see while the writer is at work.
	Torn bool
}

func (d Damage) String() string {
	if d.Torn {
		return fmt.Sprintf("%s:%d: the last record is incomplete and was ignored", d.File, d.Line)
	}
	return fmt.Sprintf("%s:%d: a corrupt record was ignored", d.File, d.Line)
}

// Logs returns the paths of the logs in dir, oldest first.
func Logs(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var paths []string
	for _, e := range entries {
		if filepath.Ext(e.Name()) == LogExtension && !strings.HasPrefix(e.Name(), ".") {
			paths = append(paths, filepath.Join(dir, e.Name()))
		}
	}
	return paths, nil
}

// Scan calls visit for every whole record of the logs in dir, oldest log first.
// The record is reused between calls. It is safe while logs are being written.
// With a nil visit it only looks for damage.
func Scan(dir string, visit func(*Record, Host)) ([]Damage, error) {
	paths, err := Logs(dir)
	if err != nil {
		return nil, err
	}
	var damage []Damage
	for _, path := range paths {
		found, err := ScanLog(path, visit)
		if err != nil {
			return nil, err
		}
		damage = append(damage, found...)
	}
	return damage, nil
}

// ScanLog is [Scan] for one log.
func ScanLog(path string, visit func(*Record, Host)) (damage []Damage, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	s := logScanner{visit: visit, record: Record{Responses: map[string]float64{}, Notes: map[string]string{}}}
	r := bufio.NewReaderSize(f, 1<<16)
	for n := 1; ; n++ {
		line, err := r.ReadBytes('\n')
		if err != nil && err != io.EOF {
			return nil, err
		}
		if len(line) > 0 && !s.accept(line) {
			damage = append(damage, Damage{File: path, Line: n, Torn: err == io.EOF})
			s.salvage(line)
		}
		if err == io.EOF {
			return damage, nil
		}
	}
}

type logScanner struct {
	visit  func(*Record, Host)
	host   Host
	record Record
	fields []string
}

// salvage finds the whole records in a damaged line: where the damage hit a
// line end, they have run together with it.
func (s *logScanner) salvage(line []byte) {
	marker := []byte("\t" + runLine + "\t")
	for end := len(line); end > 0; {
		start := bytes.LastIndex(line[:end], marker) - checksumDigits
		if start < 0 {
			return
		}
		if !s.accept(line[start:end]) {
			s.accept(line[start : end-1])
		}
		end = start
	}
}

// accept reads one line, and reports whether it was whole.
func (s *logScanner) accept(line []byte) bool {
	line = bytes.TrimRight(line, "\r\n")
	if len(line) <= checksumDigits {
		return false
	}
	var digits [checksumDigits]byte
	if stamp(digits[:], line[checksumDigits:]); !bytes.HasPrefix(line, digits[:]) {
		return false
	}
	s.fields = s.fields[:0]
	for field := range strings.SplitSeq(string(line[checksumDigits+1:]), "\t") {
		if strings.Contains(field, "%") {
			var err error
			if field, err = url.PathUnescape(field); err != nil {
				return false
			}
		}
		s.fields = append(s.fields, field)
	}
	switch {
	case s.fields[0] == hostLine && len(s.fields) >= 4:
		s.host = Host{s.fields[1], s.fields[2], s.fields[3]}
	case s.fields[0] == runLine:
		if s.record.parse(s.fields) != nil {
			return false
		}
		if s.visit != nil {
			s.visit(&s.record, s.host)
		}
	}
	return true
}
