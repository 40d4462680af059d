package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/filelock"
)

// Lock makes dir if need be, and keeps every other process from running in it.
func Lock(dir string) (unlock func(), err error) { return lock(dir, ".lock", false) }

// LockShared is [Lock] for one of several processes that have divided the runs.
func LockShared(dir string) (unlock func(), err error) { return lock(dir, ".lock", true) }

// LockShard is [LockShared], and keeps a second process from the same shard.
func LockShard(dir string, shard, shards int) (unlock func(), err error) {
	unlockDir, err := LockShared(dir)
	if err != nil {
		return nil, err
	}
	unlockShard, err := lock(dir, fmt.Sprintf(".lock-%d-of-%d", shard, shards), false)
	if err != nil {
		unlockDir()
		return nil, err
	}
	return func() {
		unlockShard()
		unlockDir()
	}, nil
}

func lock(dir, name string, shared bool) (unlock func(), err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	unlock, err = filelock.Try(filepath.Join(dir, name), shared)
	if errors.Is(err, filelock.ErrHeld) {
		return nil, advice.Errorf("another doelab is running in %s; wait for it (doelab status shows its progress), or %v",
			dir, goElsewhere)
	}
	return unlock, err
}
