package main

import (
	"context"

	"github.com/spf13/cobra"

	"passiveimpact/book"
	"passiveimpact/fixtures"
	"passiveimpact/internal/render/words"
)

// exchangeFormat is a vendor whose generated files each hold a day of every stock's orders.
type exchangeFormat struct {
	vendor, title string
	packing       string // the name of the flag that compresses the files
	write         func(e fixtures.Exchange, ctx context.Context, dir string, dates []book.Date, compress bool) error
}

func newSynthDatabentoCommand(a *app) *cobra.Command {
	return exchangeFormat{"databento", "Databento MBO", "zstd", fixtures.Exchange.WriteDBNFiles}.command(a)
}

func newSynthITCHCommand(a *app) *cobra.Command {
	return exchangeFormat{"itch", "NASDAQ ITCH 5.0", "gzip", fixtures.Exchange.WriteITCHFiles}.command(a)
}

func (f exchangeFormat) command(a *app) *cobra.Command {
	var o synthLobsterOptions
	var compress bool
	cmd := &cobra.Command{
		Use:   f.vendor + " --out DIR",
		Short: "Generate " + f.title + " files with known parameters",
		Long: `Plays the market of 'synth lobster', and writes every order of all its stocks into one file a day.
A calibration of the files recovers the planted lambda and k, and is marked as generated.
` + adverseHelp,
		Example: "  calibrate synth " + f.vendor + " --out data --days 20\n" +
			"  calibrate synth " + f.vendor + " --out data --symbols AAA,BBB,CCC --" + f.packing,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), a, &o, compress) },
	}
	o.bind(cmd.Flags())
	cmd.Flags().Lookup("levels").Usage = "keep at least `N` levels occupied on each side"
	cmd.Flags().BoolVar(&compress, f.packing, false, "compress the files")
	return cmd
}

func (f exchangeFormat) run(ctx context.Context, a *app, o *synthLobsterOptions, compress bool) error {
	start, err := checkSynth(o.out, o.start, o.days)
	if err != nil {
		return err
	}
	stocks, err := o.stocks()
	if err != nil {
		return err
	}
	err = fixtures.Exchange(stocks).Validate()
	if err != nil {
		return usageErrorf("--%w", err)
	}
	err = f.write(stocks, ctx, o.out, fixtures.Weekdays(start, o.days), compress)
	if err != nil {
		return err
	}
	for _, stock := range stocks {
		a.log.Infof("generated %s of %s in %s, with %s",
			words.Count(o.days, "day"), stock.Symbol, o.out, planted(stock))
	}
	return labelGenerated(o.out)
}
