package config

import (
	"testing"

	"github.com/spf13/pflag"
)

func TestWindows1252(t *testing.T) {
	for _, content := range []string{
		"# Z\xfcrich desk\nout = 'Zürich €'\n",
		"out = 'Z\xfcrich \x80' # \x93quoted\x94, \x81\n",
		"[solve] # caf\xe9\nout = 'Zürich €'\n#\xff",
	} {
		flags := pflag.NewFlagSet("solve", pflag.ContinueOnError)
		out := flags.String("out", "", "")
		file, err := Parse("f.toml", content, "solve", map[string]*pflag.FlagSet{"solve": flags})
		if err == nil {
			err = file.Apply(flags)
		}
		if err != nil || *out != "Zürich €" {
			t.Errorf("%q gives --out %q, error %v", content, *out, err)
		}
	}
}
