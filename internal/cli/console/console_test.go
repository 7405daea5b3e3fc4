package console

import (
	"bytes"
	"encoding/json"
	"testing"
	"time"
)

func TestPlainLinesCarryNoControlCodes(t *testing.T) {
	var out bytes.Buffer
	New(&out).Warnf("cannot read %s", "a\x1b[2Jb")
	if got, want := out.String(), "warning: cannot read a\ufffd[2Jb\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestJSONIsOneObjectALine(t *testing.T) {
	var out bytes.Buffer
	c := New(&out)
	c.UseJSON()
	c.Errorf("two\nlines")
	var got struct{ Level, Msg string }
	if err := json.Unmarshal(out.Bytes(), &got); err != nil || bytes.Count(out.Bytes(), []byte("\n")) != 1 {
		t.Fatalf("%q: %v", out.String(), err)
	}
	if got.Level != "ERROR" || got.Msg != "two\nlines" {
		t.Errorf("got %+v", got)
	}
}

func TestStatusGivesBytesAndTimeLeft(t *testing.T) {
	if got, want := status(500e6, 2e9, 30*time.Second), "500.0 MB of 2.0 GB, 1m30s left"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := status(0, 999, time.Second), "0 B of 999 B"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
