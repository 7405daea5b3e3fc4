// Package console writes notes, warnings and progress to standard error.
package console

import (
	"fmt"
	"io"
	"sync"
)

// A Console may be used from many goroutines.
type Console struct {
	mu sync.Mutex
	w  io.Writer
}

// New returns a Console that writes plain lines to w.
func New(w io.Writer) *Console { return &Console{w: w} }

// Infof tells the user what the run is doing.
func (c *Console) Infof(format string, args ...any) { c.line("", format, args) }

// Warnf tells the user of something that may make a result wrong.
func (c *Console) Warnf(format string, args ...any) { c.line("warning: ", format, args) }

// Errorf tells the user why something failed.
func (c *Console) Errorf(format string, args ...any) { c.line("error: ", format, args) }

func (c *Console) line(prefix, format string, args []any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	fmt.Fprintln(c.w, prefix+fmt.Sprintf(format, args...))
}
