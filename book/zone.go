package book

import (
	"strings"
	"time"
	_ "time/tzdata" // for machines that have no database of zones
)

// ClockOf returns a zone as Traits.Clock words it: "New York time", "UTC".
func ClockOf(zone *time.Location) string {
	name := zone.String()
	_, city, named := strings.Cut(name, "/")
	if !named || strings.HasPrefix(name, "Etc/") {
		return name
	}
	return strings.ReplaceAll(city, "_", " ") + " time"
}

// Zone returns that of the market's clock, or nil if the files did not name one.
func (t Traits) Zone() *time.Location {
	clock := t.Clock
	if clock == "exchange time" { // LOBSTER's and ITCH's, which are both NASDAQ's
		clock = "New York time"
	}
	city := strings.ReplaceAll(strings.TrimSuffix(clock, " time"), " ", "_")
	for _, area := range []string{
		"", "America/", "Europe/", "Asia/", "Australia/", "Africa/", "Pacific/", "Atlantic/", "Indian/", "US/", "Canada/",
	} {
		zone, err := time.LoadLocation(area + city)
		if err == nil && zone != time.Local && ClockOf(zone) == clock {
			return zone
		}
	}
	return nil
}

// NewYork returns the zone of the US stock markets.
func NewYork() *time.Location { return newYork }

var newYork = Traits{Clock: "New York time"}.Zone()
