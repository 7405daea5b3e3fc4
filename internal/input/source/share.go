package source

import (
	"cmp"
	"slices"
	"sort"
)

// share puts the largest chain first, and halves it for as long as it would keep other workers waiting.
// A half decodes from the entry before its first member, so the two overlap a little.
func (j job) share(chains []chain, workers int) []chain {
	largestFirst := func(a, b chain) int { return cmp.Compare(b.bytes, a.bytes) }
	slices.SortStableFunc(chains, largestFirst)
	var total int64
	for _, c := range chains {
		total += c.bytes
	}
	fairShare, spare := total/int64(workers), total/2
	var whole []chain // that halving would not help
	for len(chains) > 0 && chains[0].bytes > fairShare+fairShare/4 {
		if a, b, overlap := j.halve(chains[0]); a.groups == nil || overlap > spare {
			whole, chains = append(whole, chains[0]), chains[1:]
		} else {
			chains, spare = append(chains[1:], a, b), spare-overlap
			slices.SortStableFunc(chains, largestFirst)
		}
	}
	return append(whole, chains...)
}

// halve cuts a chain where the longer half decodes least, or returns empty halves if that saves too little.
func (j job) halve(c chain) (a, b chain, overlap int64) {
	stops, _ := j.stopsOf(c)
	if len(c.groups) < 2 || slices.ContainsFunc(stops, func(s *stop) bool { return s.file.member.direct == nil }) {
		return a, b, 0
	}
	var order []int
	for _, s := range stops {
		order = append(order, s.completes...)
	}
	longer := func(cut int) int64 { return max(j.work(order[:cut]), j.work(order[cut:])) }
	cut := sort.Search(len(order), func(i int) bool { return j.work(order[:i]) >= j.work(order[i:]) })
	if cut > 0 && longer(cut-1) < longer(cut) {
		cut--
	}
	all := j.work(order)
	if longer(cut) >= all-all/8 {
		return a, b, 0
	}
	a, b = chain{order[:cut], j.work(order[:cut])}, chain{order[cut:], j.work(order[cut:])}
	return a, b, a.bytes + b.bytes - all
}

// work returns the bytes that a pass through direct blocks decodes for some groups.
func (j job) work(groups []int) (bytes int64) {
	stops, _ := j.stopsOf(chain{groups: groups})
	var block *directBlock
	var at int64
	for _, s := range stops {
		m := s.file.member
		if entry := m.entry(); m.direct != block || entry.Unpacked > at {
			block, at = m.direct, entry.Unpacked
		}
		bytes += m.offset + s.file.Bytes - at
		at = m.offset + s.file.Bytes
	}
	return bytes
}
