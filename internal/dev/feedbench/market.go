//go:build unix

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sort"
	"time"

	"passiveimpact/internal/feed/encode"
)

const (
	openNs   = int64(9*time.Hour + 30*time.Minute)
	closeNs  = int64(16 * time.Hour)
	perCent  = 100 // ITCH's prices count $0.0001
	lotShare = 100
)

// market makes the messages of a day cheaply, in about NASDAQ's proportions. It plants no parameter: package
// fixtures does, but would take an hour over so many stocks.
type market struct {
	rng    *rand.Rand
	stocks []stock
	shares []float64 // of the messages, summed over the stocks up to each
	lastID int64
	put    func(encode.ITCH)
}

// stock keeps its bids below a fair price and its asks above it.
type stock struct {
	name      string
	locate    uint16
	fairCents int
	depth     int // the number of orders that it tends to have
	orders    []order
}

type order struct {
	id    int64
	cents int
}

// newMarket gives the nth stock a share of the messages in proportion to 1/(n+20). Of 8,000, the first has 0.8%.
func newMarket(stocks int, messages int64, put func(encode.ITCH)) *market {
	m := &market{rng: rand.New(rand.NewPCG(1, 2)), put: put}
	total := 0.0
	for n := range stocks {
		total += 1 / float64(n+20)
		m.shares = append(m.shares, total)
	}
	for n := range stocks {
		own := float64(messages) / float64(n+20) / total
		m.stocks = append(m.stocks, stock{
			name: stockName(n), locate: uint16(n + 1), fairCents: 2000 + m.rng.IntN(10_000),
			depth: min(5000, 20+int(2*math.Sqrt(own))),
		})
	}
	return m
}

func stockName(n int) string { return fmt.Sprintf("S%04d", n) }

// play makes about this many messages over a day's session.
func (m *market) play(messages int64) {
	var count int64
	put := m.put
	m.put = func(message encode.ITCH) {
		count++
		message.TimeNs = openNs + int64(float64(closeNs-openNs)*float64(count)/float64(messages))
		put(message)
	}
	for count < messages {
		pick := m.rng.Float64() * m.shares[len(m.shares)-1]
		m.step(&m.stocks[sort.SearchFloat64s(m.shares, pick)])
	}
}

func (m *market) step(s *stock) {
	switch pick := m.rng.IntN(100); {
	case pick < 2:
		m.move(s)
	case len(s.orders) < s.depth/2 || pick < 52 && len(s.orders) < s.depth:
		side := 1 - 2*m.rng.IntN(2)
		s.orders = append(s.orders, order{})
		m.place(s, len(s.orders)-1, side, encode.ITCH{Type: 'A'})
	case pick < 62:
		n := m.victim(s)
		m.place(s, n, s.sideOf(s.orders[n]), encode.ITCH{Type: 'U', ID: s.orders[n].id})
	default:
		m.remove(s, m.victim(s), 'D')
	}
}

// sideOf is 1 for an ask and -1 for a bid.
func (s *stock) sideOf(o order) int {
	if o.cents > s.fairCents {
		return 1
	}
	return -1
}

func sideCode(side int) byte {
	if side > 0 {
		return 'S'
	}
	return 'B'
}

// victim mostly picks a young order, as real cancellations do.
func (m *market) victim(s *stock) int {
	if m.rng.IntN(10) == 0 {
		return m.rng.IntN(len(s.orders))
	}
	return len(s.orders) - 1 - m.rng.IntN(min(len(s.orders), 20))
}

// place puts a new order at index n. Most lie within a few ticks, and one in ten far out.
func (m *market) place(s *stock, n, side int, message encode.ITCH) {
	reach := 4.0
	if m.rng.IntN(10) == 0 {
		reach = 80
	}
	m.lastID++
	o := order{m.lastID, s.fairCents + side*min(1000, 1+int(reach*m.rng.ExpFloat64()))}
	s.orders[n] = o
	if message.Type == 'A' {
		message.ID = o.id
	}
	message.NewID = o.id
	message.Code = sideCode(side)
	message.Locate = s.locate
	message.Stock = s.name
	message.Shares = lotShare
	message.Price = uint32(o.cents * perCent)
	m.put(message)
}

func (m *market) remove(s *stock, n int, kind byte) {
	o := s.orders[n]
	m.put(encode.ITCH{
		Type: kind, Locate: s.locate, ID: o.id, Shares: lotShare,
		Price: uint32(o.cents * perCent), Code: sideCode(s.sideOf(o)),
	})
	last := len(s.orders) - 1
	s.orders[n] = s.orders[last]
	s.orders = s.orders[:last]
}

// move takes the fair price a cent up or down. The orders in its way trade, or are cancelled just in time.
func (m *market) move(s *stock) {
	const lowestCents = 1200
	next := max(lowestCents, s.fairCents+1-2*m.rng.IntN(2))
	for n := len(s.orders) - 1; n >= 0; n-- {
		if s.orders[n].cents == next {
			m.remove(s, n, "DE"[m.rng.IntN(2)])
		}
	}
	s.fairCents = next
}
