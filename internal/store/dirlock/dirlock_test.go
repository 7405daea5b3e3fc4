package dirlock

import (
	"context"
	"errors"
	"testing"
)

func TestSecondHolderWaits(t *testing.T) {
	dir := t.TempDir()
	unlock, err := Lock(t.Context(), dir, func() { t.Error("the first holder waited") })
	if err != nil {
		t.Fatal(err)
	}
	ctx, giveUp := context.WithCancel(t.Context())
	if _, err := Lock(ctx, dir, giveUp); !errors.Is(err, context.Canceled) {
		t.Fatalf("locking a held folder gave %v, want it to wait until cancelled", err)
	}
	second, err := Lock(t.Context(), dir, unlock)
	if err != nil {
		t.Fatalf("after the release: %v", err)
	}
	second()
}
