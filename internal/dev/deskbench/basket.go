//go:build unix

package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

var symbols = []string{"AAA", "BBB", "CCC", "DDD", "EEE", "FFF", "GGG", "HHH", "III", "JJJ"}

// calibrated returns a folder with twenty days of some stocks under data, and their estimates.
func (b *bench) calibrated() (string, error) {
	return b.prepare("estimates", func(dir string) error {
		data := filepath.Join(dir, "data")
		_, err := b.calibrate("synth ticks --days 20 --signal 1 --impact 0.03 --symbols "+strings.Join(symbols, ",")+" --out", data)
		if err == nil {
			_, err = b.calibrate("ticks --no-report --no-cache --data", data, "--out", dir)
		}
		return err
	})
}

// basket prices orders that all differ, from 0.1% to 2% of a day and from five minutes to two hours.
func (b *bench) basket() error {
	estimates, err := b.calibrated()
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(1, 1))
	orders := []byte("symbol,side,size,horizon\n")
	for n := range b.orders {
		orders = fmt.Appendf(orders, "%s,%s,%.3f%%,%dm\n",
			symbols[n%len(symbols)], []string{"buy", "sell"}[random.IntN(2)], 0.1+1.9*random.Float64(), 5+random.IntN(116))
	}
	path, out := filepath.Join(b.dir, "desk-basket.csv"), filepath.Join(b.dir, "desk-basket.out")
	err = os.WriteFile(path, orders, 0o666)
	if err != nil {
		return err
	}
	defer os.RemoveAll(out)
	used, err := b.calibrate("plan --orders", path, "--params", estimates, "--out", out)
	if err != nil {
		return err
	}
	printRow(fmt.Sprintf("A basket of %d orders in %d stocks", b.orders, len(symbols)),
		fmt.Sprintf("%.0f s, on %.1f cores", used.Seconds, used.CPUSeconds/used.Seconds),
		used, "1,000 in under 300 s and 1 GB, on every core")
	return nil
}
