package process

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"
)

// timeToDie bounds the wait for processes that have been killed, since one that is
// stuck in the kernel, or is another user's, may stay.
const timeToDie = 5 * time.Second

// graceWhenCancelled lets Ctrl-C end everything within a second.
const graceWhenCancelled = 750 * time.Millisecond

var errKeeperLost = errors.New("the loss of the process that kept it")

func run(ctx context.Context, c Command) (Exit, error) {
	k, out, err := handOver(c)
	if errors.Is(err, errKeeperLost) {
		return runInGroup(ctx, c)
	}
	if err != nil {
		return Exit{}, &fs.PathError{Op: "fork/exec", Path: c.Path, Err: err}
	}
	defer out.close()
	c.closeStdin()
	if c.Started != nil {
		meter := startMeter(k.tree(), 0, nil)
		defer meter.stop()
		c.Started(meter)
	}
	if c.CPULimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		defer cancel()
		go k.limitCPU(ctx, c.CPULimit, cancel)
	}

	keepRunning := context.AfterFunc(ctx, func() { k.stop(ctx, c) })
	var r report
	err = r.read(k.reports)
	stopped := !keepRunning()
	reusable := err == nil && !stopped && !r.Leftovers
	if err == nil && r.Leftovers {
		out.await(c.Grace)
		k.kill()
		_ = r.read(k.reports) // without this report, only their CPU time is missing
	}
	if reusable {
		k.release()
	} else { // an order may be on its way, which must not reach another run
		k.close()
	}
	out.await(c.Grace)

	if err == nil && !r.Signalled && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		stopped = false // it had ended, and this process was late to hear of that
	}
	switch {
	case err != nil:
		return Exit{Err: errKeeperLost, Code: -1, Stopped: stopped, Terminated: true}, nil
	case r.Errno != 0:
		return Exit{}, &fs.PathError{Op: "fork/exec", Path: c.Path, Err: syscall.Errno(r.Errno)}
	}
	return Exit{
		Err:        statusError(r.Status),
		Code:       r.Status.ExitStatus(),
		Wall:       r.Wall,
		PeakMemory: r.PeakMemory,
		CPU:        r.CPU,
		Stopped:    stopped,
		Terminated: wasTerminated(r.Status),
	}, nil
}

// tree follows the run that a keeper has just been given.
func (k *keeper) tree() *tree {
	t := &tree{root: k.pid, kept: true}
	self, _ := t.proc.member(k.pid) // a keeper that is lost ends the run
	t.earlier = self.childrenCPU
	return t
}

// handOver gives a command to a keeper, and starts to copy its output.
func handOver(c Command) (*keeper, *outputs, error) {
	dir, err := filepath.Abs(c.Dir) // this process may have moved since the keeper started
	if err != nil {
		return nil, nil, err
	}
	r := request{
		path:        c.Path,
		dir:         dir,
		args:        append([]string{c.Path}, c.Args...),
		env:         c.environment(),
		memoryLimit: c.MemoryLimit,
	}
	if c.Stdin != nil {
		r.stdin = int(c.Stdin.Fd())
	}
	out := &outputs{}
	var stdoutErr, stderrErr error
	r.stdout, stdoutErr = out.open(c.Stdout)
	r.stderr, stderrErr = out.open(c.Stderr)
	var k *keeper
	err = cmp.Or(stdoutErr, stderrErr)
	if err == nil {
		k, err = sendToKeeper(r)
	}
	_ = syscall.Close(r.stdout) // the keeper has its own copies
	_ = syscall.Close(r.stderr)
	if err != nil {
		out.close()
	}
	return k, out, err
}

func sendToKeeper(r request) (*keeper, error) {
	for k := takeIdleKeeper(); k != nil; k = takeIdleKeeper() {
		if r.send(int(k.requests.Fd())) == nil {
			return k, nil
		}
		k.close() // it was killed while it waited
	}
	k, err := startKeeper()
	if err != nil {
		return nil, errKeeperLost
	}
	if err := r.send(int(k.requests.Fd())); err != nil {
		k.close()
		return nil, err
	}
	return k, nil
}

// stop asks every process of the run to end, and kills them after the grace.
func (k *keeper) stop(ctx context.Context, c Command) {
	_, _ = k.orders.Write([]byte{byte(c.Stop)}) // the run may have ended
	grace := c.Grace
	if errors.Is(ctx.Err(), context.Canceled) {
		grace = min(grace, graceWhenCancelled)
	}
	time.AfterFunc(grace, k.kill)
}

func (k *keeper) kill() {
	closeAll(k.orders)
	_ = k.reports.SetReadDeadline(time.Now().Add(timeToDie)) // likewise
}

// limitCPU calls exceeded once the run has used its CPU time.
func (k *keeper) limitCPU(ctx context.Context, limit time.Duration, exceeded func()) {
	for left := limit; left > 0; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(max(left, 5*tick)):
		}
		left = limit
		for _, m := range descendants(k.pid) {
			left -= m.ownCPU + m.childrenCPU
		}
	}
	exceeded()
}

// statusError words a status as os/exec does.
func statusError(status syscall.WaitStatus) error {
	switch {
	case status.CoreDump():
		return fmt.Errorf("signal: %v (core dumped)", status.Signal())
	case status.Signaled():
		return fmt.Errorf("signal: %v", status.Signal())
	case status.ExitStatus() != 0:
		return fmt.Errorf("exit status %d", status.ExitStatus())
	}
	return nil
}

// outputs copies what a run prints.
type outputs struct {
	pipes   []*os.File
	copying sync.WaitGroup
}

// open returns the descriptor of a pipe that leads to w, or -1.
func (o *outputs) open(w io.Writer) (fd int, err error) {
	var ends [2]int
	if err := syscall.Pipe2(ends[:], syscall.O_CLOEXEC); err != nil {
		return -1, err
	}
	err = syscall.SetNonblock(ends[0], true) // so that closing it ends a read
	pipe := os.NewFile(uintptr(ends[0]), "output")
	o.pipes = append(o.pipes, pipe)
	o.copying.Go(func() {
		_, _ = io.Copy(w, struct{ io.Reader }{pipe}) // it fails only when the pipe is closed here
	})
	return ends[1], err
}

// await waits for the end of the output, and gives up on the rest after a time.
func (o *outputs) await(patience time.Duration) {
	timer := time.AfterFunc(patience, func() { closeAll(o.pipes...) })
	defer timer.Stop()
	o.copying.Wait()
}

func (o *outputs) close() {
	closeAll(o.pipes...)
	o.copying.Wait()
}
