//go:build !amd64 || purego

package nowait

import "github.com/doelab/doelab/internal/simd"

func newVector(*tour, simd.Set) scanner { return nil }
