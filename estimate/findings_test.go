package estimate

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/params"
)

func findingOf(t *testing.T, fit params.Instrument, code finding.Code) finding.Finding {
	t.Helper()
	at := slices.IndexFunc(fit.Findings, func(f finding.Finding) bool { return f.Code == code })
	if at < 0 {
		t.Fatalf("no %s among %v", code, fit.Findings)
	}
	return fit.Findings[at]
}

// applyFlag does what the command does with a remedy. Flags that read the files again are tested with the command.
func applyFlag(t *testing.T, flag string, days []*book.Day, s *Settings) []*book.Day {
	name, value, _ := strings.Cut(flag, "=")
	number, _ := strconv.Atoi(value)
	switch {
	case name == "--days":
		return slices.DeleteFunc(days, func(day *book.Day) bool {
			return !slices.ContainsFunc(strings.Split(value, ","), func(span string) bool {
				ends := strings.Split(span, "..")
				return ends[0] <= day.Date.String() && day.Date.String() <= ends[len(ends)-1]
			})
		})
	case name == "--train-days":
		s.TrainDays = number
	case name == "--levels":
		return small(time.Hour, number).Days(1, len(days))
	case flag == "--fit=poisson":
		s.Fit = Poisson
	case flag == "--ridge=0":
		s.Ridge = new(0.0)
	case flag == "--ridge=auto":
		s.Ridge = nil
	case flag == "--regression-window=all":
		s.RegressionWindow = AllDays
	case flag == "--max-distance=auto":
		s.AutoDistance = true
	default:
		t.Fatalf("unknown remedy %s", flag)
	}
	return days
}

// wideStock has no order nearer to the mid than a third of its spread.
func wideStock(spreadTicks float64) []*book.Day {
	in := small(time.Hour, 3)
	in.SpreadTicks, in.ReachTicks, in.K = spreadTicks, int(spreadTicks), 5/spreadTicks
	days := in.Days(1, 2)
	for _, day := range days {
		for b, block := range day.Blocks {
			day.Blocks[b].Bins = slices.DeleteFunc(block.Bins, func(bin book.Bin) bool {
				return float64(bin.HalfTicks)/2 < spreadTicks/3
			})
		}
	}
	return days
}

func TestEachRemedyClearsItsFinding(t *testing.T) {
	type setup func(days []*book.Day, s *Settings) []*book.Day
	onTwoDays := func(market book.Market, fault func(*book.Quality)) setup {
		return func(days []*book.Day, _ *Settings) []*book.Day {
			for _, day := range days {
				day.Market, day.Quality.Trades, day.Quality.FlagsAgreeing = market, 1000, 1000
			}
			fault(&days[1].Quality)
			fault(&days[3].Quality)
			return days
		}
	}
	withBins := func(bins ...book.Bin) setup {
		return func([]*book.Day, *Settings) []*book.Day { return dayWithBins(bins...) }
	}
	withSettings := func(edit func(*Settings)) setup {
		return func(days []*book.Day, s *Settings) []*book.Day {
			edit(s)
			return days
		}
	}
	withFlows := func(edit func(bids, asks []int64, _ *int64)) setup {
		return func(days []*book.Day, s *Settings) []*book.Day {
			s.Ridge = new(0.0)
			editBuckets(days, edit)
			return days
		}
	}
	oneLevelDay := func([]*book.Day, *Settings) []*book.Day {
		in := small(time.Hour, 4)
		in.SpreadTicks = 1.2
		days := in.Days(1, 3)
		days[0].Depth = 1
		return days
	}
	cases := map[finding.Code]setup{
		priceBreak: func([]*book.Day, *Settings) []*book.Day {
			return changedOn(small(time.Hour, 4), 2, 5, func(in *sample.Instrument) { in.Price /= 2 })
		},
		shallowBook:        oneLevelDay,
		mixedDepth:         oneLevelDay,
		narrowRange:        func([]*book.Day, *Settings) []*book.Day { return wideStock(26) },
		widenedRange:       func([]*book.Day, *Settings) []*book.Day { return wideStock(300) },
		unexplainedChanges: onTwoDays(book.LOBSTER, func(q *book.Quality) { q.UnexplainedChanges = 1 }),
		repeatedIDs:        onTwoDays(book.LOBSTER, func(q *book.Quality) { q.RepeatedIDs = q.Rows }),
		manyInvalidBooks:   onTwoDays(book.LOBSTER, func(q *book.Quality) { q.CrossedBooks = q.Rows }),
		holeInDay:          onTwoDays(book.LOBSTER, func(q *book.Quality) { q.Silence = 20 * time.Minute }),
		tradingHalt:        onTwoDays(book.LOBSTER, func(q *book.Quality) { q.Pauses = 1 }),
		reversedAggressor:  onTwoDays(book.FX, func(q *book.Quality) { q.FlagsContradicting = 9000 }),
		strayTrades:        onTwoDays(book.FX, func(q *book.Quality) { q.DistantTrades = q.Trades }),
		noTrades:           onTwoDays(book.FX, func(q *book.Quality) { q.Trades = 0 }),
		unsteadyFit:        withBins(bin(1, 5, 800, 10), bin(2, 4, 100, 10), bin(3, 0, 0, 10), bin(10, 5, 100, 10)),
		twoBins:            withBins(bin(1, 9, 400, 10), bin(2, 5, 200, 10), bin(3, 1, 100, 10)),
		tooFewFills:        withBins(bin(1, 9, 400, 10), bin(2, 1, 200, 10)),
		noWalkForward:      withSettings(func(s *Settings) { s.TrainDays = 50 }),
		noRegression:       withSettings(func(s *Settings) { s.RegressionWindow = time.Minute }),
		ridgeShrinks:       withSettings(func(s *Settings) { s.Ridge = new(10.0) }),
		collinearFlows:     withFlows(func(bids, asks []int64, _ *int64) { bids[1], asks[1] = bids[0], asks[0] }),
		idleLevel:          withFlows(func(bids, asks []int64, _ *int64) { bids[3], asks[3] = 0, 0 }),
	}
	for code, prepare := range cases {
		t.Run(string(code), func(t *testing.T) {
			s := defaults()
			days := prepare(small(time.Hour, 4).Days(1, 6), &s)
			fit, err := Fit(days, s)
			if failure, ok := errors.AsType[*finding.Error](err); ok {
				fit.Findings = failure.Findings
			}
			for _, flag := range findingOf(t, fit, code).Flags {
				days = applyFlag(t, flag, days, &s)
			}
			if mended := mustFit(t, days, s); mended.Findings.Has(code) {
				t.Errorf("after its remedy: %v", findingOf(t, mended, code))
			}
		})
	}
}

func TestAutoDistance(t *testing.T) {
	for spreadTicks, want := range map[float64]float64{1: 10, 13: 10, 26: 20, 100: 80, 300: 250} {
		if got := autoDistanceTicks(spreadTicks); got != want {
			t.Errorf("a spread of %g gives %g, want %g", spreadTicks, got, want)
		}
	}
	for spreadTicks := 1.0; spreadTicks < 1e4; spreadTicks *= 1.01 {
		if got := autoDistanceTicks(spreadTicks); got < narrowSpreads*spreadTicks {
			t.Errorf("a spread of %g gives %g, which is itself narrow", spreadTicks, got)
		}
	}
	fit := mustFit(t, wideStock(300), defaults())
	near(t, "k", fit.K, 5.0/300, 0.05)
	near(t, "the range in the settings", &fit.Settings.MaxDistanceTicks, 250, 0)

	s := defaults()
	s.MaxDistanceTicks = 12
	_, err := Fit(wideStock(300), s)
	if failure, ok := errors.AsType[*finding.Error](err); !ok || !failure.Findings.Has(narrowRange) {
		t.Errorf("a range that was asked for gave %v", err)
	}
}

func TestAThirdMarketKeepsItsTraitsAndFindings(t *testing.T) {
	in := small(2*time.Hour, 3)
	in.Market = "toy"
	in.Traits = book.Traits{Vendor: "Toy", Feed: book.OrderFeed, SizeUnit: "barrels", UnitSize: 1, Multiplier: 1}
	days := in.Days(1, 12)
	days[0].Quality.Silence = 20 * time.Minute
	for _, day := range days[2:7] {
		day.Findings = finding.List{finding.New("leak", finding.Note, "a drip").MendedBy("--plug")}
	}
	days[4].Findings = finding.List{finding.New("leak", finding.Serious, "a flood").MendedBy("--plug")}

	fit := mustFit(t, days, withRidge(0))
	leak := findingOf(t, fit, "leak")
	if fit.Traits != in.Traits || len(fit.Findings) != 2 || !fit.Findings.Has(holeInDay) {
		t.Errorf("got %+v and %v", fit.Traits, fit.Findings)
	}
	if leak.Severity != finding.Serious || !slices.Equal(leak.Flags, []string{"--plug"}) {
		t.Errorf("got %+v", leak)
	}
	warns(t, fit, "5 days (2016-01-06, 2016-01-07, 2016-01-08, and 2 more)", "2016-01-08: a flood")
}

func TestAFailedFitNamesReversedFlags(t *testing.T) {
	for swapped, want := range map[bool]string{false: "--swap-aggressor", true: "--swap-aggressor=false"} {
		days := dayWithBins(bin(1, 0, 0, 5), bin(2, 0, 0, 5))
		days[0].Quality.FlagsContradicting = 120
		s := defaults()
		s.AggressorSwapped = swapped
		_, err := Fit(days, s)
		failure, ok := errors.AsType[*finding.Error](err)
		if !ok || !errors.Is(err, ErrTooLittleData) || !strings.Contains(err.Error(), "--swap-aggressor") {
			t.Fatalf("got %v", err)
		}
		if got := failure.Findings[0].Flags; !slices.Equal(got, []string{want}) {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestStoredWarningsGetTheirCodesBack(t *testing.T) {
	days := small(2*time.Hour, 2).Days(1, 1)
	q := &days[0].Quality
	q.UnexplainedChanges, q.RepeatedIDs, q.CrossedBooks, q.Pauses = 1, q.Rows, q.Rows, 1
	q.FirstRow, q.LastRow, q.Silence = q.FirstRow+20*time.Minute, q.LastRow-20*time.Minute, 20*time.Minute
	fit := mustFit(t, days, withRidge(10))
	want := fit.Findings
	fit.Findings = nil

	path := filepath.Join(t.TempDir(), "params.json")
	content, err := json.Marshal(params.New([]params.Instrument{fit}, nil))
	if err := errors.Join(err, os.WriteFile(path, content, 0o666)); err != nil {
		t.Fatal(err)
	}
	loaded, err := params.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	got := loaded.Instruments[0].Findings
	same := func(a, b finding.Finding) bool { return a.Code == b.Code && a.Severity == b.Severity }
	if len(want) < 10 || !slices.EqualFunc(got, want, same) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEveryCodeIsInTheManual(t *testing.T) {
	source, sourceErr := os.ReadFile("codes.go")
	manual, manualErr := os.ReadFile("../docs/trust.md")
	codes := regexp.MustCompile(`finding\.Code = "(.+)"`).FindAllSubmatch(source, -1)
	if err := errors.Join(sourceErr, manualErr); err != nil || len(codes) == 0 {
		t.Fatalf("%d codes, error %v", len(codes), err)
	}
	for _, code := range codes {
		if !strings.Contains(string(manual), "`"+string(code[1])+"`") {
			t.Errorf("docs/trust.md lacks %s", code[1])
		}
	}
}
