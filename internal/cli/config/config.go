// Package config reads --config: a TOML file of flags, with a table for any command and for any instrument.
package config

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/BurntSushi/toml"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/charmap"
)

const instrumentsKey = "instruments"

// table is a TOML table, whose values can be of any TOML type.
type table = map[string]any

// File is a configuration, as it applies to one command.
type File struct {
	path        string
	flags       values
	instruments map[string]values // by symbol in capitals
	typed       map[string]bool   // flags given on the command line
}

// values holds the text of flags, as it would be typed.
type values map[string][]string

// Parse reads the flags for one command. commands holds every command's flags, by name: a key at the top of the file
// is for the commands that have such a flag, and a key that none has is an error.
func Parse(path, content, command string, commands map[string]*pflag.FlagSet) (*File, error) {
	var top table
	if _, err := toml.Decode(asUTF8(content), &top); err != nil {
		return nil, fmt.Errorf(`%s: %w; write TOML, such as days = "last:20"`, path, err)
	}
	f := &File{path: path, flags: values{}, instruments: map[string]values{}, typed: map[string]bool{}}
	anyCommand := pflag.NewFlagSet("", pflag.ContinueOnError)
	sections := map[string]table{}
	for name, flags := range commands {
		anyCommand.AddFlagSet(flags)
		if section, ok := top[name].(table); ok {
			sections[name] = section
			delete(top, name)
		}
	}
	if err := f.read(top, anyCommand, true); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, name := range slices.Sorted(maps.Keys(sections)) {
		if err := f.read(sections[name], commands[name], name == command); err != nil {
			return nil, fmt.Errorf("%s: [%s]: %w", path, name, err)
		}
	}
	return f, nil
}

// asUTF8 takes each line that is not UTF-8, which TOML demands even of a comment, as Windows-1252.
func asUTF8(content string) string {
	var decoded strings.Builder
	for line := range strings.Lines(content) {
		if utf8.ValidString(line) {
			decoded.WriteString(line)
			continue
		}
		for _, c := range []byte(line) {
			decoded.WriteRune(charmap.Windows1252.DecodeByte(c))
		}
	}
	return decoded.String()
}

// read checks one table against the flags that it may hold, and keeps its values if they apply.
func (f *File) read(t table, known *pflag.FlagSet, applies bool) error {
	instruments, _ := t[instrumentsKey].(table)
	if instruments != nil {
		delete(t, instrumentsKey)
	}
	flags, err := flagValues(t, known)
	if err != nil {
		return err
	}
	if applies {
		maps.Copy(f.flags, flags)
	}
	for _, symbol := range slices.Sorted(maps.Keys(instruments)) {
		overrides, ok := instruments[symbol].(table)
		if !ok {
			return fmt.Errorf("%s.%s must be a table of flags, such as [instruments.AMZN]", instrumentsKey, symbol)
		}
		own, err := flagValues(overrides, known)
		if err != nil {
			const hint = `a symbol with a dot needs quotes: [instruments."BRK.B"]`
			return fmt.Errorf("[%s.%s]: %w (%s)", instrumentsKey, symbol, err, hint)
		}
		if !applies {
			continue
		}
		key := strings.ToUpper(symbol)
		if f.instruments[key] == nil {
			f.instruments[key] = values{}
		}
		maps.Copy(f.instruments[key], own)
	}
	return nil
}

func flagValues(t table, known *pflag.FlagSet) (values, error) {
	flags := values{}
	for _, key := range slices.Sorted(maps.Keys(t)) {
		name := strings.ReplaceAll(strings.ToLower(key), "_", "-")
		if known.Lookup(name) == nil || name == "config" {
			return nil, fmt.Errorf("%q is not a flag that can stand here: 'calibrate COMMAND --help' lists them", key)
		}
		list, ok := t[key].([]any)
		if !ok {
			list = []any{t[key]}
		}
		for _, value := range list {
			text, ok := asTyped(value)
			if !ok {
				return nil, fmt.Errorf("%s must be text, a number, true or false, or a list of those", key)
			}
			flags[name] = append(flags[name], text)
		}
	}
	return flags, nil
}

func asTyped(value any) (text string, ok bool) {
	switch v := value.(type) {
	case string, bool, int64:
		return fmt.Sprint(v), true
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64), true
	case time.Time:
		return v.Format(time.DateOnly), v.Year() > 0
	}
	return "", false
}

// Apply sets the flags that the command line did not.
func (f *File) Apply(flags *pflag.FlagSet) error {
	flags.Visit(func(flag *pflag.Flag) { f.typed[flag.Name] = true })
	for _, name := range slices.Sorted(maps.Keys(f.flags)) {
		if flags.Lookup(name) != nil && !f.typed[name] {
			if err := set(flags, name, f.flags[name]); err != nil {
				return fmt.Errorf("%s: %w", f.path, err)
			}
		}
	}
	return nil
}

// Symbols lists the instruments that have overrides, in capitals. A nil File has none.
func (f *File) Symbols() []string {
	if f == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(f.instruments))
}

// Override fills own, a fresh set of the flags that may differ by instrument, from the command's flags and then from
// the symbol's table. The command line still wins: it returns the overrides that lost to it.
func (f *File) Override(symbol string, command, own *pflag.FlagSet) (shadowed []string, err error) {
	var changed []*pflag.Flag
	command.Visit(func(flag *pflag.Flag) { changed = append(changed, flag) })
	for _, flag := range changed {
		if own.Lookup(flag.Name) != nil {
			if err := own.Set(flag.Name, flag.Value.String()); err != nil {
				return nil, err
			}
		}
	}
	overrides := f.instruments[strings.ToUpper(symbol)]
	for _, name := range slices.Sorted(maps.Keys(overrides)) {
		switch {
		case own.Lookup(name) == nil:
			err = fmt.Errorf("%s cannot differ by instrument: move it to the top of the file", name)
		case f.typed[name]:
			shadowed = append(shadowed, name)
		default:
			err = set(own, name, overrides[name])
		}
		if err != nil {
			return nil, fmt.Errorf("%s: [%s.%s]: %w", f.path, instrumentsKey, symbol, err)
		}
	}
	return shadowed, nil
}

// set gives a list to a repeatable flag item by item, and to any other as a comma list.
func set(flags *pflag.FlagSet, name string, texts []string) error {
	if _, repeatable := flags.Lookup(name).Value.(pflag.SliceValue); !repeatable {
		texts = []string{strings.Join(texts, ",")}
	}
	for _, text := range texts {
		if err := flags.Set(name, text); err != nil {
			return err
		}
	}
	return nil
}
