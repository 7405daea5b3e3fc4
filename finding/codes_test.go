package finding

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
)

// declared finds a code in the source: as a typed constant, as a field, or as the argument before a severity or its flags.
var declared = regexp.MustCompile(`(?:finding\.Code\s*=|\bCode:|(?:finding\.New|\bnote|\.warn|\.advise)\()\s*"([a-z]+(?:-[a-z]+)*)"`)

func TestTheManualListsEveryCode(t *testing.T) {
	manual, err := os.ReadFile("../docs/trust.md")
	if err != nil {
		t.Fatal(err)
	}
	module := os.DirFS("..")
	codes := 0
	err = fs.WalkDir(module, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(module, path)
		for _, match := range declared.FindAllSubmatch(source, -1) {
			codes++
			if !strings.Contains(string(manual), "`"+string(match[1])+"`") {
				t.Errorf("%s gives the finding %s, which docs/trust.md does not list", path, match[1])
			}
		}
		return err
	})
	if err != nil || codes < 100 {
		t.Errorf("found %d codes: %v", codes, err)
	}
}
