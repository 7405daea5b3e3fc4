package source

import (
	"cmp"
	"context"
	"io"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Visit receives one group's files, opened together and in the group's order, or the reason that they could
// not be opened. It need not read them to the end, and must not use them after it returns. An error ends the job.
type Visit func(index int, readers []io.Reader, err error) error

// Each calls visit once for every group, from up to workers goroutines (0 means one for each core), the largest
// first. A solid archive is decoded once, whatever the order of its members, or up to half as much again where that
// lets workers share it. progress, which may be nil, is told of Bytes bytes for each file of each group,
// from many goroutines.
func Each(ctx context.Context, groups [][]File, workers int, progress func(int64), visit Visit) error {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	pool, poolCtx := errgroup.WithContext(ctx)
	pool.SetLimit(workers)
	j := job{poolCtx, groups, progress, visit}
	for _, c := range j.share(chainsOf(groups), workers) {
		if poolCtx.Err() != nil {
			break
		}
		pool.Go(func() error { return j.runChain(c) })
	}
	return cmp.Or(pool.Wait(), ctx.Err())
}

type job struct {
	ctx      context.Context
	groups   [][]File
	progress func(int64)
	visit    Visit
}

// visitGroup opens a group's files with open and hands them over.
func (j job) visitGroup(index int, open func(File) (io.ReadCloser, error)) error {
	if err := j.ctx.Err(); err != nil {
		return err
	}
	var readers []io.Reader
	var failure error
	for _, f := range j.groups[index] {
		raw, err := open(f)
		if err != nil {
			failure = cmp.Or(failure, err)
			raw = io.NopCloser(nil) // which is never read, but closing it reports its progress
		}
		opened := newContent(j.ctx, f, raw, j.progress)
		defer opened.Close()
		readers = append(readers, opened)
	}
	if failure != nil {
		readers = nil
	}
	return j.visit(index, readers, failure)
}
