package report

import (
	"fmt"
	"io"
	"math"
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

func writeCSV[Row any](w io.Writer, rows []Row) error { return csvAppender[Row](w)(rows) }

// csvAppender returns a function that writes rows, the first time under their header.
// It takes its columns from Row's parquet tags, so that the two formats cannot differ.
func csvAppender[Row any](w io.Writer) func([]Row) error {
	var names []string
	var fields [][]int
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Row]()) {
		if name, _, _ := strings.Cut(field.Tag.Get("parquet"), ","); name != "" {
			names = append(names, name)
			fields = append(fields, field.Index)
		}
	}
	out := table.NewCSVWriter(w, names)
	return func(rows []Row) error {
		for n := range rows {
			row := reflect.ValueOf(&rows[n]).Elem()
			for _, field := range fields {
				addCell(out, reflect.Indirect(row.FieldByIndex(field)))
			}
		}
		return out.Flush()
	}
}

func addCell(out *table.CSVWriter, v reflect.Value) {
	switch {
	case !v.IsValid():
		out.Number(math.NaN())
	case v.CanFloat():
		out.Number(v.Float())
	case v.CanInt():
		out.Number(float64(v.Int()))
	case v.Kind() == reflect.String:
		out.Text(v.String())
	case v.Kind() == reflect.Bool:
		out.Text(strconv.FormatBool(v.Bool()))
	default:
		out.Text(fmt.Sprint(v))
	}
}
