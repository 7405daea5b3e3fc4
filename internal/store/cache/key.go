package cache

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/measure"
)

// Key is everything that a record depends on.
type Key struct {
	Market   book.Market
	Symbol   string
	Date     book.Date
	Settings string // as SettingsText writes them
	Content  Digest // of the day's files
	// Earlier says that the record is of a format before the present one, whose names did not count the format.
	Earlier bool
}

// Digest stands for a longer text, and is safe in a file's name.
type Digest string

// DigestOf returns the digest of a book.Source's Content or Identity.
func DigestOf(text string) Digest { return Digest(hash(text)[:20]) }

func hash(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return hex.EncodeToString(sum[:])
}

// slot starts the names of the records that replace one another as a day's files change.
func (k Key) slot() string {
	parts := []string{string(k.Market), k.Symbol, k.Settings}
	if !k.Earlier {
		parts = append(parts, strconv.Itoa(formatVersion))
	}
	return k.Date.String() + "_" + hash(parts...)[:12] + "_"
}

// name tells the key from every other.
func (k Key) name() string { return k.slot() + string(k.Content) }

// SettingsText writes the settings that shape a record. It names records, so it must never change for settings that
// a release has had: write a new setting only where it is not the zero value.
func SettingsText(s measure.Settings) string {
	words := []string{
		"window=" + s.Window.String(),
		"bucket=" + s.Bucket.String(),
		"levels=" + strconv.Itoa(s.Levels),
	}
	add := func(given bool, word string) {
		if given {
			words = append(words, word)
		}
	}
	add(s.Tick != 0, "tick="+number(s.Tick))
	add(s.FindTick, "tick=auto")
	add(s.MaxGap != 0, "max-gap="+s.MaxGap.String())
	add(s.TradeLag != 0, "trade-lag="+s.TradeLag.String())
	add(s.SwapAggressor, "swap-aggressor")
	add(s.SizeUnit != "", "size-unit="+s.SizeUnit)
	add(s.QuoteSize != 0, "quote-size="+number(s.QuoteSize))
	add(s.ReachTicks != 0, "reach="+strconv.Itoa(s.ReachTicks))
	add(s.Probes.UnitSize != 0, "unit-size="+number(s.Probes.UnitSize))
	add(cmp.Or(s.Probes.Requote, time.Second) != time.Second, "requote="+s.Probes.Requote.String())
	add(s.DepthStep > 1, "depth-step="+strconv.Itoa(s.DepthStep))
	add(s.NoProbes, "no-probes")
	// Window.String stops at seconds.
	add(s.Window.Start%time.Second != 0, "start="+s.Window.Start.String())
	add(s.Window.End%time.Second != 0, "end="+s.Window.End.String())
	return strings.Join(words, " ")
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// Format1Key returns the key that a day's record had in format 1, if that format knew the market and the settings.
// It was named by the files' identity, and by Go's own printing of the vendor's settings.
func Format1Key(market book.Market, day book.Source, s measure.Settings) (key Key, ok bool) {
	text := fmt.Sprintf("{Window:%s Bucket:%s Tick:%v Levels:%d}", s.Window, s.Bucket, s.Tick, s.Levels)
	if market == book.FX {
		text = fmt.Sprintf(
			"{Settings:%s MaxGap:%s TradeLag:%s QuoteSize:%v ReachTicks:%d SwapAggressor:%t SizeUnit:%s}",
			text, s.MaxGap, s.TradeLag, s.QuoteSize, s.ReachTicks, s.SwapAggressor, s.SizeUnit)
	}
	key = Key{Market: market, Symbol: day.Symbol, Date: day.Date, Settings: text, Content: DigestOf(day.Identity), Earlier: true}
	return key, (market == book.LOBSTER || market == book.FX) && !s.FindTick
}
