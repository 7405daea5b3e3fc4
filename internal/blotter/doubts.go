package blotter

import (
	"math"
	"time"

	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
)

// doubtFees notes fees that are all below 0. Many brokers write what they charge so, as cash that left the account.
func (b *Blotter) doubtFees() finding.List {
	var paid, earned, earnedByMakers int
	for _, row := range b.Rows {
		switch {
		case row.Fee > 0:
			paid++
		case row.Fee < 0 && row.Liquidity == Maker:
			earnedByMakers++
		case row.Fee < 0:
			earned++
		}
	}
	if paid > 0 || earned == 0 {
		return nil
	}
	return finding.List{finding.New("fee-sign", finding.Caution,
		"all %s are below 0, and so count as rebates: if they are charges, change their sign",
		words.Count(earned+earnedByMakers, "fee"))}
}

// doubtTimes notes times that were cut to the minute or the second, and so meet an earlier book than the fill did.
func (b *Blotter) doubtTimes() finding.List {
	const fewest = 5 // below that, round times may be chance
	fills, step := 0, time.Minute
	for _, row := range b.Rows {
		if row.Kind == Fill {
			fills++
			if row.Time.Ns%int64(time.Second) != 0 {
				return nil
			}
			if row.Time.Ns%int64(time.Minute) != 0 {
				step = time.Second
			}
		}
	}
	switch {
	case fills < fewest:
		return nil
	case step == time.Minute:
		return finding.List{finding.New("coarse-times", finding.Caution,
			"every fill's time is a whole minute, so the markouts and the mid at arrival mean little: export times "+
				"with their seconds, and do not save them from a spreadsheet")}
	}
	return finding.List{finding.New("coarse-times", finding.Note,
		"every fill's time is a whole second, which blurs the markouts at 0 and 1 s: export times with their fractions")}
}

// doubtOverlap notes fills that two files both have. With no execution ids they may be two accounts' equal shares
// of one order, so both count.
func (b *Blotter) doubtOverlap() finding.List {
	if len(b.Files) < 2 {
		return nil
	}
	earlier := map[uint64]Place{}
	var repeats int
	var first [2]Place
	for _, row := range b.Rows {
		if row.Kind != Fill {
			continue
		}
		key := hashOf(row.Symbol, uint64(row.Time.Ns), uint64(row.Side), math.Float64bits(row.Price), math.Float64bits(row.Size))
		other, seen := earlier[key]
		if !seen {
			earlier[key] = row.Place
		} else if other.File != row.File {
			if repeats == 0 {
				first = [2]Place{row.Place, other}
			}
			repeats++
		}
	}
	if repeats == 0 {
		return nil
	}
	return finding.List{finding.New("repeated-fills", finding.Caution,
		"another file has the time, symbol, side, price and size of %s, such as %s and %s, and both count: "+
			"if the files overlap, leave one out, or export the execution ids",
		words.Count(repeats, "fill"), b.Where(first[0]), b.Where(first[1]))}
}
