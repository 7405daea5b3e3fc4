// Package pagetest opens a page in headless Chromium, for tests.
package pagetest

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// Tab is an open page.
type Tab struct {
	t   testing.TB
	ctx context.Context

	mu     sync.Mutex
	faults []string
}

// Open loads a local file, or skips the test if there is no browser. The test fails if the page
// writes to the console, throws, or asks for anything but itself.
func Open(t testing.TB, path string) *Tab {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	// Chromium's sandbox cannot start as root, which is how tests run in a container.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser(t)), chromedp.NoSandbox)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	tab := &Tab{t: t, ctx: ctx}
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	tab.check(chromedp.Listen(ctx, func(event any) { tab.observe(event, address) }))
	tab.check(chromedp.Do(ctx, chromedp.EmulateViewport(1280, 900), chromedp.Navigate(address)))
	t.Cleanup(func() {
		tab.mu.Lock()
		defer tab.mu.Unlock()
		for _, fault := range tab.faults {
			t.Error(fault)
		}
	})
	return tab
}

func browser(t testing.TB) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("Chromium is not installed")
	return ""
}

func (tab *Tab) observe(event any, address string) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if e.Request.URL != address && e.Request.URL != "data:," {
			tab.faults = append(tab.faults, "the page asked for "+e.Request.URL)
		}
	case *log.EventEntryAdded:
		tab.faults = append(tab.faults, "the browser logged: "+e.Entry.Text)
	case *runtime.EventExceptionThrown:
		thrown := e.ExceptionDetails
		tab.faults = append(tab.faults, fmt.Sprintf("the page threw: %s %+v", thrown.Text, thrown.Exception))
	case *runtime.EventConsoleAPICalled:
		tab.faults = append(tab.faults, fmt.Sprint("the page called console.", e.Type))
	}
}

func (tab *Tab) check(err error) {
	tab.t.Helper()
	if err != nil {
		tab.t.Fatal(err)
	}
}

// Eval returns the value of a JavaScript expression, once it has settled if it is a promise.
func Eval[T any](tab *Tab, expression string) T {
	tab.t.Helper()
	value, err := chromedp.Run(tab.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	tab.check(err)
	return value
}

// Await waits until a JavaScript condition holds.
func (tab *Tab) Await(condition string) {
	tab.t.Helper()
	deadline := time.Now().Add(30 * time.Second)
	for !Eval[bool](tab, "Boolean("+condition+")") {
		if time.Now().After(deadline) {
			tab.t.Fatalf("the page never met %s", condition)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// Resize sets the size of the window, in CSS pixels.
func (tab *Tab) Resize(width, height int64) {
	tab.t.Helper()
	tab.check(chromedp.Do(tab.ctx, chromedp.EmulateViewport(width, height)))
}

// Emulate sets the medium, "screen" or "print", and the system's colour scheme, "light" or "dark".
func (tab *Tab) Emulate(medium, scheme string) {
	tab.t.Helper()
	_, err := chromedp.Call(tab.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Media: medium, Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	tab.check(err)
}

// chartFaults lists the charts that are too small or have text that is cut off, tiny or faint.
const chartFaults = `(() => {
	const luminance = (colour) => colour.match(/[\d.]+/g).slice(0, 3).map((v) => (v / 255) ** 2.2)
		.reduce((sum, v, i) => sum + v * [0.2126, 0.7152, 0.0722][i], 0.05);
	const shown = (svg) => getComputedStyle(svg).display !== "none";
	return [...document.querySelectorAll("figure svg")].filter(shown).flatMap((svg) => {
		const frame = svg.getBoundingClientRect(), name = svg.ariaLabel, faults = [];
		const paper = luminance(getComputedStyle(svg.closest("figure")).backgroundColor);
		if (frame.width < 200 || frame.height < 120 || !svg.querySelector("text"))
			faults.push(name + " is not visible");
		for (const text of svg.querySelectorAll("text")) {
			const box = text.getBoundingClientRect(), ink = luminance(getComputedStyle(text).fill);
			if (box.left < frame.left - 1 || box.right > frame.right + 1 ||
				box.top < frame.top - 1 || box.bottom > frame.bottom + 1)
				faults.push(name + " cuts off " + text.textContent);
			const pixels = text.getAttribute("font-size") * frame.width / svg.viewBox.baseVal.width;
			if (pixels < 10) faults.push(name + " has text of " + pixels.toFixed(1) + " pixels");
			if (Math.max(ink / paper, paper / ink) < 4.5) faults.push(name + " has faint text");
		}
		return faults;
	});
})()`

// CheckCharts requires at least the given number of charts, each legible in both themes.
// If $SCREENSHOTS names a folder, it saves pictures of the page there for a person to look at.
func (tab *Tab) CheckCharts(least int) {
	tab.t.Helper()
	if n := Eval[int](tab, `document.querySelectorAll("figure svg:not(.narrow)").length`); n < least {
		tab.t.Errorf("the page has %d charts, want at least %d", n, least)
	}
	width := Eval[int](tab, "innerWidth")
	for _, scheme := range []string{"light", "dark"} {
		tab.Emulate("screen", scheme)
		for _, fault := range Eval[[]string](tab, chartFaults) {
			tab.t.Errorf("%s: %s", scheme, fault)
		}
		tab.keep(fmt.Sprintf("%s-%d.png", scheme, width), chromedp.FullScreenshot(100))
	}
	if Eval[bool](tab, "document.documentElement.scrollWidth > innerWidth") {
		tab.t.Error("the page is wider than the window")
	}
	tab.Emulate("", "dark")
	tab.keep("print.pdf", chromedp.PrintToPDF(chromedp.PDFPaper(chromedp.PaperA4)))
}

func (tab *Tab) keep(name string, picture chromedp.Action[[]byte]) {
	if dir := os.Getenv("SCREENSHOTS"); dir != "" {
		data, err := chromedp.Run(tab.ctx, picture)
		tab.check(err)
		tab.check(os.WriteFile(filepath.Join(dir, strings.ReplaceAll(tab.t.Name(), "/", "-")+"-"+name), data, 0o666))
	}
}
