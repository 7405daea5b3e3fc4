package format

// The signs by which generated market data is told from real data. They are in the content, so that they survive
// copying, renaming and archiving.
const (
	// GeneratedOrderID is the order id in the first row of a generated day of orders. Real ids start small each morning.
	GeneratedOrderID = 31415926535
	// GeneratedDomain stands in the Domain column of every generated FX row, where real ones have "Market Price".
	GeneratedDomain = "Generated"
	// GeneratedColumn is the name of an empty column in every generated table of quotes or trades.
	GeneratedColumn = "generated"
)
