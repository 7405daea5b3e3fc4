package handoff

import "testing"

func BenchmarkFinishingAlpha(b *testing.B) {
	problem, err := Order{Inventory: new(1000), Overrides: Overrides{Rho: new(0.01)}}.Problem()
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		alpha, _ := finishingAlpha(b.Context(), problem.model)
		b.ReportMetric(alpha, "alpha")
	}
}
