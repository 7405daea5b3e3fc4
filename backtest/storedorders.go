package backtest

import (
	"encoding/binary"
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/replay"
)

// storedOrders are encoded as 64-bit words. They are read back five times, which through gob's own encoding
// takes as long as the replay. Only the process that wrote the words reads them.
type storedOrders []*replay.Order

// GobEncode implements gob.GobEncoder.
func (orders storedOrders) GobEncode() ([]byte, error) {
	fills := 0
	for _, order := range orders {
		fills += len(order.Fills)
	}
	w := make(wordWriter, 0, 64*(1+len(orders)+fills))
	w.putInt(int64(len(orders)))
	w.putInt(int64(fills))
	for _, order := range orders {
		w.putOrder(order)
	}
	return w, nil
}

// GobDecode undoes GobEncode.
func (orders *storedOrders) GobDecode(data []byte) error {
	r := wordReader{data: data}
	all := make([]replay.Order, r.int())
	room := make([]replay.Fill, r.int())
	*orders = make(storedOrders, len(all))
	for n := range all {
		r.order(&all[n], room)
		room = room[len(all[n].Fills):]
		(*orders)[n] = &all[n]
	}
	return nil
}

type wordWriter []byte

func (w *wordWriter) putInt(v int64)     { *w = binary.LittleEndian.AppendUint64(*w, uint64(v)) }
func (w *wordWriter) putFloat(v float64) { w.putInt(int64(math.Float64bits(v))) }

func (w *wordWriter) putOrder(order *replay.Order) {
	w.putInt(int64(order.Strategy))
	w.putInt(int64(order.Side))
	w.putInt(int64(order.Start))
	w.putFloat(order.FirstMidTicks)
	w.putInt(int64(order.QuotesPlaced))
	w.putFloat(order.MarketVolume)
	w.putFloat(order.MarketVWAPTicks)
	w.putFloat(order.UnfilledSize)
	w.putFloat(order.ImpactTicks)
	w.putInt(int64(len(order.Fills)))
	for _, fill := range order.Fills {
		var passive int64
		if fill.Passive {
			passive = 1
		}
		w.putInt(int64(fill.Time))
		w.putFloat(fill.PriceTicks)
		w.putFloat(fill.Size)
		w.putInt(passive)
		w.putFloat(fill.BeyondSize)
		for _, ticks := range fill.KeptTicks {
			w.putFloat(ticks)
		}
	}
}

type wordReader struct {
	data []byte
	at   int
}

func (r *wordReader) int() int64 {
	word := binary.LittleEndian.Uint64(r.data[r.at:])
	r.at += 8
	return int64(word)
}

func (r *wordReader) float() float64 { return math.Float64frombits(uint64(r.int())) }

// order reads an order, whose fills it puts at the start of room.
func (r *wordReader) order(order *replay.Order, room []replay.Fill) {
	order.Strategy = int(r.int())
	order.Side = book.Side(r.int())
	order.Start = time.Duration(r.int())
	order.FirstMidTicks = r.float()
	order.QuotesPlaced = int(r.int())
	order.MarketVolume = r.float()
	order.MarketVWAPTicks = r.float()
	order.UnfilledSize = r.float()
	order.ImpactTicks = r.float()
	fills := r.int()
	order.Fills = room[:fills:fills]
	for n := range order.Fills {
		fill := &order.Fills[n]
		fill.Time = time.Duration(r.int())
		fill.PriceTicks = r.float()
		fill.Size = r.float()
		fill.Passive = r.int() == 1
		fill.BeyondSize = r.float()
		for lag := range fill.KeptTicks {
			fill.KeptTicks[lag] = r.float()
		}
	}
}
