package console

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestWorkIsSilentAtFirstAndThenSaysWhereItIs(t *testing.T) {
	for length, want := range map[time.Duration]string{
		900 * time.Millisecond: "",
		7 * time.Second:        "solving: 25% (1s so far)\nsolving: 25% (6s so far)\n",
	} {
		synctest.Test(t, func(t *testing.T) {
			var out strings.Builder
			work := New(&out).Work()
			work.Set("solving", 0.25)
			time.Sleep(length)
			work.Stop()
			if out.String() != want {
				t.Errorf("after %s it wrote %q, want %q", length, out.String(), want)
			}
		})
	}
}
