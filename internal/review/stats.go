package review

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"passiveimpact/replay"
)

// ratio estimates sum(x) / sum(weight). Its terms come in clusters, which are taken to be independent.
type ratio struct {
	clusters []term
	indexes  map[int64]int
	last     int64 // the cluster at hand, which mostly comes again
	at       int
}

type term struct {
	cluster   int64
	x, weight float64
}

func (r *ratio) add(cluster int64, x, weight float64) {
	if r.indexes == nil || cluster != r.last {
		if r.indexes == nil {
			r.indexes = map[int64]int{}
		}
		at, known := r.indexes[cluster]
		if !known {
			at = len(r.clusters)
			r.indexes[cluster] = at
			r.clusters = append(r.clusters, term{cluster: cluster})
		}
		r.last, r.at = cluster, at
	}
	r.clusters[r.at].x += x
	r.clusters[r.at].weight += weight
}

func (r *ratio) total() term { return totalOf(r.clusters) }

func totalOf(terms []term) (sum term) {
	for _, c := range terms {
		sum.x += c.x
		sum.weight += c.weight
	}
	return sum
}

// errorsOf returns the ratio of some terms, each one's part of its error, and the degrees of freedom of that.
// With e a term's residual and h its share of the weight W, its part is e / (W sqrt(1-h)), and the variance is
// the sum of their squares. There are 1/sum(h^2) terms in effect. Both allow for a few large orders outweighing
// the rest (Bell and McCaffrey's correction). With all the weight in one term there is no freedom.
func errorsOf(terms []term) (mean float64, parts []float64, freedom float64) {
	sum := totalOf(terms)
	mean = sum.x / sum.weight
	parts = make([]float64, len(terms))
	var squares float64
	for n, c := range terms {
		share := c.weight / sum.weight
		if !(share < 1-1e-12) {
			return mean, nil, 0
		}
		// The casts forbid fused multiply-adds, so that every processor gives the same digits.
		parts[n] = (c.x - float64(mean*c.weight)) / sum.weight / math.Sqrt(1-share)
		squares += float64(share * share)
	}
	return mean, parts, max(1, 1/squares-1)
}

func lengthOf(parts []float64) float64 {
	var squares float64
	for _, part := range parts {
		squares += float64(part * part)
	}
	return math.Sqrt(squares)
}

// estimate returns the ratio times a scale, or nil if it has no weight.
func (r *ratio) estimate(scale float64) *replay.Estimate {
	if !(r.total().weight > 0) {
		return nil
	}
	mean, parts, freedom := errorsOf(r.clusters)
	e := &replay.Estimate{Mean: scale * mean}
	if freedom > 0 {
		margin := scale * distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) * lengthOf(parts)
		e.Low, e.High = new(e.Mean-margin), new(e.Mean+margin)
	}
	return e
}

// chanceAlike returns that of a group lying as far from the rest as one does, were they all alike. It is nil if
// no group can be tested.
//
// Groups share clusters: one parent fills on two venues, and one day has both sides. The market's drift then
// cancels from their difference, or doubles in it, so the difference's error is summed cluster by cluster:
// t = (mean - rest's mean) / sqrt(sum((part - rest's part)^2)). The least chance is multiplied by the number of
// tests (Bonferroni), since among twenty brokers one always stands out.
func chanceAlike(groups []*ratio) *float64 {
	const mostTested = 200 // the heaviest: each test takes a pass over all the clusters
	if len(groups) < 2 {
		return nil
	}
	var all ratio
	for _, g := range groups {
		for _, c := range g.clusters {
			all.add(c.cluster, c.x, c.weight)
		}
	}
	tested := slices.DeleteFunc(slices.Clone(groups), func(g *ratio) bool { return len(g.clusters) < fewestClusters })
	slices.SortStableFunc(tested, func(a, b *ratio) int { return cmp.Compare(b.total().weight, a.total().weight) })
	if len(groups) == 2 { // each is the other's rest
		tested = tested[:min(len(tested), 1)]
	}
	least, tests := 1.0, 0.0
	for _, g := range tested[:min(len(tested), mostTested)] {
		if chance, known := chanceLikeRest(g, &all); known {
			least = min(least, chance)
			tests++
		}
	}
	if tests == 0 {
		return nil
	}
	return new(min(1, least*tests))
}

// fewestClusters are needed on each side of a comparison.
const fewestClusters = 3

func chanceLikeRest(g, all *ratio) (chance float64, known bool) {
	own, rest := make([]term, len(all.clusters)), slices.Clone(all.clusters)
	others := len(rest)
	for _, c := range g.clusters {
		at := all.indexes[c.cluster]
		own[at] = c
		rest[at].x -= c.x
		rest[at].weight -= c.weight
		if rest[at].weight == 0 {
			others--
		}
	}
	ownMean, parts, ownFreedom := errorsOf(own)
	restMean, restParts, restFreedom := errorsOf(rest)
	freedom := min(ownFreedom, restFreedom)
	if others < fewestClusters || freedom == 0 {
		return 0, false
	}
	for n := range parts {
		parts[n] -= restParts[n]
	}
	// Means that agree but for rounding are alike, even if their difference never varies.
	gap := math.Abs(ownMean - restMean)
	if gap <= 1e-9*(math.Abs(ownMean)+math.Abs(restMean)) {
		return 1, true
	}
	return 2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.Survival(gap/lengthOf(parts)), true
}
