package nightly

import (
	"encoding/json"
	"fmt"
	"io"
	"os"

	"passiveimpact/internal/store/atomicfile"
)

// A share file tells each task of one job array its days, by the names of their records. The submitter decides,
// because tasks that start at different times would not agree on what is missing.
type shareFile struct {
	Version int        `json:"version"`
	Shares  [][]string `json:"shares"`
}

const shareFileVersion = 1

func (p *Plan) writeShares(path string, shares [][]int) error {
	file := shareFile{Version: shareFileVersion, Shares: make([][]string, len(shares))}
	for n, share := range shares {
		for _, index := range share {
			file.Shares[n] = append(file.Shares[n], p.keys[index].Name())
		}
	}
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(file) })
}

// Share returns one shard's days: from the share file at path, or if that is empty, from a split of all the days.
func (p *Plan) Share(shard Shard, path string) ([]int, error) {
	if path == "" {
		return p.Split(p.Days(), shard.Count)[shard.Index], nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w: put the cache on a file system that every node shares", err)
	}
	var file shareFile
	if json.Unmarshal(data, &file) != nil || file.Version != shareFileVersion || len(file.Shares) != shard.Count {
		return nil, fmt.Errorf("%s is not this job's share file: run the same release of calibrate on every node", path)
	}
	byName := map[string]int{}
	for index, key := range p.keys {
		byName[key.Name()] = index
	}
	var share []int
	for _, name := range file.Shares[shard.Index] {
		index, ok := byName[name]
		if !ok {
			return nil, fmt.Errorf("this node does not see the files of record %s as the submitter did: "+
				"keep the data unchanged during a run, on a file system that every node mounts at the same path", name)
		}
		share = append(share, index)
	}
	return share, nil
}
