package source

import (
	"context"
	"errors"
	"io/fs"
	"syscall"

	"passiveimpact/internal/input/text"
)

// ErrChanged counts as a system error: the file may be sound, and the next run will find it as it is.
var ErrChanged = errors.New("it has changed since it was listed: run again")

// IsSystemError reports whether err comes from the machine and not from the data: a stale NFS handle, an I/O error,
// a lack of memory, room or permission, or a file that went or changed after it was found. Reading again may succeed,
// so such an error never shows that a day is bad. Cancellation is not a system error.
func IsSystemError(err error) bool {
	_, fromCall := errors.AsType[syscall.Errno](err)
	_, fromFile := errors.AsType[*fs.PathError](err)
	return fromCall || fromFile || errors.Is(err, ErrChanged)
}

func isInterruption(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// refusal is the reason that a file is not read, though it may be sound.
type refusal string

func (r refusal) Error() string { return string(r) }

// fault returns err with a file's name, once.
func fault(name string, err error) error {
	if _, named := errors.AsType[*text.Error](err); named {
		return err
	}
	if pathErr, ok := err.(*fs.PathError); ok {
		err = pathErr.Err
	}
	return text.Errorf(name, 0, "%w", err)
}

// damage explains an error from a decoder: the file is corrupt, unless the error has another known cause.
func damage(name string, err error) error {
	_, named := errors.AsType[*text.Error](err)
	if named || isInterruption(err) {
		return err
	}
	if reason, refused := errors.AsType[refusal](err); refused {
		return fault(name, reason)
	}
	if IsSystemError(err) {
		return fault(name, err)
	}
	return text.Errorf(name, 0, "cut off or corrupt (%w): download or copy it again", err)
}
