// Package simd says which vector instructions the kernels may use.
package simd

import (
	"os"

	"golang.org/x/sys/cpu"
)

// A Set is an instruction set. Each includes those before it.
type Set int

// The sets.
const (
	Portable Set = iota
	AVX2
	AVX512
)

func (s Set) String() string { return [...]string{"portable", "avx2", "avx512"}[s] }

// Supported returns the widest set that this processor runs.
func Supported() Set {
	switch {
	case !cpu.X86.HasAVX2:
		return Portable
	case cpu.X86.HasAVX512BW:
		return AVX512
	}
	return AVX2
}

// Chosen is [Supported], unless DOELAB_KERNEL names a narrower set.
func Chosen() Set {
	for set := range Supported() {
		if os.Getenv("DOELAB_KERNEL") == set.String() {
			return set
		}
	}
	return Supported()
}
