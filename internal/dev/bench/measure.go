//go:build unix

package main

import (
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"

	"passiveimpact/internal/dev/harness"
	"passiveimpact/internal/render/table"
)

type bench struct {
	binary, dir string
	rounds      int
}

// isInstalled says so if a program is not.
func (p program) isInstalled() bool {
	if p.needs == nil || exec.Command(p.needs[0], p.needs[1:]...).Run() == nil {
		return true
	}
	log.Printf("skipped the comparison, since this fails: %s", strings.Join(p.needs, " "))
	return false
}

// measure returns a case's row, or nil if a tool is missing. The two programs run by turns, so that a busy
// moment slows both, after one round that brings the files into memory.
func (b *bench) measure(c benchCase) ([]table.Cell, error) {
	if !c.ours.isInstalled() || !c.against.isInstalled() {
		return nil, nil
	}
	dir, err := b.prepare(c.data)
	if err != nil {
		return nil, err
	}
	var ours, theirs, ratios []float64
	var peakBytes int64
	for range 1 + b.rounds {
		our, err := b.once(c.ours, dir)
		if err != nil {
			return nil, err
		}
		ours, peakBytes = append(ours, our.Seconds), max(peakBytes, our.PeakBytes)
		if c.against.command != nil {
			their, err := b.once(c.against, dir)
			if err != nil {
				return nil, err
			}
			theirs, ratios = append(theirs, their.Seconds), append(ratios, our.Seconds/their.Seconds)
		}
	}
	return []table.Cell{
		table.Text(c.name), table.Int(totalBytes(dir) / 1e6), warmMedian(ours), table.Int(peakBytes / 1e6),
		table.Text(c.against.name), warmMedian(theirs), warmMedian(ratios), table.Text(c.target),
	}, nil
}

func warmMedian(rounds []float64) table.Cell {
	if len(rounds) == 0 {
		return table.Text("")
	}
	warm := slices.Sorted(slices.Values(rounds[1:]))
	return table.Number(warm[len(warm)/2]).Decimals(2)
}

func totalBytes(dir string) (total int64) {
	for _, path := range dataFiles(dir) {
		if info, err := os.Stat(path); err == nil {
			total += info.Size()
		}
	}
	return total
}

func (b *bench) once(p program, dir string) (harness.Usage, error) {
	cmd, err := p.command(b, dir)
	if err != nil {
		return harness.Usage{}, err
	}
	return harness.Run(cmd)
}
