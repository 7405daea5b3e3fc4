// Package console writes notes, warnings and progress to standard error, for a person or for a log collector.
package console

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"sync"
	"unicode"
)

// A Console may be used from many goroutines.
type Console struct {
	mu       sync.Mutex
	w        io.Writer
	json     *slog.Logger // nil for plain lines
	terminal bool
}

// New returns a Console that writes plain lines to w.
func New(w io.Writer) *Console { return &Console{w: w, terminal: isTerminal(w)} }

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return false
	}
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// UseJSON makes every later line one JSON object, with time, level and msg.
func (c *Console) UseJSON() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.json == nil {
		c.json = slog.New(slog.NewJSONHandler(c.w, nil))
		c.terminal = false
	}
}

// Infof tells the user what the run is doing.
func (c *Console) Infof(format string, args ...any) {
	c.line(slog.LevelInfo, fmt.Sprintf(format, args...))
}

// Warnf tells the user of something that may make a result wrong.
func (c *Console) Warnf(format string, args ...any) {
	c.line(slog.LevelWarn, fmt.Sprintf(format, args...))
}

// Errorf tells the user why something failed.
func (c *Console) Errorf(format string, args ...any) {
	c.line(slog.LevelError, fmt.Sprintf(format, args...))
}

var prefixes = map[slog.Level]string{slog.LevelWarn: "warning: ", slog.LevelError: "error: "}

// line writes one message. Only JSON shows the fields.
func (c *Console) line(level slog.Level, message string, fields ...slog.Attr) {
	c.prefixed(level, prefixes[level], message, fields...)
}

// prefixed is line with another prefix. JSON has none.
func (c *Console) prefixed(level slog.Level, prefix, message string, fields ...slog.Attr) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.json != nil {
		c.json.LogAttrs(context.Background(), level, message, fields...)
		return
	}
	fmt.Fprintln(c.w, prefix+strings.Map(printable, message))
}

// printable keeps a file's name or content from sending commands to the terminal.
func printable(r rune) rune {
	if unicode.IsControl(r) && r != '\n' && r != '\t' {
		return unicode.ReplacementChar
	}
	return r
}
