package source

import (
	"cmp"
	"context"
	"io"
	"slices"
)

// chain is the groups that share solid blocks, and so are served by one pass through those blocks.
// A group with no file in a solid block is a chain of its own.
type chain struct {
	groups []int
	bytes  int64
}

func chainsOf(groups [][]File) []chain {
	type block struct {
		archive *archive
		number  int
	}
	// A forest over the groups, in which those of one chain have one root.
	parent := make([]int, len(groups))
	root := func(i int) int {
		for parent[i] != i {
			parent[i] = parent[parent[i]] // which halves the path for the next search
			i = parent[i]
		}
		return i
	}
	firstUser := map[block]int{}
	for i, group := range groups {
		parent[i] = i
		for _, f := range group {
			if !f.sequential() {
				continue
			}
			b := block{f.member.archive, f.member.block}
			if other, ok := firstUser[b]; ok {
				parent[root(i)] = root(other)
			} else {
				firstUser[b] = i
			}
		}
	}
	chains := make([]chain, len(groups))
	for i, group := range groups {
		c := &chains[root(i)]
		c.groups = append(c.groups, i)
		for _, f := range group {
			c.bytes += f.Bytes
		}
	}
	return slices.DeleteFunc(chains, func(c chain) bool { return c.groups == nil })
}

// stop is a member that a pass has to read.
type stop struct {
	file      File
	uses      int   // by the groups not yet visited
	completes []int // the groups of which it is the last file to be reached
	held      *held
}

// stopsOf returns a chain's members in the order in which they decode.
func (j job) stopsOf(c chain) ([]*stop, map[*member]*stop) {
	var stops []*stop
	byMember := map[*member]*stop{}
	for _, index := range c.groups {
		for _, f := range j.groups[index] {
			if !f.sequential() {
				continue
			}
			if byMember[f.member] == nil {
				byMember[f.member] = &stop{file: f}
				stops = append(stops, byMember[f.member])
			}
			byMember[f.member].uses++
		}
	}
	order := func(a, b File) int {
		return cmp.Or(cmp.Compare(a.path, b.path), cmp.Compare(a.member.index, b.member.index))
	}
	slices.SortStableFunc(stops, func(a, b *stop) int { return order(a.file, b.file) })
	for _, index := range c.groups {
		members := slices.DeleteFunc(slices.Clone(j.groups[index]), func(f File) bool { return !f.sequential() })
		if len(members) > 0 {
			last := byMember[slices.MaxFunc(members, order).member]
			last.completes = append(last.completes, index)
		}
	}
	return stops, byMember
}

// runChain visits each group as its last file comes out of the decoder. Files that come earlier wait in a spool.
func (j job) runChain(c chain) error {
	stops, byMember := j.stopsOf(c)
	if len(stops) == 0 {
		return j.visitGroup(c.groups[0], func(f File) (io.ReadCloser, error) { return f.openRaw(j.ctx) })
	}
	ctx, cancel := context.WithCancel(j.ctx)
	decoded := startReadAhead(ctx, stops)
	defer decoded.wait()
	defer cancel()
	var waiting spool
	defer waiting.close()

	open := func(f File) (io.ReadCloser, error) {
		if !f.sequential() {
			return f.openRaw(ctx)
		}
		s := byMember[f.member]
		if s.held == nil {
			return io.NopCloser(decoded), nil
		}
		return readCloser{waiting.reader(s.held), func() error {
			s.uses--
			if s.uses == 0 {
				waiting.release(s.held)
			}
			return nil
		}}, nil
	}
	for i, s := range stops {
		decoded.nextMember()
		if s.uses > 1 || len(s.completes) == 0 {
			held, err := waiting.hold(decoded)
			if err != nil {
				return fault(s.file.String(), err)
			}
			s.held = held
		}
		for _, index := range s.completes {
			if err := j.visitGroup(index, open); err != nil {
				return err
			}
		}
		if i < len(stops)-1 {
			decoded.skipMember()
		}
	}
	return nil
}
