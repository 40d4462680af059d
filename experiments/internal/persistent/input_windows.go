package persistent

import (
	"os"

	"golang.org/x/sys/windows"
)

func duplicate(f *os.File) (*os.File, error) {
	self := windows.CurrentProcess()
	var handle windows.Handle
	err := windows.DuplicateHandle(self, windows.Handle(f.Fd()), self, &handle, 0, false, windows.DUPLICATE_SAME_ACCESS)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(handle), f.Name()), nil
}

// awaitEmpty waits until the pipe has been emptied, by the program or by [input.close].
func (in *input) awaitEmpty(<-chan struct{}) bool {
	_ = in.writer.Sync() // if the system cannot wait so, start-up counts as part of the first run
	return true
}
