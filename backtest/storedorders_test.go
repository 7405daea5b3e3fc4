package backtest

import (
	"math/rand"
	"reflect"
	"testing"
	"testing/quick"

	"passiveimpact/replay"
)

// Every field is drawn, so one that the encoding lacks fails here.
func TestStoredOrdersComeBackWhole(t *testing.T) {
	s, err := newSpill()
	if err != nil {
		t.Fatal(err)
	}
	defer s.close()
	comesBack := func(first, second replay.Order) bool {
		orders := storedOrders{&first, &second}
		at, err := s.put(&storedDay{storedRows: storedRows{Orders: orders}})
		if err != nil {
			t.Fatal(err)
		}
		day, err := s.get(at, true)
		return err == nil && reflect.DeepEqual(day.Orders, orders)
	}
	err = quick.Check(comesBack, &quick.Config{MaxCount: 20, Rand: rand.New(rand.NewSource(1))})
	if err != nil {
		t.Error(err)
	}
}
