package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"passiveimpact/event"
	"passiveimpact/params"
	"passiveimpact/pipeline"
)

// anyVendor holds the reading flags of a command that finds the vendor from the files. Each vendor has its own copy
// of a flag, and so keeps its own default unless the flag is given.
type anyVendor struct {
	dataFlags
	each   []*vendorFlags
	shared []*sharedValue

	only, symbol string // --vendor and --symbol
	symbols      []string
	anySymbols   bool             // it is no error for the data to lack some of symbols
	estimates    *params.Document // if set, files are read as they were for these
}

func newAnyVendor() *anyVendor {
	f := new(anyVendor)
	for _, v := range vendors {
		f.each = append(f.each, bindVendor(newFlagSet(), v))
	}
	return f
}

// bindAnyVendor adds the flags for data, the cache and symbols, and those of every vendor.
// Bind the command's own flags first: a vendor's flag of the same name is left out.
func bindAnyVendor(flags *pflag.FlagSet) *anyVendor {
	f := newAnyVendor()
	f.dataFlags.bind(flags)
	flags.StringVar(&f.only, "vendor", "", "read only the files of this `vendor`: "+vendorNames())
	flags.StringVar(&f.symbol, "symbol", "", "the `symbol`, pair or RIC; also that of files whose names have none")
	flags.StringSliceVar(&f.symbols, "symbols", nil, "several `symbols`, as a comma list (default all)")
	f.share(flags, func(*vendor, string) bool { return true })
	return f
}

// share gives the command one flag for each name that any vendor has and that is wanted.
func (f *anyVendor) share(flags *pflag.FlagSet, wanted func(v *vendor, name string) bool) {
	shared := map[string]*sharedValue{}
	for _, own := range f.each {
		own.set.VisitAll(func(flag *pflag.Flag) {
			if !wanted(own.vendor, flag.Name) || flags.Lookup(flag.Name) != nil {
				return
			}
			if shared[flag.Name] == nil {
				shared[flag.Name] = &sharedValue{name: flag.Name}
			}
			shared[flag.Name].holders = append(shared[flag.Name].holders, own)
		})
	}
	// Those that more vendors have come first, for a help that keeps the order of binding.
	values := slices.SortedFunc(maps.Values(shared), func(a, b *sharedValue) int {
		return cmp.Or(cmp.Compare(len(b.holders), len(a.holders)),
			cmp.Compare(a.holders[0].name, b.holders[0].name), cmp.Compare(a.name, b.name))
	})
	for _, value := range values {
		flags.AddFlag(value.flag())
	}
	f.shared = append(f.shared, values...)
}

// warnOfIdleFlags names those that were given, and that no vendor with files here has. They are no error, since one
// configuration may serve several vendors.
func (f *anyVendor) warnOfIdleFlags(a *app, holdings []holding) {
	for _, value := range f.shared {
		heeds := func(h holding) bool { return slices.Contains(value.holders, h.flags) }
		if value.text != "" && !slices.ContainsFunc(holdings, heeds) {
			a.log.Warnf("--%s does nothing for %s files, and is ignored", value.name, holdings[0].flags.traits.Vendor)
		}
	}
}

// sharedValue passes a flag on to each vendor that has it.
type sharedValue struct {
	name    string
	holders []*vendorFlags
	text    string // as it was given
}

// neutralUsage is the help of the flags that each vendor words in its own way.
var neutralUsage = map[string]string{
	"window":     "the part of each day that counts, as `HH:MM-HH:MM` on the market's clock (default the vendor's)",
	"tick":       "the tick, as a `price`, or auto to find it from the prices (default the vendor's)",
	"betas":      "use the level coefficients of this CSV `file` (level,SYMBOL,...) in place of the regression",
	"multiplier": "the `money` that a contract gains when its price rises by 1: 50, or by symbol, ES=50,NQ=20",
	"max-gap":    "a longer `time` between valid books is a feed gap, and does not count (default the vendor's)",
	"unit-size":  "the `size` of each quote of our own (default the estimates', or else one that suits the market)",
	"quote-size": "the `size` of each imaginary quote, in a feed of levels",
}

func (s *sharedValue) flag() *pflag.Flag {
	flag := *s.holders[0].set.Lookup(s.name)
	flag.Value = s
	var names []string
	for _, own := range s.holders {
		names = append(names, own.name)
		if own.set.Lookup(s.name).DefValue != flag.DefValue {
			flag.DefValue = ""
		}
	}
	if slices.Contains([]string{"0", "0s", "false", "[]"}, flag.DefValue) {
		flag.DefValue = ""
	}
	flag.Usage = cmp.Or(neutralUsage[s.name], flag.Usage)
	if len(names) < len(vendors) {
		flag.Usage = strings.Join(names, ", ") + ": " + flag.Usage
	}
	return &flag
}

func (s *sharedValue) Set(text string) error {
	s.text = text
	for _, own := range s.holders {
		err := own.set.Set(s.name, text)
		if err != nil {
			return cmp.Or(errors.Unwrap(err), err) // the command's own set names the flag again
		}
	}
	return nil
}

func (s *sharedValue) String() string { return s.text }

func (s *sharedValue) Type() string { return s.holders[0].set.Lookup(s.name).Value.Type() }

// requests returns one for each vendor that has selected days of any symbol asked for, with the symbols that it has.
// Opening one does not look for the files again.
func (f *anyVendor) requests(ctx context.Context, a *app) ([]pipeline.Request, error) {
	if f.only != "" && vendorNamed(f.only) == nil {
		return nil, usageErrorf("--vendor %q: use %s", f.only, vendorNames())
	}
	partial, err := f.request(a)
	if err != nil {
		return nil, err
	}
	partial.ListOnly = true
	var holdings []holding
	var failures []error
	for _, own := range f.each {
		if f.only != "" && own.vendor != vendorNamed(f.only) {
			continue
		}
		own.symbol = f.symbol
		own.symbols = f.symbols
		own.alone = f.only != ""
		if f.estimates != nil {
			own.readAsFitted(f.estimates)
		}
		h, err := own.hold(ctx, a, partial)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			failures = append(failures, err)
		default:
			holdings = append(holdings, h)
		}
	}
	if len(holdings) == 0 {
		return nil, likeliestCause(failures, partial.Paths)
	}
	f.warnOfIdleFlags(a, holdings)
	if f.symbol == "" && len(f.symbols) == 0 {
		// Every vendor's files are wanted, so none may fail unseen.
		err = cmp.Or(slices.DeleteFunc(failures, lacksDays)...)
	}
	for _, symbol := range append([]string{f.symbol}, f.symbols...) {
		fault := checkOneHolder(symbol, holdings)
		if !f.anySymbols || !errors.As(fault, new(pipeline.Failure)) {
			err = cmp.Or(err, fault)
		}
	}
	var requests []pipeline.Request
	for _, h := range holdings {
		err = cmp.Or(err, h.flags.checkOverrides(a, h.run))
		requests = append(requests, h.request)
	}
	return requests, err
}

func lacksDays(err error) bool {
	return errors.Is(err, pipeline.ErrNoData) || errors.Is(err, pipeline.ErrNotFound) ||
		errors.As(err, new(unconcerned))
}

// holding is the selected days that one vendor has.
type holding struct {
	flags   *vendorFlags
	run     *pipeline.Run
	request pipeline.Request
}

func (f *vendorFlags) hold(ctx context.Context, a *app, partial pipeline.Request) (holding, error) {
	err := f.resolve(a)
	if err != nil && f.lacksFiles(ctx, partial) {
		return holding{}, unconcerned{err}
	}
	if err != nil {
		return holding{}, err
	}
	request, err := f.complete(partial)
	if err != nil {
		return holding{}, err
	}
	run, err := f.openRun(ctx, request)
	if err != nil {
		return holding{}, err
	}
	request.Vendor = alreadyFound{run.Catalog()}
	if len(request.Symbols) > 0 {
		request.Symbols = run.Symbols()
	}
	return holding{f, run, request}, nil
}

// unconcerned is the refusal of a flag by a vendor that has no files here, and so was not meant by it.
type unconcerned struct{ error }

func (e unconcerned) Unwrap() error { return e.error }

func (f *vendorFlags) lacksFiles(ctx context.Context, partial pipeline.Request) bool {
	request, err := f.complete(partial)
	if err != nil {
		return false
	}
	catalog, err := request.Vendor.Find(ctx, event.Query{Paths: request.Paths, SkipUnread: true, Workers: request.Workers})
	return err == nil && len(catalog.Days) == 0
}

// alreadyFound is a vendor whose catalog is known.
type alreadyFound struct{ catalog *event.Catalog }

func (v alreadyFound) Find(context.Context, event.Query) (*event.Catalog, error) {
	return v.catalog, nil
}

// checkOneHolder fails unless a symbol, if it is not blank, has days from exactly one vendor.
func checkOneHolder(symbol string, holdings []holding) error {
	if strings.TrimSpace(symbol) == "" {
		return nil
	}
	var names []string
	var absent error
	for _, h := range holdings {
		_, err := h.run.Selected(h.flags.spelling(symbol))
		if err == nil {
			names = append(names, h.flags.name)
		}
		absent = cmp.Or(absent, err)
	}
	switch len(names) {
	case 0:
		return pipeline.Failure{Symbol: symbol, Err: absent}
	case 1:
		return nil
	}
	return fmt.Errorf("several vendors' files have %s: choose with --vendor %s",
		symbol, strings.Join(names, " or --vendor "))
}

// likeliestCause chooses among the reasons that each vendor has for lacking a symbol. One that refuses a flag has
// not looked at the files, so it may or may not be the one that was meant.
func likeliestCause(failures []error, paths []string) error {
	var ofFiles, ofDays, ofFlags error
	for _, err := range failures {
		_, wrongUsage := errors.AsType[statusError](err)
		switch {
		case errors.Is(err, pipeline.ErrNoData):
		case errors.Is(err, pipeline.ErrNotFound):
			ofDays = errors.Join(ofDays, err)
		case wrongUsage:
			ofFlags = cmp.Or(ofFlags, err)
		default:
			ofFiles = cmp.Or(ofFiles, err)
		}
	}
	if len(failures) == 1 {
		return failures[0]
	}
	return cmp.Or(ofFiles, errors.Join(ofDays, ofFlags), noVendorsData(paths))
}

func noVendorsData(paths []string) error {
	return fmt.Errorf("no %s data in %s. %s", vendorTitles(), strings.Join(paths, ", "), noDataRemedy)
}
