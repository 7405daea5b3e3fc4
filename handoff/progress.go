package handoff

import (
	"context"

	"passiveimpact/internal/progress"
)

// WithProgress returns a context under which solving and simulating, here and in packages solver and simulate, call
// report with the stage that is under way and the share of it that is done. Calls are frequent, and one at a time.
func WithProgress(ctx context.Context, report func(stage string, share float64)) context.Context {
	return progress.With(ctx, report)
}
