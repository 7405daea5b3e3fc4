package watermark

// Domain stands in the Domain column of every generated FX row, where real ones have "Market Price".
const Domain = "Generated"
