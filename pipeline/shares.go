package pipeline

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/store/atomicfile"
)

// A share file tells each task of one job array its days. The submitter decides, because tasks that start at
// different times would not agree on what is missing. It lives only as long as its job.
type shareFile struct {
	Version int           `json:"version"`
	Shares  [][]sharedDay `json:"shares"`
}

const shareFileVersion = 2

// sharedDay names a day by what every machine sees alike, which inodes and times are not.
type sharedDay struct {
	Symbol   string    `json:"symbol"`
	Date     book.Date `json:"date"`
	Settings string    `json:"settings"`
}

func (d *day) shared() sharedDay { return sharedDay{d.Symbol, d.Date, d.key.Settings} }

func writeShares(path string, shares [][]*day) error {
	file := shareFile{Version: shareFileVersion, Shares: make([][]sharedDay, len(shares))}
	for n, share := range shares {
		for _, d := range share {
			file.Shares[n] = append(file.Shares[n], d.shared())
		}
	}
	return atomicfile.WriteDisposable(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(file) })
}

// share returns one shard's days.
func (r *Run) share(ctx context.Context, shard Shard) ([]*day, error) {
	if shard.File == "" {
		return split(r.days, shard.Count)[shard.Index], nil
	}
	data, err := awaitFile(ctx, shard.File)
	if err != nil {
		return nil, fmt.Errorf("%w: put the cache on a file system that every node shares", err)
	}
	var file shareFile
	err = json.Unmarshal(data, &file)
	if err != nil || file.Version != shareFileVersion || len(file.Shares) != shard.Count {
		return nil, fmt.Errorf("%s is not this job's share file: run the same release of calibrate on every node", shard.File)
	}
	seen := map[sharedDay]*day{}
	for _, d := range r.days {
		seen[d.shared()] = d
	}
	var share []*day
	for _, wanted := range file.Shares[shard.Index] {
		d := seen[wanted]
		if d == nil {
			return nil, fmt.Errorf("this node does not find %s %s with the submitter's settings: keep the data and --config "+
				"unchanged during a run, on a file system that every node mounts at the same path", wanted.Symbol, wanted.Date)
		}
		share = append(share, d)
	}
	return share, nil
}

// awaitFile reads a file that another machine has just written.
func awaitFile(ctx context.Context, path string) ([]byte, error) {
	deadline := time.Now().Add(DefaultSettle)
	for {
		data, err := os.ReadFile(path)
		if !errors.Is(err, fs.ErrNotExist) || time.Now().After(deadline) {
			return data, err
		}
		err = sleep(ctx, retryPause)
		if err != nil {
			return nil, err
		}
	}
}
