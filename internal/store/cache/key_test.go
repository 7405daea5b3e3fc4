package cache

import (
	"reflect"
	"testing"
	"time"

	"passiveimpact/book"
	"passiveimpact/measure"
)

func stockSettings() measure.Settings {
	window := book.Window{Start: 10 * time.Hour, End: 930 * time.Minute}
	return measure.Settings{Settings: book.Settings{Window: window, Bucket: 10 * time.Second, Tick: 0.01, Levels: 10}}
}

func pairSettings() measure.Settings {
	window := book.Window{Start: 6 * time.Hour, End: 18 * time.Hour}
	return measure.Settings{
		Settings: book.Settings{Window: window, Bucket: 10 * time.Second, Levels: 10},
		MaxGap:   5 * time.Minute, QuoteSize: 1, ReachTicks: 50, SizeUnit: "auto",
	}
}

// A change to any of these texts would orphan every user's records.
func TestKeysStayAsReleased(t *testing.T) {
	stock, _ := Format1Key(book.LOBSTER, book.Source{}, stockSettings())
	pair, _ := Format1Key(book.FX, book.Source{}, pairSettings())
	for got, want := range map[string]string{
		SettingsText(stockSettings()): "window=10:00-15:30 bucket=10s levels=10 tick=0.01",
		SettingsText(pairSettings()):  "window=06:00-18:00 bucket=10s levels=10 max-gap=5m0s size-unit=auto quote-size=1 reach=50",
		stock.Settings:                "{Window:10:00-15:30 Bucket:10s Tick:0.01 Levels:10}",
		pair.Settings: "{Settings:{Window:06:00-18:00 Bucket:10s Tick:0 Levels:10} " +
			"MaxGap:5m0s TradeLag:0s QuoteSize:1 ReachTicks:50 SwapAggressor:false SizeUnit:auto}",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// A field that is added to the settings fails this until SettingsText writes it.
func TestEverySettingIsInTheKey(t *testing.T) {
	settings := stockSettings()
	before := SettingsText(settings)
	var vary func(name string, field reflect.Value)
	vary = func(name string, field reflect.Value) {
		switch field.Kind() {
		case reflect.Struct:
			for n := range field.NumField() {
				vary(field.Type().Field(n).Name, field.Field(n))
			}
			return
		case reflect.Bool:
			field.SetBool(true)
		case reflect.String:
			field.SetString("other")
		case reflect.Float64:
			field.SetFloat(field.Float() + 1e-9)
		default:
			field.SetInt(field.Int() + 2)
		}
		if SettingsText(settings) == before {
			t.Errorf("%s does not change the key", name)
		}
		settings = stockSettings()
	}
	vary("", reflect.ValueOf(&settings).Elem())
}
