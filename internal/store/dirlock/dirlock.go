// Package dirlock lets one process at a time change a folder. The system releases the lock when its holder dies,
// so a crash leaves nothing to clean up.
package dirlock

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

const (
	lockName  = ".lock"
	pollEvery = 50 * time.Millisecond
)

// Lock creates dir if need be and waits for its lock. It calls waiting, if that is set, once when it has to wait.
// A process must not lock the same folder twice.
func Lock(ctx context.Context, dir string, waiting func()) (unlock func(), err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot create the output folder: %w; name another with --out", err)
	}
	f, err := os.OpenFile(filepath.Join(dir, lockName), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot write in the output folder: %w; name another with --out", err)
	}
	for {
		locked, err := tryLock(f)
		if err != nil {
			f.Close()
			return nil, fmt.Errorf("cannot lock %s: %w; put --out on a file system that has locks", f.Name(), err)
		}
		if locked {
			return func() { f.Close() }, nil
		}
		if waiting != nil {
			waiting()
			waiting = nil
		}
		select {
		case <-ctx.Done():
			f.Close()
			return nil, ctx.Err()
		case <-time.After(pollEvery):
		}
	}
}
