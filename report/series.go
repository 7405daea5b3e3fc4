package report

import (
	"passiveimpact/internal/render/chart"
)

func zeroLine() chart.Series {
	return chart.Series{Mark: chart.Horizontal, Ink: chart.Muted, Y: []float64{0}, Thin: true}
}

// dottedLine is a line with a dot at each point.
func dottedLine(label string, ink chart.Ink, x, y []float64) []chart.Series {
	return []chart.Series{{Label: label, Ink: ink, X: x, Y: y}, {Mark: chart.Dots, Ink: ink, X: x, Y: y}}
}
