package basket

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"passiveimpact/book"
)

// ParseSide reads a side as people and brokers write it. It leaves out FIX's 2, which only FIX's 1 explains.
func ParseSide(text string) (side book.Side, known bool) {
	switch strings.ToLower(strings.Join(strings.Fields(text), "")) {
	case "sell", "s", "ss", "sld", "sold", "short", "sellshort", "shortsell", "sell_short", "-1":
		return book.Sell, true
	case "buy", "b", "bot", "bought", "cover", "buytocover", "1", "+1":
		return book.Buy, true
	}
	return book.Sell, false
}

// SetSize reads a number of size units, or a share of a day's volume such as 2%.
func (o *Order) SetSize(text string, number func(string) (float64, error)) error {
	digits, isShare := strings.CutSuffix(text, "%")
	size, err := number(strings.TrimSpace(digits))
	switch {
	case err != nil:
		return err
	case !isShare:
		o.Size, o.ShareOfDay = size, 0
	case size > 0 && size <= 1000:
		o.Size, o.ShareOfDay = 0, size/100
	default:
		return errors.New("a share of the day's volume must be above 0, such as 2%")
	}
	return nil
}

var unitWords = regexp.MustCompile(` *(?:(h)(?:ours?|rs?)?|(m)(?:inutes?|ins?)|(s)(?:econds?|ecs?))\b *| +`)

// ParseHorizon reads 300, 5m, "5 min", or a spreadsheet's 0:05:00.
func ParseHorizon(text string) (time.Duration, error) {
	if seconds, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(seconds) < 1e9 {
		return time.Duration(math.Round(seconds * 1e9)), nil
	}
	if parts := strings.Split(text, ":"); len(parts) == 3 {
		text = fmt.Sprintf("%sh%sm%ss", parts[0], parts[1], parts[2])
	}
	length, err := time.ParseDuration(unitWords.ReplaceAllString(strings.ToLower(text), "$1$2$3"))
	if err != nil {
		return 0, errors.New("give a length such as 300, 5m or 2h")
	}
	return length, nil
}

// ParseTimeOfDay reads 14:30, and a spreadsheet's 14:30:00 or 2:30 PM.
func ParseTimeOfDay(text string) (time.Duration, error) {
	for _, layout := range []string{"15:04", "15:04:05", "3:04 PM", "3:04:05 PM"} {
		clock, err := time.Parse(layout, strings.ToUpper(text))
		if err == nil {
			return clock.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)), nil
		}
	}
	return 0, errors.New("write it as HH:MM, such as 14:30")
}
