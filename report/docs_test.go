package report

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"passiveimpact/params"
)

func TestTheManualNamesEveryFieldAndColumn(t *testing.T) {
	manual, err := os.ReadFile("../docs/outputs.md")
	if err != nil {
		t.Fatal(err)
	}
	var check func(reflect.Type, string)
	check = func(typ reflect.Type, tag string) {
		switch typ.Kind() {
		case reflect.Pointer, reflect.Slice:
			check(typ.Elem(), tag)
		case reflect.Struct:
			for field := range typ.Fields() {
				if name, _, _ := strings.Cut(field.Tag.Get(tag), ","); name != "" && !strings.Contains(string(manual), "`"+name+"`") {
					t.Errorf("docs/outputs.md does not describe %s of %s", name, typ)
				}
				check(field.Type, tag)
			}
		}
	}
	check(reflect.TypeFor[params.Document](), "json")
	for _, row := range []any{paramRow{}, periodRow{}, binRow{}, levelRow{}, probeRow{}} {
		check(reflect.TypeOf(row), "parquet")
	}
}
