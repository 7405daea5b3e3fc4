package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestReferenceAnswers compares the command with answers that separate programs computed, where they are at hand.
func TestReferenceAnswers(t *testing.T) {
	if sharedDir() == "" {
		t.Skip("there is no ../shared beside the checkout")
	}
	binary, err := exec.LookPath("calibrate")
	if err != nil {
		t.Fatal(err)
	}
	for _, group := range strings.Fields("lobster fx solve simulate backtest rules plan ticks advice inputs store feeds") {
		t.Run(group, func(t *testing.T) {
			t.Parallel()
			out, err := exec.Command("python3", filepath.Join(sharedDir(), "check"), binary, group).CombinedOutput()
			if err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}
