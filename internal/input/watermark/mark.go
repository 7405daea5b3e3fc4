// Package watermark holds the signs by which generated market data is told from real data.
package watermark

// FirstOrderID is the order id in the first row of every generated LOBSTER day. Real ids start small each morning.
// The sign is in the content so that it survives copying, renaming and archiving.
const FirstOrderID = 31415926535
