package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"passiveimpact/handoff"
	"passiveimpact/params"
)

// modelFlags override the paper's model, in every command that solves it.
type modelFlags struct {
	overrides handoff.Overrides
	target    string
}

func bindModelFlags(flags *pflag.FlagSet) *modelFlags {
	f := &modelFlags{}
	o := &f.overrides
	number := func(value **float64, name, usage string) { flags.Var(givenNumber{value}, name, usage) }
	number(&o.Phi, "phi",
		"the running penalty on squared inventory, per second (default 1e-5; with --params, 0.001 * tick)")
	number(&o.Alpha, "alpha",
		"the penalty on squared inventory at the horizon (default 1e-5; with --params, 0.001 * tick)")
	number(&o.Gamma, "gamma", "maximise CARA utility with this risk aversion, in place of --phi")
	flags.Var(givenOrWord{givenNumber{&o.Rho}, "fitted", &o.FittedRho}, "rho",
		"impact decays at this rate per second, or with the word fitted at the measured one (default 0: never)")
	number(&o.Lambda, "lambda", "the fill rate at the mid, in units per second (paper: 1.4)")
	number(&o.K, "k", "the decay of fills with depth, per unit of price (paper: 48)")
	number(&o.Eta, "eta", "the impact of a quote at the mid, in price per second (paper: 0.0028)")
	flags.Var(givenOrWord{givenNumber{&o.M}, "k", &o.EqualDecay}, "m",
		"the decay of impact with depth, per unit of price, or the letter k (paper: k)")
	number(&o.Sigma, "sigma", "the volatility, in price per square root of a second (paper: 0.003)")
	flags.StringVar(&f.target, "target", "",
		"the `schedule` to follow (by --phi, in the paper's model): twap, or a CSV file of time,inventory")
	return f
}

// read returns the overrides, with the schedule that --target names.
func (f *modelFlags) read() (handoff.Overrides, error) {
	o := f.overrides
	o.TWAP = strings.EqualFold(f.target, "twap")
	if o.TWAP || f.target == "" {
		return o, nil
	}
	schedule, err := handoff.ReadTarget(f.target)
	if err != nil {
		return o, fmt.Errorf("--target is twap or a CSV file: %w", err)
	}
	o.Target = schedule
	return o, nil
}

// findInstrument returns the instrument that --params, --symbol and --market name.
func findInstrument(path, symbol, market string) (*params.Instrument, error) {
	doc, err := params.Load(path)
	if err != nil {
		return nil, fmt.Errorf("--params: %w", err)
	}
	in, err := handoff.Find(doc, symbol, market)
	if err != nil {
		return nil, orderError(fmt.Errorf("%s: %w", path, err))
	}
	return in, nil
}

// orderError gives the fault of a flag its exit status.
func orderError(err error) error {
	if errors.As(err, new(handoff.UsageError)) {
		return usageError(err)
	}
	return err
}

// givenNumber is a flag whose value stays nil unless it is given.
type givenNumber struct{ value **float64 }

func (n givenNumber) Type() string { return "number" }

func (n givenNumber) String() string {
	if *n.value == nil {
		return ""
	}
	return fmt.Sprint(**n.value)
}

func (n givenNumber) Set(text string) error {
	value, err := parseNumber(text)
	if err == nil {
		*n.value = &value
	}
	return err
}

// givenSeconds also takes a length such as 30m.
type givenSeconds struct{ givenNumber }

func (s givenSeconds) Set(text string) error {
	length, err := time.ParseDuration(text)
	if err != nil {
		return s.givenNumber.Set(text)
	}
	*s.value = new(length.Seconds())
	return nil
}

// givenOrWord also takes one word.
type givenOrWord struct {
	givenNumber
	word   string
	isWord *bool
}

func (w givenOrWord) Set(text string) error {
	*w.isWord = text == w.word
	if *w.isWord {
		return nil
	}
	return w.givenNumber.Set(text)
}
