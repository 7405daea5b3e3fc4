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

// The sides in words, once all but their letters are gone: "Sell Short", SELL_SHORT and sellshort are one.
var (
	sales = regexp.MustCompile(`^((sell|sold|sale|sld|sl)(long|plus|short(exempt)?|(to)?(open|close))?|` +
		`short(sell|sale)?|s|ss|sse|ssx|sshort|st[oc])$`)
	purchases = regexp.MustCompile(`^((buy|bought|bot)(long|minus|(to)?(open|close|cover))?|purchase|cover|b|by|bc|bt[oc])$`)
	wordGaps  = strings.NewReplacer(" ", "", "\u00a0", "", "_", "", "-", "", "(", "", ")", "")
)

// ParseSide reads a side as people and brokers write it. It leaves out FIX's 2, which only FIX's 1 explains.
func ParseSide(text string) (side book.Side, known bool) {
	switch text = strings.TrimSpace(text); text {
	case "sell", "-1":
		return book.Sell, true
	case "buy", "1", "+1":
		return book.Buy, true
	}
	letters := wordGaps.Replace(strings.ToLower(text))
	if purchases.MatchString(letters) {
		return book.Buy, true
	}
	return book.Sell, sales.MatchString(letters)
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
	// One colon could part hours from minutes, or minutes from seconds.
	if strings.Count(text, ":") == 1 {
		return 0, errors.New("it could be in hours or in minutes: write it as 30m or 0:30:00")
	}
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
