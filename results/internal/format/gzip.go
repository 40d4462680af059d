package format

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// maxGunzippedBytes is the most that a gzip file may unpack to.
const maxGunzippedBytes = 1 << 30

const gzipMagic = "\x1f\x8b"

// An unpacker reads a gzip stream, up to a limit. Once it has failed it keeps
// failing, so that a damaged file cannot pass for a shorter table.
type unpacker struct {
	stream io.Reader
	left   int64
	err    error
}

func newUnpacker(in io.Reader, limit int64) *unpacker {
	stream, err := gzip.NewReader(in)
	if err != nil {
		return &unpacker{err: damagedGzip(err)}
	}
	return &unpacker{stream: stream, left: limit}
}

func (u *unpacker) Read(p []byte) (int, error) {
	if u.err != nil {
		return 0, u.err
	}
	n, err := u.stream.Read(p)
	u.left -= int64(n)
	switch {
	case u.left < 0:
		u.err = fmt.Errorf("the file unpacks to more than the limit of %d MiB; unpack it first", maxGunzippedBytes>>20)
	case errors.Is(err, io.EOF):
		u.err = io.EOF
	case err != nil:
		u.err = damagedGzip(err)
	}
	return n, u.err
}

// damagedGzip does not wrap its cause, which a reader might take for the end of the file.
func damagedGzip(cause error) error {
	return fmt.Errorf("the gzip file is damaged or cut short (%s); pack or copy it again", cause.Error())
}
