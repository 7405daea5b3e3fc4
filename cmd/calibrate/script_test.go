package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this test binary on the PATH as calibrate, so that tests can run the real command.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"calibrate": main})
}

// sharedDir returns the folder of real data and reference answers beside the checkout, or "" if it is absent.
func sharedDir() string {
	dir, err := filepath.Abs("../../../shared")
	if err != nil {
		return ""
	}
	if _, err := os.Stat(filepath.Join(dir, "check")); err != nil {
		return ""
	}
	return dir
}

// TestScripts runs testdata/script. In a script, $SHARED is the shared folder and [shared] tests for it;
// $STORED holds the files of each released format; "status N ARGS..." runs calibrate and requires that exit status.
func TestScripts(t *testing.T) {
	stored, err := filepath.Abs("testdata")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("SHARED", sharedDir())
			env.Setenv("STORED", stored)
			return nil
		},
		Condition: scriptCondition,
		Cmds:      map[string]func(*testscript.TestScript, bool, []string){"status": scriptStatus},
	})
}
