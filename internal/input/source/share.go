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
	fairShare := total / int64(workers)
	spare := total / 2 // the most that is decoded twice
	var whole []chain  // that halving would not help
	for len(chains) > 0 && chains[0].bytes > fairShare+fairShare/4 {
		largest := chains[0]
		chains = chains[1:]
		halves, overlap := j.halve(largest)
		if halves == nil || overlap > spare {
			whole = append(whole, largest)
			continue
		}
		spare -= overlap
		chains = append(chains, halves...)
		slices.SortStableFunc(chains, largestFirst)
	}
	return append(whole, chains...)
}

// halve cuts a chain where the longer half decodes least, and says how many bytes both halves decode.
// It returns no halves if they would save under an eighth of the time.
func (j job) halve(c chain) (halves []chain, overlap int64) {
	stops, _ := j.stopsOf(c)
	if len(c.groups) < 2 || slices.ContainsFunc(stops, func(s *stop) bool { return s.file.member.direct == nil }) {
		return nil, 0
	}
	var order []int // the groups, as decoding completes them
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
		return nil, 0
	}
	first := chain{order[:cut], j.work(order[:cut])}
	second := chain{order[cut:], j.work(order[cut:])}
	return []chain{first, second}, first.bytes + second.bytes - all
}

// work returns the bytes that a pass through direct blocks decodes for some groups.
func (j job) work(groups []int) (bytes int64) {
	stops, _ := j.stopsOf(chain{groups: groups})
	var block *directBlock
	var at int64
	for _, s := range stops {
		m := s.file.member
		if entry := m.entry(); m.direct != block || entry.Unpacked > at {
			block = m.direct
			at = entry.Unpacked
		}
		bytes += m.offset + s.file.Bytes - at
		at = m.offset + s.file.Bytes
	}
	return bytes
}
