package persistent

import (
	"errors"
	"io"
	"os"
	"sync"
)

// An input is the pipe to a program. It keeps a reading end too, to see what was not read.
type input struct {
	writer, reader *os.File
	busy           sync.WaitGroup
}

// newInput also returns the program's end.
func newInput() (*input, *os.File, error) {
	theirs, writer, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	reader, err := duplicate(theirs)
	if err != nil {
		return nil, nil, errors.Join(err, theirs.Close(), writer.Close())
	}
	return &input{writer: writer, reader: reader}, theirs, nil
}

// send does not wait, since a program that does not read would block a long request.
func (in *input) send(data []byte) {
	in.busy.Go(func() {
		_, _ = in.writer.Write(data) // it fails only once the pipe is closed here
	})
}

// sendAndWatch returns a channel that is closed when the program has read the data.
// It gives up when the program has ended.
func (in *input) sendAndWatch(data []byte, ended <-chan struct{}) <-chan struct{} {
	read := make(chan struct{})
	in.busy.Go(func() {
		if _, err := in.writer.Write(data); err == nil && in.awaitEmpty(ended) {
			close(read)
		}
	})
	return read
}

// end lets the program read the end of its input.
func (in *input) end() {
	_ = in.writer.Close() // a pipe has nothing to flush, and may be closed already
}

// close returns the number of bytes that were sent and not read. The program must have
// ended. It may be called again.
func (in *input) close() int {
	go func() {
		in.busy.Wait() // for which the pipe must be drained
		in.end()
	}()
	unread, _ := io.Copy(io.Discard, in.reader)
	_ = in.reader.Close()
	return int(unread)
}
