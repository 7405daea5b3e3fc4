package main

import (
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/book"
)

// recordFlags holds the flags that shape the day records of both markets. Each market binds its own --tick.
type recordFlags struct {
	settings book.Settings
	window   string
}

// bindRecordFlags adds the flags. zone says which clock --window is read on.
func bindRecordFlags(flags *pflag.FlagSet, defaults book.Settings, zone string) *recordFlags {
	f := &recordFlags{settings: defaults}
	flags.StringVar(&f.window, "window", defaults.Window.String(), "the part of each day that counts, as `HH:MM-HH:MM` in "+zone)
	flags.Var((*durationValue)(&f.settings.Bucket), "bucket", "the `length` of the buckets in which flows and mid changes are summed")
	flags.IntVar(&f.settings.Levels, "levels", defaults.Levels, "regress on the first `N` book levels, or on all of a shallower file")
	return f
}

// resolve reads --window into the settings, which the market then validates.
func (f *recordFlags) resolve() (err error) {
	f.settings.Window, err = book.ParseWindow(f.window)
	return usageError(err)
}

// durationValue is a flag such as 500ms or 5m. A bare number is seconds.
type durationValue time.Duration

func (d *durationValue) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	length, err := time.ParseDuration(text)
	if err != nil {
		return fmt.Errorf("give a length such as 500ms, 10s or 5m")
	}
	*d = durationValue(length)
	return nil
}

func (d *durationValue) String() string { return time.Duration(*d).String() }

func (d *durationValue) Type() string { return "duration" }
