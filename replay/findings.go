package replay

import (
	"math"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/words"
)

// Where an order earns a finding.
const (
	largeShare  = 0.10 // of the volume that others trade in its horizon
	hugeShare   = 0.30
	beyondShare = 0.05 // of its size, priced beyond the displayed book
)

// JudgeVolume returns the finding large-order if an order is too much of the volume that others trade in its horizon
// for a market that does not answer to be a fair stand-in.
func JudgeVolume(size, othersVolume float64, traits book.Traits) finding.List {
	const remedy = "a replay assumes that the market does not answer, so the real cost will be higher: " +
		"lengthen --horizon or lower --size"
	if othersVolume == 0 {
		return finding.List{finding.New("large-order", finding.Serious, "nobody else trades during the order; %s",
			remedy)}
	}
	share := size / othersVolume
	if share <= largeShare {
		return nil
	}
	severity := finding.Caution
	if share > hugeShare {
		severity = finding.Serious
	}
	return finding.List{finding.New("large-order", severity,
		"the order is %.0f%% of the %s that this venue usually trades in its horizon; %s",
		100*share, words.Amount(math.Round(othersVolume*10)/10, traits.SizeUnit), remedy)}
}

// JudgeBeyond returns the finding beyond-the-book if much of a policy's volume is priced by a guess.
func JudgeBeyond(policy string, share float64) finding.List {
	if share <= beyondShare {
		return nil
	}
	return finding.List{finding.New("beyond-the-book", finding.Caution,
		"the displayed book could not take up to %.0f%% of the volume (under %s), which is priced one tick past its "+
			"last level and may cost more: use deeper files", 100*share, policy)}
}
