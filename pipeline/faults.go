package pipeline

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"syscall"

	"passiveimpact/internal/input/source"
)

// mayPass reports whether a fault came from the system and may be gone at the next try, as ESTALE and EIO may.
// A file that is absent or forbidden stays so until someone mends it.
func mayPass(fault error) bool {
	lasting := []error{fs.ErrNotExist, fs.ErrPermission, syscall.ELOOP, syscall.EISDIR, syscall.ENOTDIR}
	lasts := slices.ContainsFunc(lasting, func(err error) bool { return errors.Is(fault, err) })
	return source.IsSystemError(fault) && !lasts
}

// notTheData is the error for a day or a file that the system keeps from being read.
func notTheData(what string, fault error) error {
	return fmt.Errorf("%w\nThat is a fault of the system, not of the data, so %s is not left out: "+
		"check the disk or the mount, and run again", fault, what)
}

// leaveOut marks a day as bad, or returns the error that ends the run.
func (r *Run) leaveOut(d *day, fault error) error {
	switch {
	case mayPass(fault):
		return notTheData(d.String(), fault)
	case r.request.SkipBadDays:
		r.log.Warnf("leaving out %s: %v", d, fault)
		d.fault = fault
		return nil
	case len(r.days) == 1:
		return fault
	}
	return fmt.Errorf("%w\nTo go on without %s and any other bad day, add --skip-bad-days", fault, d)
}

// leaveOutProblems deals with the days that are known to be bad before they are read, and returns the others.
func (r *Run) leaveOutProblems(days []*day) ([]*day, error) {
	for _, d := range sound(days) {
		if d.Problem == nil {
			continue
		}
		err := r.leaveOut(d, d.Problem)
		if err != nil {
			return nil, err
		}
	}
	return sound(days), nil
}

// leaveOutNoted deals with the days that a shard found to be bad, and returns the others.
func (r *Run) leaveOutNoted(days []*day, held listings) ([]*day, error) {
	for _, d := range days {
		if !held[d.Symbol].HasFault(d.key) {
			continue
		}
		fault := r.cache.Fault(d.key)
		if fault == nil {
			continue
		}
		err := r.leaveOut(d, fault)
		if err != nil {
			return nil, err
		}
	}
	return sound(days), nil
}

// sound returns the days that have not been left out.
func sound(days []*day) []*day {
	return slices.DeleteFunc(slices.Clone(days), func(d *day) bool { return d.fault != nil })
}
