package databento

import (
	"strconv"

	"passiveimpact/book"
	"passiveimpact/internal/feed/idtable"
)

// maxTracks is the most instruments in one file, counting each publisher's apart.
const maxTracks = 500_000

const nsPerDay = 24 * 60 * 60 * 1e9

// trackKey names one book: one publisher's records of one instrument, in one schema.
type trackKey struct {
	Symbol    string `json:"symbol"`
	Publisher uint16 `json:"publisher"`
	Schema    Schema `json:"schema"`
}

// demux reads the records of orders and of levels from a file, and gives each the T of its track.
type demux[T any] struct {
	*decoder
	// open returns the T of a track. It is called again for each day, and after each mapping record.
	open func(trackKey) T
	// beside returns the mappings in the symbology file beside this one, if there is one.
	beside func() (mappings, error)

	message message // of the last record

	announced map[uint32]string // by mapping records
	epoch     int               // counts them
	routes    idtable.Table[route[T]]

	// The last record is given again to each further track of its number.
	last    record
	further []T
}

// route is where the records with one type, publisher and instrument number go, for a time.
type route[T any] struct {
	track           T
	further         []T
	epoch           int
	fromNs, untilNs int64
}

// next returns the next record of either schema and its track, or nil at the end or on an error.
func (d *demux[T]) next() (r record, track T) {
	if len(d.further) > 0 {
		track, d.further = d.further[0], d.further[1:]
		return d.last, track
	}
	for {
		r = d.decoder.next()
		if r == nil {
			return nil, track
		}
		switch r.kind() {
		case typeMBO:
			d.message.decode(r, &mboLayout)
			return r, d.trackOf(r)
		case typeMBP10, typeMBP1, typeCMBP1:
			d.message.decode(r, &mbp10Layout)
			return r, d.trackOf(r)
		case typeMapping:
			d.announce(r)
		}
	}
}

func (d *demux[T]) announce(r record) {
	if d.announced == nil {
		d.announced = map[uint32]string{}
	}
	d.announced[r.instrument()] = r.mappedSymbol()
	d.epoch++
	d.checkCount(len(d.announced))
}

func (d *demux[T]) checkCount(instruments int) {
	if instruments > maxTracks {
		d.fail("the file has over %d instruments, which is the limit: order fewer symbols in a file", maxTracks)
	}
}

// routeID is the type, the publisher and the instrument's number: the header's first word without the length.
func routeID(r record) int64 { return r.int64At(0) >> 8 }

func (d *demux[T]) trackOf(r record) T {
	nowNs := d.message.receivedNs
	if nowNs <= 0 {
		nowNs = d.message.timeNs
	}
	known := d.routes.Get(routeID(r))
	if known == nil || known.epoch != d.epoch || nowNs < known.fromNs || nowNs >= known.untilNs {
		known = d.reroute(r, nowNs)
	}
	if known.further != nil {
		d.last, d.further = r, known.further
	}
	return known.track
}

func (d *demux[T]) reroute(r record, nowNs int64) *route[T] {
	date := book.Date(nowNs / nsPerDay)
	var tracks []T
	for _, symbol := range d.symbolsOf(r.instrument(), date) {
		tracks = append(tracks, d.open(trackKey{Symbol: symbol, Publisher: r.publisher(), Schema: schemas[r.kind()]}))
	}
	fromNs := int64(date) * nsPerDay
	fresh, _ := d.routes.Put(routeID(r))
	*fresh = route[T]{track: tracks[0], epoch: d.epoch, fromNs: fromNs, untilNs: fromNs + nsPerDay}
	if len(tracks) > 1 {
		fresh.further = tracks[1:]
	}
	d.checkCount(d.routes.Len())
	return fresh
}

// symbolsOf gives an instrument that nothing names its number for a symbol.
func (d *demux[T]) symbolsOf(instrument uint32, date book.Date) []string {
	if symbol := d.announced[instrument]; symbol != "" {
		return []string{symbol}
	}
	if symbols := d.meta.symbols.symbolsOf(instrument, date); symbols != nil {
		return symbols
	}
	beside, err := d.beside()
	if err != nil {
		d.stop(err)
	}
	if symbols := beside.symbolsOf(instrument, date); symbols != nil {
		return symbols
	}
	return []string{numberName(instrument)}
}

func numberName(instrument uint32) string { return strconv.FormatUint(uint64(instrument), 10) }
