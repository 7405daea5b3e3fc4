package params

import (
	"strings"
	"testing"
)

func TestValidateNamesAFieldThatNoCalibrationGives(t *testing.T) {
	for field, edit := range map[string]func(*Instrument){
		"":           func(*Instrument) {},
		"spread":     func(in *Instrument) { in.Spread = new(0.0) },
		"tick":       func(in *Instrument) { in.Tick = -0.01 },
		"sigma":      func(in *Instrument) { in.Sigma = new(-1.0) },
		"mean_price": func(in *Instrument) { in.MeanPrice = new(1e300) },
	} {
		in := Instrument{Symbol: "AAA", Market: "lobster", Tick: 0.01, Estimates: Estimates{Spread: new(1.5), Sigma: new(0.2)}}
		edit(&in)
		if err := in.Validate(); (err == nil) != (field == "") || err != nil && !strings.Contains(err.Error(), field) {
			t.Errorf("with %q edited: %v", field, err)
		}
	}
}
