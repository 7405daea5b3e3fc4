package console

import (
	"fmt"
	"io"
	"log/slog"
	"sync/atomic"
	"time"

	"passiveimpact/internal/render/words"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
)

const (
	barEvery  = 150 * time.Millisecond
	lineEvery = 10 * time.Second
)

// Progress follows a long read: a bar on a terminal, and a line now and then elsewhere.
type Progress struct {
	console    *Console
	label      string
	totalBytes int64
	doneBytes  atomic.Int64
	started    time.Time
	stop, done chan struct{}
}

// Progress starts showing the progress of reading totalBytes. Call Stop when the reading ends.
func (c *Console) Progress(label string, totalBytes int64) *Progress {
	p := &Progress{
		console: c, label: label, totalBytes: totalBytes, started: time.Now(),
		stop: make(chan struct{}), done: make(chan struct{}),
	}
	show := p.showLines
	if c.terminal {
		show = p.showBar
	}
	go func() {
		defer close(p.done)
		show()
	}()
	return p
}

// Add counts bytes that have been read. It may be called from many goroutines.
func (p *Progress) Add(bytes int64) { p.doneBytes.Add(bytes) }

// Stop removes the bar.
func (p *Progress) Stop() {
	close(p.stop)
	<-p.done
}

// wait sleeps for d, and reports whether the reading is still going on.
func (p *Progress) wait(d time.Duration) bool {
	select {
	case <-p.stop:
		return false
	case <-time.After(d):
		return true
	}
}

func (p *Progress) status() string {
	return status(min(p.doneBytes.Load(), p.totalBytes), p.totalBytes, time.Since(p.started))
}

func status(doneBytes, totalBytes int64, elapsed time.Duration) string {
	text := words.Bytes(doneBytes) + " of " + words.Bytes(totalBytes)
	if doneBytes <= 0 {
		return text
	}
	left := time.Duration(float64(elapsed) * float64(totalBytes-doneBytes) / float64(doneBytes))
	return fmt.Sprintf("%s, %s left", text, left.Round(time.Second))
}

func (p *Progress) showLines() {
	for p.wait(lineEvery) {
		p.console.line(slog.LevelInfo, p.label+": "+p.status(),
			slog.Int64("bytes", p.doneBytes.Load()), slog.Int64("total_bytes", p.totalBytes))
	}
}

func (p *Progress) showBar() {
	if !p.wait(barEvery) {
		return
	}
	terminal := p.console.redirect(nil)
	bars := mpb.New(mpb.WithOutput(terminal), mpb.WithWidth(30), mpb.WithRefreshRate(barEvery))
	bar := bars.AddBar(p.totalBytes+1,
		mpb.PrependDecorators(decor.Name(p.label+" ")),
		mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return p.status() })))
	// Lines written meanwhile scroll above the bar.
	p.console.redirect(bars)
	for running := true; running; running = p.wait(barEvery) {
		bar.SetCurrent(min(p.doneBytes.Load(), p.totalBytes))
	}
	p.console.mu.Lock()
	defer p.console.mu.Unlock()
	bar.Abort(true)
	bars.Wait()
	p.console.w = terminal
}

// redirect sends later lines to w, unless that is nil, and returns where they went before.
func (c *Console) redirect(w io.Writer) io.Writer {
	c.mu.Lock()
	defer c.mu.Unlock()
	before := c.w
	if w != nil {
		c.w = w
	}
	return before
}
