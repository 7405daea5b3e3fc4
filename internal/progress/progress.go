// Package progress lets long computations say how they are getting on, to a listener that their context carries.
package progress

import "context"

// A Listener is given the stage that is under way, such as "solving, pass 2", and the share of it that is done.
type Listener func(stage string, share float64)

type key struct{}

// With returns a context under which work reports to a listener.
func With(ctx context.Context, listener Listener) context.Context {
	return context.WithValue(ctx, key{}, listener)
}

// Within returns a context whose stages are named as those of one part of the work.
func Within(ctx context.Context, part string) context.Context {
	return With(ctx, func(stage string, share float64) { Report(ctx, part+", "+stage, share) })
}

// Report tells the listener of ctx, if it has one.
func Report(ctx context.Context, stage string, share float64) {
	if listener, _ := ctx.Value(key{}).(Listener); listener != nil {
		listener(stage, share)
	}
}
