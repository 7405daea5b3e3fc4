package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"passiveimpact/book"
	"passiveimpact/finding"
	"passiveimpact/internal/render/table"
	"passiveimpact/internal/render/words"
	"passiveimpact/params"
)

// The values of validate's --by.
const (
	byDistance = "distance"
	byDay      = "day"
)

const validationSchemaVersion = 1

const validationLegend = "Volume error is the absolute error at each distance on each day, summed, " +
	"as a share of the realised volume. " +
	"Mid RMSE is the error of a bucket's mid change, given the same bucket's order flow. " +
	"The naive forecasts are the previous day's fill rate at each distance, and no change in the mid."

var (
	volumeColumns = []table.Column{{Name: "predicted"}, {Name: "realised"}, {Name: "naive"}}
	scoreColumns  = []table.Column{
		{Name: "volume_error", Heading: "volume error", Unit: "%"},
		{Name: "naive_volume_error", Heading: "naive", Unit: "%"},
		{Name: "mid_rmse", Heading: "mid RMSE", Unit: "ticks"},
		{Name: "naive_mid_rmse", Heading: "naive", Unit: "ticks"},
	}
)

// writeValidation prints instruments that all have a Validation.
func writeValidation(w io.Writer, instruments []params.Instrument, format table.Format, by string) error {
	switch format {
	case table.JSON:
		return writeValidationJSON(w, instruments)
	case table.CSV:
		return table.Write(w, format, validationRows(instruments))
	}
	var tables []table.Table
	for _, in := range instruments {
		tables = append(tables, validationDetail(in, by))
	}
	return table.Write(w, format, append(tables, validationSummary(instruments))...)
}

func writeValidationJSON(w io.Writer, instruments []params.Instrument) error {
	type entry struct {
		Symbol     string             `json:"symbol"`
		Market     book.Market        `json:"market"`
		Generated  bool               `json:"generated"`
		Settings   params.Settings    `json:"settings"`
		Validation *params.Validation `json:"validation"`
		Warnings   []string           `json:"warnings"`
		Findings   finding.List       `json:"findings"`
	}
	doc := struct {
		SchemaVersion int     `json:"schema_version"`
		Instruments   []entry `json:"instruments"`
	}{SchemaVersion: validationSchemaVersion}
	for _, in := range instruments {
		doc.Instruments = append(doc.Instruments, entry{
			Symbol: in.Symbol, Market: in.Market, Generated: in.Generated,
			Settings: in.Settings, Validation: in.Validation,
			Warnings: in.Findings.Messages(), Findings: in.Findings,
		})
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(doc)
}

// validationRows has a row for each instrument as a whole, each of its days and each distance.
// Errors are shares, as in JSON.
func validationRows(instruments []params.Instrument) table.Table {
	keys := []table.Column{
		{Name: "symbol"}, {Name: "market"}, {Name: "generated"}, {Name: "train_days"},
		{Name: "scope"}, {Name: "date"}, {Name: "distance"},
	}
	t := table.Table{Columns: slices.Concat(keys, volumeColumns, scoreColumns)}
	for _, in := range instruments {
		v := in.Validation
		add := func(scope, date string, distance *float64, volumes params.Volumes, score params.Score) {
			t.Rows = append(t.Rows, slices.Concat([]table.Cell{
				table.Text(in.Symbol), table.Text(string(in.Market)), table.Text(fmt.Sprint(in.Generated)),
				table.Int(v.TrainDays), table.Text(scope), table.Text(date), table.Optional(distance),
			}, volumeCells(volumes), scoreCells(score, 1)))
		}
		add("all", "", nil, v.Volumes, v.Score)
		for _, day := range v.Days {
			add(byDay, day.Date.String(), nil, day.Volumes, day.Score)
		}
		for _, bin := range v.Bins {
			add(byDistance, "", &bin.DistanceTicks, bin.Volumes, params.Score{})
		}
	}
	return t
}

func validationSummary(instruments []params.Instrument) table.Table {
	keys := []table.Column{{Name: "symbol"}, {Name: "fitted on", Unit: "days"}, {Name: "predicted", Unit: "days"}}
	t := table.Table{
		Title:   "Out-of-sample errors" + generatedMark(instruments[0]),
		Columns: slices.Concat(keys, scoreColumns),
		Notes:   []string{validationLegend},
	}
	for _, in := range instruments {
		v := in.Validation
		row := []table.Cell{table.Text(in.Symbol), table.Int(v.TrainDays), table.Int(len(v.Days))}
		t.Rows = append(t.Rows, append(row, scoreCells(v.Score, 100)...))
	}
	return t
}

func validationDetail(in params.Instrument, by string) table.Table {
	v, volumes := in.Validation, slices.Clone(volumeColumns)
	for c := range volumes {
		volumes[c].Unit = in.MarketTraits().SizeUnit
	}
	t := table.Table{Title: fmt.Sprintf("%s: fill volume on %s, each predicted from the %d before it%s",
		in.Symbol, words.Count(len(v.Days), "day"), v.TrainDays, generatedMark(in))}
	if by == byDay {
		t.Columns = slices.Concat([]table.Column{{Name: "day"}}, volumes, scoreColumns)
		for _, day := range v.Days {
			date := []table.Cell{table.Text(day.Date.String())}
			t.Rows = append(t.Rows, slices.Concat(date, volumeCells(day.Volumes), scoreCells(day.Score, 100)))
		}
		return t
	}
	t.Columns = append([]table.Column{{Name: "distance", Unit: "ticks"}}, volumes...)
	for _, bin := range v.Bins {
		distance := []table.Cell{table.Number(bin.DistanceTicks).Decimals(1)}
		t.Rows = append(t.Rows, append(distance, volumeCells(bin.Volumes)...))
	}
	return t
}

func generatedMark(in params.Instrument) string {
	if in.Generated {
		return " (generated data)"
	}
	return ""
}

func volumeCells(v params.Volumes) []table.Cell {
	return []table.Cell{
		table.Number(v.Predicted).Decimals(1), table.Number(v.Realised).Decimals(1), table.Number(v.Naive).Decimals(1),
	}
}

// scoreCells multiplies the volume errors, which are shares, by scale.
func scoreCells(s params.Score, scale float64) []table.Cell {
	share := func(x *float64) table.Cell {
		if x == nil {
			return table.Optional(nil)
		}
		return table.Number(*x * scale).Decimals(1)
	}
	return []table.Cell{
		share(s.VolumeError), share(s.NaiveVolumeError),
		table.Optional(s.MidRMSETicks).Digits(3), table.Optional(s.NaiveMidRMSE).Digits(3),
	}
}
