package results

import (
	"fmt"
	"os"
)

// A Mark is a place between two records of a [Log].
type Mark struct {
	log  *Log
	size int64
}

// Mark returns the place after the records so far.
func (l *Log) Mark() (Mark, error) {
	if l == nil || l.file == nil {
		return Mark{}, errNoLog
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	info, err := l.file.Stat()
	if err != nil {
		return Mark{}, err
	}
	return Mark{l, info.Size()}, nil
}

// Rewind takes back the records after a mark, and with them any later marks. It
// shortens the file, so no reader has to know of it.
func (l *Log) Rewind(to Mark) error {
	end, err := l.Mark()
	if err != nil {
		return err
	}
	if to.log != l || to.size > end.size {
		return fmt.Errorf("%s has no such mark; use one that its Mark returned", l.file.Name())
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return os.Truncate(l.file.Name(), to.size) // by name, since Windows lets this handle only append
}
