package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/dev/sample"
	"passiveimpact/internal/render/page"
	"passiveimpact/internal/render/page/pagetest"
	"passiveimpact/params"
	"passiveimpact/solver"
)

// busyNight has 24 instruments with a note each. Every fourth has a poor fit and the last ten old data;
// S013 has a break, and S007 is a day behind.
func busyNight(t *testing.T) *params.Document {
	in := fitted(t, sample.Stock(), "S", 3)
	in.Warnings, in.Findings = nil, nil
	doc := copies(in, 2*page.MostOpen)
	for n := range doc.Instruments {
		in := &doc.Instruments[n]
		in.Note(finding.New("ridge", finding.Note, "the penalty of number %d is large", n))
		if n >= 14 {
			in.Note(finding.New("stale", finding.Caution, "old data"))
		}
		if n%4 == 0 {
			in.Note(finding.New("fit", finding.Caution, "the fit of number %d is poor", n%12).MendedBy("--fit=poisson"))
		}
	}
	doc.Instruments[13].Note(finding.New("price-break", finding.Serious, "the price halved"))
	doc.Instruments[7].LastDay--
	doc.Instruments[2].K = nil
	doc.Instruments[5].K = new(1e-5)
	doc.Instruments[6].K = new(10.0)
	return doc
}

// visible returns the text of the elements that the reader can see, or scroll to.
func visible(tab *pagetest.Tab, selector string) []string {
	return pagetest.Eval[[]string](tab,
		fmt.Sprintf(`[...document.querySelectorAll(%q)].filter((e) => e.checkVisibility()).map((e) => e.textContent)`, selector))
}

func click(tab *pagetest.Tab, selector, text string) {
	pagetest.Eval[bool](tab,
		fmt.Sprintf(`[...document.querySelectorAll(%q)].find((e) => e.firstChild.textContent === %q).click(), true`, selector, text))
}

func typeFilter(tab *pagetest.Tab, query string) {
	pagetest.Eval[bool](tab, fmt.Sprintf(`{
		const box = document.getElementById("page-filter");
		box.value = %q;
		box.dispatchEvent(new Event("input"));
	}`, query))
}

const symbolCells = ".index td:first-child"

func TestALargePageInABrowser(t *testing.T) {
	_, path := pageOf(t, busyNight(t))
	tab := pagetest.Open(t, path)
	expect := func(what string, got []string, want ...string) {
		t.Helper()
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", what, got, want)
		}
	}
	expect("charts before any is asked for", visible(tab, ".section svg"))
	expect("findings", visible(tab, ".case > span:not(.remedy), .case i, .findings summary, .remedy code"),
		"the price halved.", "the fit of number 0 is poor.", "--fit=poisson",
		"4 more like it: S004, S008, S016, S020", "and 4 more", "old data.", "24 notes")

	for _, c := range []struct{ column, first, last string }{
		{"spread", "S023", "S000"}, {"spread", "S000", "S023"},
		{"k", "S005", "S002"}, {"k", "S006", "S002"}, // what is missing goes last either way
		{"symbol", "S000", "S023"}, {"last day", "S007", "S023"}, {"findings", "S013", "S011"},
	} {
		click(tab, ".index th", c.column)
		rows := visible(tab, symbolCells)
		expect("sorted by "+c.column, []string{rows[0], rows[len(rows)-1]}, c.first, c.last)
	}

	typeFilter(tab, "s013, 008")
	expect("filtered rows", visible(tab, symbolCells), "S013", "S008")
	expect("filtered sections", visible(tab, ".section h2"), "S008", "S013")
	expect("filtered findings", visible(tab, ".case a"), "S013", "S008", "S008", "S013")
	typeFilter(tab, "s022")
	expect("one of many with the same words", visible(tab, ".warning .case a, .warning .case > span"), "S022", "old data.")
	typeFilter(tab, "")
	if n := len(visible(tab, symbolCells)); n != 24 {
		t.Errorf("%d rows are back, want 24", n)
	}
	click(tab, ".index .tag", "1 serious")
	expect("behind a tag", visible(tab, ".case > span"), "the price halved.", "the penalty of number 13 is large.")

	click(tab, ".index a", "S013")
	tab.Await(`document.querySelector("#S013[open] svg")`)
	tab.CheckCharts(25)
	if n := strings.Count(pagetest.Eval[string](tab, "document.body.textContent"), "the price halved"); n != 1 {
		t.Errorf("a finding is on the page %d times", n)
	}
}

// saveOrder stores the quotes of the paper's order.
func saveOrder(t *testing.T, dir string) {
	t.Helper()
	policy, err := solver.Solve(t.Context(), solver.Baseline(), solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := NewQuotes(NewSolution(policy), policy, []float64{0}, nil).Save(dir, policy); err != nil {
		t.Fatal(err)
	}
}

func TestThePageOnAPhoneInABrowser(t *testing.T) {
	future := fitted(t, sample.Pair(), "A-LONG-SYMBOL-H4", 3)
	future.Market, future.Traits = book.Market("toy"), futures
	future.Note(finding.New("a", finding.Caution, "one"), finding.New("b", finding.Caution, "two"))
	dir, path := pageOf(t, documentOf(future))
	saveOrder(t, dir)
	if err := WritePage(dir); err != nil {
		t.Fatal(err)
	}
	tab := pagetest.Open(t, path)
	tab.Resize(390, 844)
	tab.CheckCharts(25)

	if got := visible(tab, "main > h2"); !slices.Equal(got, []string{"The paper's quotes", "The paper's estimates", "Findings"}) {
		t.Errorf("the page opens with %q", got)
	}
	const cutOff = `[...document.querySelectorAll(".index th")]
		.filter((th) => ["k", "last day"].includes(th.firstChild.textContent) || th.textContent === "costbps")
		.map((th) => th.getBoundingClientRect().right > th.closest(".scroll").getBoundingClientRect().right + 1)`
	if got := pagetest.Eval[[]bool](tab, cutOff); !slices.Equal(got, []bool{false, false, false}) {
		t.Errorf("of the cost, the last day and k, these are cut off: %v", got)
	}
	const leadsSomewhere = `[...document.querySelectorAll("nav a")].map((a) => document.getElementById(a.hash.slice(1)) !== null)`
	if got := pagetest.Eval[[]bool](tab, leadsSomewhere); len(got) != 5 || slices.Contains(got, false) {
		t.Errorf("the contents' links: %v, want five that work", got)
	}
	text := pagetest.Eval[string](tab, `document.getElementById("A_LONG_SYMBOL_H4").textContent`)
	for word, want := range map[string]bool{
		"Toy Feed": true, "contracts/s": true, "Chicago time": true, "shares": false, "million": false, "UTC": false,
	} {
		if strings.Contains(text, word) != want {
			t.Errorf("a future's section has %q: %t", word, !want)
		}
	}
}

func TestAFolderOfOrdersAloneGetsAPage(t *testing.T) {
	dir := t.TempDir()
	saveOrder(t, dir)
	if err := WritePage(dir); err != nil {
		t.Fatal(err)
	}
	html := folderContents(t, dir)[PageFile]
	if !strings.Contains(html, "s quotes<") || strings.Contains(html, "s estimates<") {
		t.Error("the page lacks its orders, or has estimates")
	}
}
