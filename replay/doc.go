// Package replay works orders against a day's real order flow, or live. It has three parts:
//
//   - A MarketView is what a Policy may see: the book and the recent trades, as they were some latency ago.
//   - A Worker runs one order. It asks its policy when the clock says so, and gives instructions.
//   - A Matcher carries instructions out against the recorded flow: it holds the queues, and makes the fills.
//
// A Backtester joins all three. Live joins the first two, and leaves the fills to its caller. A Prober keeps a quote
// at each depth during a calibration, in the matcher's queues.
//
// A replay cannot know how the market would have answered. Our quote is in no book and no mid, and our trades take
// nothing from the files, so own impact is missing. It sees one venue, and no hidden queue.
//
// The code is written for a sale. A purchase is its mirror image, with every price negated. A product inside
// float64(...) is so written to forbid a fused multiply-add, which would round differently on other processors.
package replay
