package process

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// A keeper's file descriptors.
const (
	// requestsFD is a socket, since a request brings the run's outputs and input with it.
	requestsFD = 3 + iota
	reportsFD
	// ordersFD brings signals for the run, a byte each. Its end, which also comes when
	// the caller is killed, is the order to kill the run.
	ordersFD
)

// A request asks a keeper to start a program.
type request struct {
	path, dir      string
	args, env      []string
	memoryLimit    int64
	stdout, stderr int
	// stdin is 0 for the keeper's own, which is empty.
	stdin int
}

// A report is a keeper's answer: one when it is ready, one when a program has ended,
// and, if that left descendants, one when those have.
type report struct {
	// Errno says why the program did not start.
	Errno      uint32
	Status     syscall.WaitStatus
	CPU, Wall  time.Duration
	PeakMemory int64
	// Signalled says that an order came before the program had ended.
	Signalled bool
	Leftovers bool
}

func (r report) write(w io.Writer) {
	_ = binary.Write(w, binary.NativeEndian, r) // if nobody listens, the orders have ended too
}

func (r *report) read(from io.Reader) error { return binary.Read(from, binary.NativeEndian, r) }

// A request is sent as a length of lengthBytes, and then strings with a NUL between them.
const lengthBytes = 4

// files returns the descriptors that go with a request.
func (r request) files() []int {
	if r.stdin == 0 {
		return []int{r.stdout, r.stderr}
	}
	return []int{r.stdout, r.stderr, r.stdin}
}

func (r request) send(socket int) error {
	fields := slices.Concat([]string{r.path, r.dir, strconv.Itoa(len(r.args)), strconv.FormatInt(r.memoryLimit, 10)}, r.args, r.env)
	text := strings.Join(fields, "\x00")
	if strings.Count(text, "\x00") >= len(fields) {
		return syscall.EINVAL
	}
	message := append(binary.NativeEndian.AppendUint32(nil, uint32(len(text))), text...)
	rights := syscall.UnixRights(r.files()...)
	for len(message) > 0 {
		n, err := syscall.SendmsgN(socket, message, rights, nil, syscall.MSG_NOSIGNAL)
		if errors.Is(err, syscall.EINTR) {
			continue
		}
		if err != nil {
			return err
		}
		message = message[n:]
		rights = nil
	}
	return nil
}

// receive reads a request from requestsFD, of which socket is the reader.
func receive(socket io.Reader) (request, error) {
	var length [lengthBytes]byte
	rights := make([]byte, syscall.CmsgSpace(3*4))
	n, rightsBytes, _, _, err := syscall.Recvmsg(requestsFD, length[:], rights, syscall.MSG_CMSG_CLOEXEC)
	if errors.Is(err, syscall.EINTR) {
		return receive(socket)
	}
	if err != nil || n < lengthBytes {
		return request{}, io.EOF
	}
	controls, err := syscall.ParseSocketControlMessage(rights[:rightsBytes])
	if err != nil || len(controls) != 1 {
		return request{}, syscall.EBADMSG
	}
	files, err := syscall.ParseUnixRights(&controls[0])
	if err != nil || len(files) < 2 {
		return request{}, syscall.EBADMSG
	}
	text := make([]byte, binary.NativeEndian.Uint32(length[:]))
	if _, err := io.ReadFull(socket, text); err != nil {
		return request{}, err
	}
	fields := strings.Split(string(text), "\x00")
	count, countErr := strconv.Atoi(fields[2])
	memoryLimit, limitErr := strconv.ParseInt(fields[3], 10, 64)
	files = append(files, 0)
	return request{
		path:        fields[0],
		dir:         fields[1],
		args:        fields[4 : 4+count],
		env:         fields[4+count:],
		memoryLimit: memoryLimit,
		stdout:      files[0],
		stderr:      files[1],
		stdin:       files[2],
	}, errors.Join(countErr, limitErr)
}
