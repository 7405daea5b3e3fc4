package report

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"passiveimpact/params"
	"passiveimpact/plan"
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
				if name, _, _ := strings.Cut(field.Tag.Get(tag), ","); name != "" && name != "-" && !strings.Contains(string(manual), "`"+name+"`") {
					t.Errorf("docs/outputs.md does not describe %s of %s", name, typ)
				}
				check(field.Type, tag)
			}
		}
	}
	for _, document := range []any{params.Document{}, plan.Plan{}, Backtests{}} {
		check(reflect.TypeOf(document), "json")
	}
	for _, row := range []any{paramRow{}, periodRow{}, binRow{}, levelRow{}, probeRow{}, planRow{}, summaryRow{}, orderRow{}, fillRow{}} {
		check(reflect.TypeOf(row), "parquet")
	}
}
