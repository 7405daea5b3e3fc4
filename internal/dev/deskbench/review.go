//go:build unix

package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"passiveimpact/book"
	"passiveimpact/fixtures"
	"passiveimpact/internal/dev/harness"
	"passiveimpact/internal/feed/calendar"
)

// A form is a way to write a desk's fills.
type form struct {
	name, file, header string
	write              func(w io.Writer, f fill)
}

type fill struct {
	at          time.Time
	number      int
	side        book.Side
	price, size float64
}

var table = form{"CSV", "fills.csv", "time,symbol,side,price,size,fee,order,parent,venue\n", func(w io.Writer, f fill) {
	fmt.Fprintf(w, "%s,SMALL,%s,%g,%g,0.3,C%d,%s,V%d\n", f.at.Format("2006-01-02 15:04:05.000000"), f.side, f.price, f.size,
		f.number, f.at.Truncate(30*time.Minute).Format("P0102-1504"), f.number%4)
}}

var fixLog = form{"FIX", "fills.log", "", func(w io.Writer, f fill) {
	at := f.at.UTC().Format("20060102-15:04:05.000000")
	fmt.Fprintf(w, "%s : 8=FIX.4.4|9=200|35=8|34=%d|49=BROKER|56=DESK|52=%[1]s|37=%[2]d|11=C%[2]d|17=E%[2]d|150=F|39=2|55=SMALL|"+
		"54=%d|38=%g|32=%[4]g|31=%g|151=0|14=%[4]g|30=V%[6]d|60=%[1]s|10=000|\n",
		at, f.number, 1+int(f.side), f.size, f.price, f.number%4)
}}

// review sets a review beside a backtest of the same days, under the two policies that a review replays.
// They run by turns, so that a busy moment slows both.
func (b *bench) review(f form) error {
	market, err := b.prepare(fmt.Sprint("days-", b.days), b.linkDays)
	if err != nil {
		return err
	}
	own, err := b.prepare(fmt.Sprint(f.name, "-", b.fills, "-", b.days), func(dir string) error {
		return b.writeFills(f, market, dir)
	})
	if err != nil {
		return err
	}
	var backtests, reviews []harness.Usage
	for range b.rounds {
		shared := []string{"--no-report", "--no-cache", "--data", market, "--out", own + ".out"}
		backtest, err := b.calibrate("backtest --size 500 --horizon 5m --policy twap,touch", shared...)
		if err != nil {
			return err
		}
		review, err := b.calibrate("review --by venue", append(shared, "--fills", filepath.Join(own, f.file))...)
		if err != nil {
			return err
		}
		backtests, reviews = append(backtests, backtest), append(reviews, review)
	}
	backtest, review := median(backtests), median(reviews)
	printRow(fmt.Sprintf("Backtest of %d liquid days", b.days), fmt.Sprintf("%.1f s", backtest.Seconds), backtest, "")
	printRow(fmt.Sprintf("Review of %d fills on those, from %s", b.fills, f.name),
		fmt.Sprintf("%.1f s: %.2f times, and %.2f in CPU",
			review.Seconds, review.Seconds/backtest.Seconds, review.CPUSeconds/backtest.CPUSeconds),
		review, "at most 1.5 times, under 500 MB")
	return os.RemoveAll(own + ".out")
}

// median returns the run of the middle time, with the most memory of any.
func median(runs []harness.Usage) harness.Usage {
	slices.SortFunc(runs, func(a, b harness.Usage) int { return cmp.Compare(a.Seconds, b.Seconds) })
	middle := runs[len(runs)/2]
	for _, run := range runs {
		middle.PeakBytes = max(middle.PeakBytes, run.PeakBytes)
	}
	return middle
}

// dates leaves out half days, on which the afternoon's fills would have no market.
func (b *bench) dates() []book.Date {
	first, _ := book.ParseDate("2016-01-04")
	isHalf := func(date book.Date) bool { return calendar.USEarlyClose(date) != 0 }
	return slices.DeleteFunc(fixtures.Weekdays(first, 2*b.days), isHalf)[:b.days]
}

func lobsterFile(dir string, date book.Date, half string) string {
	return filepath.Join(dir, fmt.Sprintf("SMALL_%s_34200000_57600000_%s_10.csv", date, half))
}

// linkDays makes one liquid day, of about 600,000 rows as a real one has, and links the other dates to it.
func (b *bench) linkDays(dir string) error {
	_, err := b.calibrate("synth lobster --kind small --activity 8 --days 1 --out", dir)
	dates := b.dates()
	for _, date := range dates[1:] {
		for _, half := range []string{"message", "orderbook"} {
			err = cmp.Or(err, os.Link(lobsterFile(dir, dates[0], half), lobsterFile(dir, date, half)))
		}
	}
	return err
}

// writeFills gives the desk an even sample of each day's visible executions.
func (b *bench) writeFills(f form, market, dir string) error {
	dates := b.dates()
	trades, err := readExecutions(lobsterFile(market, dates[0], "message"))
	if err != nil {
		return err
	}
	newYork, err := time.LoadLocation("America/New_York")
	if err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(dir, f.file))
	if err != nil {
		return err
	}
	defer file.Close()
	w := bufio.NewWriter(file)
	w.WriteString(f.header)
	for n := range b.fills {
		place := n * len(dates) * len(trades) / b.fills
		one := trades[place%len(trades)]
		midnight, _ := time.ParseInLocation(time.DateOnly, dates[place/len(trades)].String(), newYork)
		one.at, one.number = midnight.Add(one.at.Sub(time.Time{})), n+1
		f.write(w, one)
	}
	return w.Flush()
}

// readExecutions returns those of a LOBSTER message file, at their times of day on the zero time's date.
func readExecutions(path string) (trades []fill, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	for lines.Scan() {
		cells := strings.Split(lines.Text(), ",")
		if cells[1] != "4" {
			continue
		}
		number := func(n int) float64 {
			value, _ := strconv.ParseFloat(cells[n], 64)
			return value
		}
		one := fill{at: time.Time{}.Add(time.Duration(number(0) * 1e9)), side: book.Buy, size: number(3), price: number(4) / 1e4}
		if number(5) < 0 {
			one.side = book.Sell
		}
		trades = append(trades, one)
	}
	return trades, lines.Err()
}
