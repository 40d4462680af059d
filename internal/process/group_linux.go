package process

import "syscall"

// groupAttributes also ends the program if its parent is killed and nobody else can.
func groupAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
