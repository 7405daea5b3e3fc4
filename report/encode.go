package report

import (
	"fmt"
	"io"
	"reflect"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"passiveimpact/internal/render/table"
	"passiveimpact/internal/version"
	"passiveimpact/params"
)

func writeParquet[Row any](w io.Writer, rows []Row) error {
	return parquet.Write(w, rows,
		parquet.Compression(&parquet.Snappy),
		parquet.CreatedBy("calibrate", version.Release, ""),
		parquet.KeyValueMetadata("schema_version", strconv.Itoa(params.SchemaVersion)))
}

// writeCSV takes its columns from Row's parquet tags, so that the two formats cannot differ.
func writeCSV[Row any](w io.Writer, rows []Row) error {
	var t table.Table
	var fields [][]int
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Row]()) {
		if name, _, _ := strings.Cut(field.Tag.Get("parquet"), ","); name != "" {
			t.Columns = append(t.Columns, table.Column{Name: name})
			fields = append(fields, field.Index)
		}
	}
	for _, row := range rows {
		value := reflect.ValueOf(row)
		cells := make([]table.Cell, len(fields))
		for i, field := range fields {
			cells[i] = cellOf(reflect.Indirect(value.FieldByIndex(field)))
		}
		t.Rows = append(t.Rows, cells)
	}
	return table.Write(w, table.CSV, t)
}

func cellOf(v reflect.Value) table.Cell {
	switch {
	case !v.IsValid():
		return table.Optional(nil)
	case v.CanFloat():
		return table.Number(v.Float())
	case v.CanInt():
		return table.Int(v.Int())
	}
	return table.Text(fmt.Sprint(v))
}
