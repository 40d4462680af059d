// Package cputime reads the CPU clocks of this process and of a thread. For the latter,
// the caller must have locked its goroutine to the thread.
package cputime
