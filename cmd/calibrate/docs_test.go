package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"passiveimpact/internal/cli/console"
)

var fence = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```$")

// manual returns each page's text by its path.
func manual(t *testing.T) map[string]string {
	paths, _ := filepath.Glob("../../docs/*.md")
	pages := map[string]string{}
	for _, path := range append(paths, "../../README.md") {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = strings.ReplaceAll(string(content), "\r", "")
	}
	return pages
}

// TestManualRuns follows each page in an empty folder. It runs sh blocks, saves toml blocks under the name in their
// first line, and finds output blocks in what has been printed. Commands in text blocks need only be well formed.
func TestManualRuns(t *testing.T) {
	for path, page := range manual(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			dir, printed := t.TempDir(), ""
			for _, block := range fence.FindAllStringSubmatch(page, -1) {
				switch body := block[2]; block[1] {
				case "sh":
					printed += runBlock(t, dir, body)
				case "toml":
					if err := os.WriteFile(filepath.Join(dir, strings.Fields(body)[1]), []byte(body), 0o666); err != nil {
						t.Fatal(err)
					}
				case "output":
					// Other processors round differently, and so generate another market.
					if runtime.GOARCH == "amd64" && !strings.Contains(printed, body) {
						t.Errorf("the page shows\n%s\nand the commands print\n%s", body, printed)
					}
				case "text":
					checkCommands(t, body)
				}
			}
		})
	}
}

func runBlock(t *testing.T, dir, script string) string {
	// This test is what "make test" runs, and the command on the PATH is what "go run" would build.
	shell := exec.Command("sh", "-ec", strings.NewReplacer("go run ./cmd/calibrate", "calibrate", "make test", "").Replace(script))
	shell.Dir = dir
	out, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	return string(out)
}

func quietRoot() *cobra.Command {
	return newRootCommand(&app{stdout: io.Discard, log: console.New(io.Discard)})
}

// checkCommands requires that each line that starts with calibrate names a command and its flags.
func checkCommands(t *testing.T, lines string) {
	for line := range strings.Lines(lines) {
		if words := strings.Fields(line); len(words) > 0 && words[0] == "calibrate" {
			cmd, args, err := quietRoot().Find(words[1:])
			if err == nil {
				err = cmd.ParseFlags(args)
			}
			if err == nil {
				err = cmd.ValidateArgs(cmd.Flags().Args())
			}
			if err != nil {
				t.Errorf("%s: %v", strings.TrimSpace(line), err)
			}
		}
	}
}

func TestEveryCommandHasExamples(t *testing.T) {
	for commands := []*cobra.Command{quietRoot()}; len(commands) > 0; commands = commands[1:] {
		cmd := commands[0]
		if !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		checkCommands(t, cmd.Example)
		commands = append(commands, cmd.Commands()...)
	}
}

func TestManualLinksLeadSomewhere(t *testing.T) {
	link, heading, punctuation := regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`), regexp.MustCompile(`(?m)^#+ (.*)$`), regexp.MustCompile(`[^\w -]`)
	for path, page := range manual(t) {
		for _, parts := range link.FindAllStringSubmatch(page, -1) {
			target := path
			if parts[1] != "" {
				target = filepath.Join(filepath.Dir(path), parts[1])
			}
			content, err := os.ReadFile(target)
			anchors := []string{""}
			for _, title := range heading.FindAllStringSubmatch(string(content), -1) {
				anchors = append(anchors, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
			}
			if err != nil || !slices.Contains(anchors, parts[2]) {
				t.Errorf("%s: %s leads nowhere", path, parts[0])
			}
		}
	}
}
