//go:build !linux

package process

import "context"

func run(ctx context.Context, c Command) (Exit, error) { return runInGroup(ctx, c) }
