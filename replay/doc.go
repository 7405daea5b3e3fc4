// Package replay stands quotes of our own in a day's real order flow, and says what they would have got.
// A Prober keeps one at each depth during a calibration, and a Backtester works whole orders under some policies.
// Both are sinks of events, and share one set of rules for a quote's place in the queue and its fills.
//
// A replay cannot know how the market would have answered. Our quote is in no book and no mid, and our trades take
// nothing from the files, so own impact is missing. It sees one venue, and no hidden queue.
//
// The code is written for a sale. A purchase is its mirror image, with every price negated.
package replay
