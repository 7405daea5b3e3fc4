// Apicheck fails unless every exported name of each release is still there, with its type.
// Run it from the project's root, which must have the releases in its git history.
package main

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
)

var releases = []string{"91a5efd", "f501ef7"}

func main() {
	log.SetFlags(0)
	today, err := apiOf(".")
	if err != nil {
		log.Fatal(err)
	}
	for _, commit := range releases {
		released, err := releasedAPI(commit)
		if err != nil {
			log.Fatalf("release %s: %v", commit, err)
		}
		if lost := released.lostIn(today); len(lost) > 0 {
			log.Fatalf("release %s had\n%s", commit, strings.Join(lost, "\n"))
		}
		fmt.Printf("all %d names of release %s stand\n", len(released), commit)
	}
}

// api gives the type of each exported name, field and method.
type api map[string]string

func (a api) lostIn(later api) (lost []string) {
	for _, name := range slices.Sorted(maps.Keys(a)) {
		// No caller can have written an internal type, so such a name need only be there.
		internal := strings.Contains(a[name], "/internal/")
		if later[name] == "" || later[name] != a[name] && !internal {
			lost = append(lost, fmt.Sprintf("%s as %s, which is now %q", name, a[name], later[name]))
		}
	}
	return lost
}

func releasedAPI(commit string) (api, error) {
	dir, err := os.MkdirTemp("", "apicheck")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	unpack := exec.Command("sh", "-ec", `git archive -o "$2/all.tar" "$1"; tar -xf "$2/all.tar" -C "$2"`, "sh", commit, dir)
	out, err := unpack.CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("%w: %sfetch the whole history", err, out)
	}
	return apiOf(dir)
}

func apiOf(dir string) (api, error) {
	list := exec.Command("go", "list", "-trimpath", "-pgo=off", "-export", "-deps",
		"-f", "{{.ImportPath}} {{.Name}} {{.Export}}", "./...")
	list.Dir = dir
	list.Stderr = os.Stderr
	listing, err := list.Output()
	if err != nil {
		return nil, err
	}
	exports := map[string]string{}
	var public []string
	for line := range strings.Lines(string(listing)) {
		cells := strings.Fields(line)
		if len(cells) < 3 {
			continue
		}
		exports[cells[0]] = cells[2]
		if strings.HasPrefix(cells[0], "passiveimpact/") && !strings.Contains(cells[0], "/internal/") && cells[1] != "main" {
			public = append(public, cells[0])
		}
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) }
	packages := importer.ForCompiler(token.NewFileSet(), "gc", open)
	names := api{}
	for _, path := range public {
		p, err := packages.Import(path)
		if err != nil {
			return nil, err
		}
		for _, name := range p.Scope().Names() {
			names.add(path+"."+name, p.Scope().Lookup(name))
		}
	}
	return names, nil
}

func (a api) add(name string, object types.Object) {
	if !object.Exported() {
		return
	}
	t := object.Type()
	if _, isType := object.(*types.TypeName); !isType {
		a[name] = describe(t)
		return
	}
	switch under := t.Underlying().(type) {
	case *types.Struct:
		a[name] = "struct"
		for field := range under.Fields() {
			a.add(name+"."+field.Name(), field)
		}
	default: // an interface may gain no method, which those who implement it would lack
		a[name] = describe(under)
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		a.add(name+"."+method.Obj().Name(), method.Obj())
	}
}

// describe writes a type without the names of parameters, which no caller depends on.
func describe(t types.Type) string {
	signature, isFunc := t.(*types.Signature)
	if !isFunc {
		return types.TypeString(t, nil)
	}
	list := func(tuple *types.Tuple) string {
		var each []string
		for v := range tuple.Variables() {
			each = append(each, describe(v.Type()))
		}
		return "(" + strings.Join(each, ", ") + ")"
	}
	text := "func" + list(signature.Params())
	if signature.Variadic() {
		text += "..."
	}
	return text + " " + list(signature.Results())
}
