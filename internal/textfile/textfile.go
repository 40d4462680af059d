// Package textfile reads text as people save it. It is the one place that
// knows about byte-order marks, encodings and line ends.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// An Error is a fault at a line of an input file. Line is 0 when it concerns
// the whole file.
type Error struct {
	File string
	Line int
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// Errorf returns an [Error] with a formatted message.
func Errorf(file string, line int, format string, args ...any) error {
	return &Error{file, line, fmt.Errorf(format, args...)}
}

// Open opens a file for reading, and refuses one of more than limit bytes.
func Open(path string, limit int64) (*os.File, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, Errorf(path, 0, "%w; check the path", fs.ErrNotExist)
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, Errorf(path, 0, "this is a directory; name a file")
	case info.Size() > limit:
		return nil, tooLarge(path, limit)
	}
	return os.Open(path)
}

func tooLarge(path string, limit int64) error {
	return Errorf(path, 0, "the file is larger than the limit of %d MiB", limit>>20)
}

// Read returns the text of a file of at most limit bytes, decoded as by [NewReader].
func Read(path string, limit int64) (string, error) {
	f, err := Open(path, limit)
	if err != nil {
		return "", err
	}
	defer f.Close()
	// A pipe has no size to check beforehand.
	bounded := &io.LimitedReader{R: f, N: limit + 1}
	var text strings.Builder
	if _, err := io.Copy(&text, NewReader(bounded)); err != nil {
		return "", &Error{File: path, Err: err}
	}
	if bounded.N == 0 {
		return "", tooLarge(path, limit)
	}
	return text.String(), nil
}

// NewReader returns r's text as UTF-8 with "\n" line ends. It follows a
// byte-order mark, recognises UTF-16 without one, and takes bytes that are not
// UTF-8 for Windows-1252. No-break spaces become spaces, and further byte-order
// marks (left where files were joined) and the DOS end-of-file mark are dropped.
func NewReader(r io.Reader) *Reader {
	buffered := bufio.NewReaderSize(r, 1<<16)
	head, _ := buffered.Peek(64) // a read error comes back at the next read
	r = buffered
	evenZeros, oddZeros := 0, 0
	for i := 0; i+1 < len(head); i += 2 {
		if head[i] == 0 && head[i+1] != 0 {
			evenZeros++
		} else if head[i] != 0 && head[i+1] == 0 {
			oddZeros++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		r = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Reader(r)
	case bytes.HasPrefix(head, []byte("\xfe\xff")), evenZeros > len(head)/3:
		r = utf16.UTF16(utf16.BigEndian, utf16.UseBOM).NewDecoder().Reader(r)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), oddZeros > len(head)/3:
		r = utf16.UTF16(utf16.LittleEndian, utf16.UseBOM).NewDecoder().Reader(r)
	}
	text := &Reader{}
	text.Reader = transform.NewReader(r, cleaner{guessed: &text.Guessed})
	return text
}

// A Reader reads decoded text.
type Reader struct {
	io.Reader
	// Guessed is set once some bytes have been taken for Windows-1252.
	Guessed bool
}

var errBinary = errors.New("this is not a text file; save it as plain text")

type cleaner struct {
	transform.NopResetter
	guessed *bool
}

func (c cleaner) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	for nSrc < len(src) {
		rest := src[nSrc:min(len(src), nSrc+len(dst)-nDst)]
		plain := 0
		for plain < len(rest) && (rest[plain] >= ' ' && rest[plain] < utf8.RuneSelf || rest[plain] == '\n') {
			plain++
		}
		nDst += copy(dst[nDst:], rest[:plain])
		nSrc += plain
		rest = src[nSrc:]
		switch {
		case len(rest) == 0:
			return nDst, nSrc, nil
		case len(dst)-nDst < utf8.UTFMax:
			return nDst, nSrc, transform.ErrShortDst
		case !atEOF && len(rest) < utf8.UTFMax:
			return nDst, nSrc, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(rest)
		if r == utf8.RuneError && size == 1 {
			r, *c.guessed = charmap.Windows1252.DecodeByte(rest[0]), true
		}
		nSrc += size
		switch r {
		case 0:
			return nDst, nSrc, errBinary
		case '\ufeff', '\u200b', 0x1a:
			continue
		case '\u00a0', '\u202f':
			r = ' '
		case '\r':
			// "\r\r\n" is what a program in text mode makes of "\r\n".
			if bytes.HasPrefix(rest, []byte("\r\n")) || bytes.HasPrefix(rest, []byte("\r\r\n")) {
				continue
			}
			r = '\n'
		}
		nDst += utf8.EncodeRune(dst[nDst:], r)
	}
	return nDst, nSrc, nil
}

// OneLine puts a user's text on one line, without the characters that steer a terminal.
func OneLine(text string) string {
	isGap := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return strings.Join(strings.FieldsFunc(text, isGap), " ")
}

// Stem returns the name of a file without its directory and extension.
func Stem(path string) string {
	base := filepath.Base(path)
	return base[:len(base)-len(filepath.Ext(base))]
}
