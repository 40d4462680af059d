//go:build !amd64 || purego

package parallel

import "github.com/doelab/doelab/internal/simd"

func newScout(*schedule, simd.Set) scout { return nil }
