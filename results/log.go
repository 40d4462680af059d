package results

import (
	"crypto/rand"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash/crc32"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// LogExtension ends the name of every log.
const LogExtension = ".log"

// syncEvery bounds what a power cut can lose. A killed process loses nothing,
// because each record is handed to the operating system at once.
const syncEvery = time.Second

// checksumDigits start each line: the CRC-32 of the rest, in hexadecimal.
const checksumDigits = 8

// A Log is one process's file of records. It is safe for concurrent use. Only
// one that [CreateLog] returned has a file; the methods of any other return an error.
type Log struct {
	mu      sync.Mutex
	file    *os.File
	line    []byte
	err     error // the first one; nothing is written after it
	pending *time.Timer
}

var errNoLog = errors.New("the log has no file; make one with CreateLog")

// CreateLog starts a new log in dir, under a name that no other process has.
func CreateLog(dir string, host Host) (*Log, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	name := time.Now().UTC().Format("20060102T150405.000Z") + "-" + rand.Text()[:8] + LogExtension
	file, err := os.OpenFile(filepath.Join(dir, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	l := &Log{file: file, line: make([]byte, checksumDigits, 256)}
	if err := l.write(appendFields(l.line, hostLine, host.Name, host.CPU, host.Build)); err != nil {
		return nil, errors.Join(err, file.Close(), os.Remove(file.Name()))
	}
	return l, nil
}

// Path returns where the log is, or "" if it has no file.
func (l *Log) Path() string {
	if l == nil || l.file == nil {
		return ""
	}
	return l.file.Name()
}

// Append adds a record. It refuses one that would not read back: without a status,
// or with NaN for its CPU time or for the objective of a run that is OK. The log
// stays usable after that.
func (l *Log) Append(r Record) error {
	if l == nil || l.file == nil {
		return errNoLog
	}
	if err := r.check(); err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.err != nil {
		return l.err
	}
	l.line = r.appendTo(l.line[:checksumDigits])
	l.err = l.write(l.line)
	if l.pending == nil {
		l.pending = time.AfterFunc(syncEvery, l.sync)
	}
	return l.err
}

func (l *Log) write(line []byte) error {
	stamp(line[:checksumDigits], line[checksumDigits:])
	_, err := l.file.Write(append(line, '\n'))
	return err
}

// stamp writes the checksum of content into digits.
func stamp(digits, content []byte) {
	var sum [4]byte
	binary.BigEndian.PutUint32(sum[:], crc32.ChecksumIEEE(content))
	hex.Encode(digits, sum[:])
}

// sync runs outside the lock, so that a slow disk does not hold up the workers.
func (l *Log) sync() {
	l.mu.Lock()
	l.pending = nil
	l.mu.Unlock()
	if err := l.file.Sync(); err != nil && !errors.Is(err, os.ErrClosed) {
		l.mu.Lock()
		defer l.mu.Unlock()
		if l.err == nil {
			l.err = err
		}
	}
}

// Close puts every record on the disk, and returns the log's first error.
func (l *Log) Close() error {
	if l == nil || l.file == nil {
		return errNoLog
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.pending != nil {
		l.pending.Stop()
	}
	if err := errors.Join(l.file.Sync(), l.file.Close()); l.err == nil {
		l.err = err
	}
	return l.err
}
