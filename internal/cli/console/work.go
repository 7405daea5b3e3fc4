package console

import (
	"fmt"
	"log/slog"
	"sync"
	"time"
)

const (
	workQuiet     = time.Second // work that ends sooner shows nothing
	workLineEvery = 5 * time.Second
)

// Work follows a computation of several stages: one line that is rewritten on a terminal, and a line now and then
// elsewhere. Write nothing else to the console until it is stopped.
type Work struct {
	console    *Console
	started    time.Time
	stop, done chan struct{}

	mu    sync.Mutex
	stage string
	share float64
}

// Work starts showing the progress of a computation. Call Stop when it ends.
func (c *Console) Work() *Work {
	w := &Work{console: c, started: time.Now(), stop: make(chan struct{}), done: make(chan struct{}), stage: "starting"}
	go w.show()
	return w
}

// Set gives the stage that is under way, and the share of it that is done.
func (w *Work) Set(stage string, share float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.stage = stage
	w.share = share
}

// Stop removes the line from a terminal.
func (w *Work) Stop() {
	close(w.stop)
	<-w.done
}

func (w *Work) show() {
	defer close(w.done)
	every := workLineEvery
	if w.console.terminal {
		every = barEvery
		defer w.console.rewrite("")
	}
	for wait := workQuiet; ; wait = every {
		select {
		case <-w.stop:
			return
		case <-time.After(wait):
			w.write()
		}
	}
}

func (w *Work) write() {
	w.mu.Lock()
	stage, share := w.stage, w.share
	w.mu.Unlock()
	text := fmt.Sprintf("%s: %d%% (%s so far)", stage, int(100*share), time.Since(w.started).Round(time.Second))
	if w.console.terminal {
		w.console.rewrite(text)
		return
	}
	w.console.line(slog.LevelInfo, text, slog.String("stage", stage), slog.Float64("share", share))
}

// rewrite replaces the terminal's current line. The text is cut short, since a line that wraps cannot be erased.
func (c *Console) rewrite(text string) {
	const eraseLine = "\r\x1b[K"
	c.mu.Lock()
	defer c.mu.Unlock()
	fmt.Fprintf(c.w, "%s%.79s", eraseLine, text)
}
