package review

import (
	"math"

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

type term struct{ x, weight float64 }

func (r *ratio) add(cluster int64, x, weight float64) {
	if r.indexes == nil || cluster != r.last {
		if r.indexes == nil {
			r.indexes = map[int64]int{}
		}
		at, known := r.indexes[cluster]
		if !known {
			at = len(r.clusters)
			r.indexes[cluster] = at
			r.clusters = append(r.clusters, term{})
		}
		r.last, r.at = cluster, at
	}
	r.clusters[r.at].x += x
	r.clusters[r.at].weight += weight
}

func (r *ratio) total() (sum term) {
	for _, c := range r.clusters {
		sum.x += c.x
		sum.weight += c.weight
	}
	return sum
}

// moments returns the ratio, its variance, and the degrees of freedom of that. With e the clusters' residuals and
// h their shares of the weight, the variance is sum(e^2 / (1-h)) / weight^2, and there are 1/sum(h^2) clusters in
// effect. Both allow for a few large orders outweighing the rest.
func (r *ratio) moments() (mean, variance, freedom float64) {
	sum := r.total()
	mean = sum.x / sum.weight
	var squares float64
	for _, c := range r.clusters {
		miss, share := (c.x-float64(mean*c.weight))/sum.weight, c.weight/sum.weight
		variance += miss * miss / (1 - share)
		squares += float64(share * share)
	}
	if len(r.clusters) < 2 || math.IsNaN(variance) || math.IsInf(variance, 0) {
		return mean, 0, 0
	}
	return mean, variance, max(1, 1/squares-1)
}

// estimate returns the ratio times a scale, or nil if it has no weight.
func (r *ratio) estimate(scale float64) *replay.Estimate {
	if !(r.total().weight > 0) {
		return nil
	}
	mean, variance, freedom := r.moments()
	e := &replay.Estimate{Mean: scale * mean}
	if freedom > 0 {
		margin := scale * distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) * math.Sqrt(variance)
		e.Low, e.High = new(e.Mean-margin), new(e.Mean+margin)
	}
	return e
}

// chanceAlike is Welch's test that some ratios have one mean. It leaves out those of fewer than three clusters,
// and is nil unless two remain.
func chanceAlike(ratios []*ratio) *float64 {
	type group struct{ mean, precision, freedom float64 }
	var groups []group
	var precision, common float64
	for _, r := range ratios {
		if mean, variance, freedom := r.moments(); len(r.clusters) >= 3 && variance > 0 {
			groups = append(groups, group{mean, 1 / variance, freedom})
			precision += 1 / variance
			common += mean / variance
		}
	}
	k := float64(len(groups))
	if k < 2 {
		return nil
	}
	var between, unsure float64
	for _, g := range groups {
		between += float64(g.precision * math.Pow(g.mean-common/precision, 2) / (k - 1))
		unsure += math.Pow(1-g.precision/precision, 2) / g.freedom / (k*k - 1)
	}
	f := between / (1 + float64(2*(k-2)*unsure))
	return new(distuv.F{D1: k - 1, D2: 1 / (3 * unsure)}.Survival(f))
}
