package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"passiveimpact/finding"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/page/pagetest"
	"passiveimpact/params"
	"passiveimpact/replay"
)

func headlinesOf(lead *page.Lead) (all []string) {
	for _, h := range lead.Headlines {
		all = append(all, h.Value+" | "+h.Note)
	}
	return all
}

func expectLines(t *testing.T, what string, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestAPlanLeadsWithItsCostItsSavingAndHowSure(t *testing.T) {
	lead := planLead(madeUpPlan("A"))
	expectLines(t, "headlines", headlinesOf(&lead),
		"30.00 USD | 3.00 bps, with 80% filled by quotes",
		"10.00 USD | 25% less than joining the touch with 500 shares",
		"A clear saving | 95% interval: 5.00 to 15.00 USD",
		"130.00 USD | and one under -70.00, as the price moves meanwhile")
	expectLines(t, "bars", []string{fmt.Sprint(lead.Bars.Rows)},
		"[{adaptive plan 30.00 [10 20 0]} {fixed plan 50.00 [30 20 0]} {best simple policy 40.00 [20 20 0]}]")
}

func TestADearerPlanSaysWhatItPaysFor(t *testing.T) {
	p := madeUpPlan("A")
	p.Order.Urgency, p.Adaptive.SavingTicks = "high", around(-1, 0.5)
	const why = "At high urgency, the plan pays more than the best simple policy in order to run less risk."
	if !slices.Contains(planAnswer(p), why) || !slices.Contains(planLead(p).Sentences, why) {
		t.Errorf("the answer is %q, and the page says %q", planAnswer(p), planLead(p).Sentences)
	}
}

func TestABacktestSaysWhatItsLimitLeftUndone(t *testing.T) {
	b := madeUpBacktest("A")
	b.Settings.Limit, b.Policies[2].UnfilledShare = new(99.5), 0.25
	const undone = "The limit of 99.5 left 25% undone, which is priced as a market order at the end."
	if !slices.Contains(b.answer(), undone) || !slices.Contains(b.pageLead().Sentences, undone) {
		t.Errorf("the answer is %q, and the page says %q", b.answer(), b.pageLead().Sentences)
	}
}

func TestASavingIsNoSurerThanItsInterval(t *testing.T) {
	for _, c := range []struct {
		ticks          replay.Estimate
		verdict, words string
	}{
		{around(1, 0.5), "a clear saving", "It saves 10.00, or 25%, on X. The saving is clear: its 95% interval is 5.00 to 15.00."},
		{around(1, 1.5), "may be chance", "It saves 10.00, or 25%, on X. The saving may be chance: its 95% interval is -5.00 to 25.00."},
		{around(-1, 0.5), "a clear loss", "It costs 10.00 more than X. The loss is clear: its 95% interval is 5.00 to 15.00."},
		{replay.Estimate{Mean: 5}, "too few orders", "It saves 50.00 on X. There are too few orders to say how sure that is."},
	} {
		s := saving{c.ticks, 4}
		verdict, _ := s.verdict()
		expectLines(t, c.verdict, []string{verdict, strings.Join(s.words("It", "X", purse{perTick: 10}), " ")}, c.verdict, c.words)
	}
}

func TestACostIsExplainedByItsParts(t *testing.T) {
	money := purse{perTick: 10}
	expectLines(t, "parts",
		[]string{costParts{1, 0, 0}.words(money), costParts{-1, 2, 0.5}.words(money), costParts{-1, 0, -0.5}.words(money)},
		"",
		"That is 20.00 for its own impact on the price and 5.00 in fees, less 10.00 gained on the mid.",
		"That is a gain: 10.00 gained on the mid and 5.00 in rebates.")
}

func TestAForecastAndItsReplayAreOnTheSameTerms(t *testing.T) {
	for _, c := range []struct {
		name   string
		policy int
		change func(*Backtest, *PolicyResult)
		want   *float64
	}{
		{"with own impact in both", 2, func(*Backtest, *PolicyResult) {}, new(3.25)},
		{"with the replay's fees", 2, func(b *Backtest, p *PolicyResult) { b.Settings.Taker, p.TotalTicks = 0.01, new(4.0) }, new(3.75)},
		{"with own impact in neither", 2, func(_ *Backtest, p *PolicyResult) { p.ImpactTicks = nil }, new(1.0)},
		{"with own impact in the replay alone", 2, func(_ *Backtest, p *PolicyResult) { p.Forecast.ImpactTicks = nil }, nil},
		{"the paper's, which holds its own", 0, func(*Backtest, *PolicyResult) {}, new(-1.0)},
		{"the paper's, against a replay without", 0, func(_ *Backtest, p *PolicyResult) { p.ImpactTicks = nil }, nil},
	} {
		b := madeUpBacktest("A")
		c.change(b, &b.Policies[c.policy])
		if diff := cmp.Diff(c.want, b.forecastTicks(b.Policies[c.policy])); diff != "" {
			t.Errorf("%s: %s", c.name, diff)
		}
	}
	expectLines(t, "the answer", madeUpBacktest("A").answer()[1:2],
		"Mean cost: 35.00 USD (3.50 bps) under the adaptive plan, against a forecast of 32.50 USD.")
}

func TestAFindingStandsBesideWhatItConcerns(t *testing.T) {
	dir := t.TempDir()
	in := madeUp("A")
	in.Generated = true
	in.Note(finding.New("fit", finding.Serious, "k is poor"))
	saved(t, dir, documentOf(in))
	b := madeUpBacktest("A")
	b.Findings = b.Findings.With(finding.New("few-orders", finding.Caution, "few orders"))
	storeBacktest(t, dir, b)
	doubted := madeUpPlan("B")
	doubted.Findings = finding.List{finding.New("large-order", finding.Serious, "too large")}
	whole := madeUpBasket(madeUpPlan("A"), doubted)
	store(t, basketPath(dir, whole), whole)

	p := loaded(t, dir)
	leads := p.Parts[0].Summary
	expectLines(t, "the basket's", leads[0].Lead.Findings.Messages(), "the total counts 1 order with a serious finding: B")
	expectLines(t, "the backtest's", leads[1].Lead.Findings.Messages(), "few orders")
	var drawn strings.Builder
	if err := p.Write(&drawn); err != nil {
		t.Fatal(err)
	}
	landmarks := regexp.MustCompile(`<h2[^>]*>[^<]+|<h3>About[^<]+|too large|no price exists|k is poor`)
	var got []string
	for _, match := range landmarks.FindAllString(drawn.String(), -1) {
		got = append(got, match[strings.Index(match, ">")+1:])
	}
	expectLines(t, "the page", got, "Basket", "About single orders", "too large",
		"A backtest", "About the other policies", "no price exists",
		"The markets and the paper", "The paper&#39;s estimates", "Findings", "k is poor", "A")
}

func TestABasketsErrorsAddUp(t *testing.T) {
	lead := basketLead(madeUpBasket(madeUpPlan("A"), madeUpPlan("B")))
	expectLines(t, "headlines", headlinesOf(&lead)[:3],
		"60.00 USD | 3.00 bps",
		"20.00 USD | 25% less than each order's own best",
		"A clear saving | 95% interval: 10.00 to 30.00 USD")
	expectLines(t, "the first bar", []string{fmt.Sprint(lead.Bars.Rows[0])}, "{adaptive plan 60.00 [20 40 0]}")
}

func TestADeskThatBeatEveryPolicyIsToldSo(t *testing.T) {
	r := madeUpReview("A")
	r.Total.Alternatives[0].SavingBPS, r.Total.Alternatives[0].SavingMoney = around(-2, 1), -60
	lead := reviewLead(r)
	expectLines(t, "headlines", headlinesOf(&lead),
		"90.00 | 3.00 bps, against the mid at arrival",
		"60.00 more | 2.00 bps more, under twap",
		"Clear | 95% interval: 1.00 to 3.00 bps",
		"1.10 | 95% interval: 0.900 to 1.30")
}

func TestManyOrdersAreSummedUpAndListed(t *testing.T) {
	dir := t.TempDir()
	for n, savedTicks := range []float64{-2, 1, 2, 3} {
		b := madeUpBacktest(fmt.Sprint("S", n))
		b.Saving.Ticks, b.Saving.Cost = around(savedTicks, 1.5), madeUpPricing.Cost(savedTicks, 1000)
		b.DaysInFit = new(n / 3)
		storeBacktest(t, dir, b)
	}
	part := loaded(t, dir).Parts[0]
	overview := part.Summary[0].Lead
	expectLines(t, "the overview", append(headlinesOf(overview), overview.Sentences...),
		"3.50 bps | from 3.50 to 3.50 bps",
		"1.50 bps | from -2.00 to 3.00 bps",
		"Clear in 2 of 4 | and a clear loss in 1, by 95% intervals",
		"In 1 of them the fit had seen the replayed days, which flatters a plan.")
	if len(part.Summary) != 2 || len(part.Summary[1].Index) != 4 {
		t.Errorf("the summary has %d blocks, want the overview and a list of four", len(part.Summary))
	}
	if lead := part.Sections[3].Blocks()[0].Lead; lead == nil || !strings.Contains(lead.Title, "S3") {
		t.Errorf("a section opens with %v, and not with its own conclusion", lead)
	}
}

// Every name that a user can give is awkward here.
func TestOrdersInABrowser(t *testing.T) {
	dir := t.TempDir()
	b := madeUpBacktest(awkward)
	b.Settings.Currency = awkward
	storeBacktest(t, dir, b)
	whole, horizons, reviewed := madeUpBasket(madeUpPlan(awkward)), madeUpHorizons(awkward), madeUpReview(awkward)
	store(t, basketPath(dir, whole), whole)
	store(t, basketPath(dir, horizons), horizons)
	store(t, reviewPath(dir, reviewed), reviewed)
	doc := &params.Document{}
	groups, unread := loadOrders(dir, doc, page.Names{})
	// A stored plan needs a learnt policy, so this one skips the disk. Its quotes earn, to draw a gain.
	p := madeUpPlan(awkward)
	p.Adaptive.Forecast = madeUpWay("adaptive", -1, 4).Forecast
	groups = slices.Insert(groups, 0, orderGroup{"plan", []storedOrder{planOrder(p, doc, page.Names{})}})
	tab := pagetest.Open(t, written(t, newPage(doc, nil, groups, nil, unread)))

	expectLines(t, "the opening figures", visible(tab, ".lead .value")[:3], "30.00 USD", "10.00 USD", "A clear saving")
	expectLines(t, "serious findings in the conclusions", visible(tab, ".lead .alert.cause"), []string{}...)
	text := pagetest.Eval[string](tab, "document.body.innerText")
	for _, want := range []string{
		"Sell 1,000 shares of " + awkward, "35.00 " + awkward, "Cost by " + awkward, "1 min (in doubt)", "it is most of the market",
		"Cost by symbol", "Cost by side", "Cost by day", "The dearest orders", "Real against replayed fills",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if bad := regexp.MustCompile(`NaN|\bInf\b|%!|<nil>|ZgotmplZ`).FindString(text); bad != "" {
		t.Errorf("%s shows through", bad)
	}
	if n := pagetest.Eval[int](tab, "document.images.length"); n > 0 {
		t.Error("a name became markup")
	}
	// The bars run from -1 to 5 ticks. The first has its gain to the left of 0, and its impact to the right.
	const sixths = `[...document.querySelector(".track").children].flatMap((part) => {
		const track = part.parentNode.getBoundingClientRect(), box = part.getBoundingClientRect();
		return [box.left, box.right].map((x) => Math.round(6 * (x - track.left) / track.width));
	}).join(" ")`
	expectLines(t, "the first bar", []string{pagetest.Eval[string](tab, sixths)}, "0 1 1 5 1 1")
	tab.CheckCharts(12)
	tab.Resize(390, 844)
	tab.CheckCharts(12)
}
