package chart

import (
	"fmt"
	"image/color"
	"math"
	"strings"
)

// Ink is a colour's role. It has one value on a light background and another on a dark one.
type Ink uint8

// The inks. Blue and Orange, which carry most comparisons, differ for colour-blind readers too.
const (
	Text Ink = iota
	Muted
	grid
	paper
	Blue
	Orange
	Green
	Purple
	Red
	firstShade
	inkCount = firstShade + shades
)

const shades = 20

// Shade returns the i-th of n inks that run from dark to light, for series that have an order.
func Shade(i, n int) Ink {
	return firstShade + Ink(math.Round(float64(i)*(shades-1)/float64(max(1, n-1))))
}

// Distinct returns the i-th of a few inks that are easy to tell apart.
func Distinct(i int) Ink {
	inks := []Ink{Blue, Orange, Green, Purple, Red, Muted}
	return inks[i%len(inks)]
}

type theme struct {
	inks  [firstShade]uint32
	stops [4]uint32 // of the shades
}

var (
	light = theme{
		[...]uint32{0x1c2330, 0x667085, 0xe6e9ef, 0xffffff, 0x1f63c6, 0xd9730d, 0x13876a, 0x8a4fc7, 0xcc2f3c},
		[...]uint32{0x3b1a6e, 0x2a66a8, 0x1f9e89, 0x9ac42f},
	}
	dark = theme{
		[...]uint32{0xe3e7ee, 0x98a2b3, 0x2b323e, 0x181d26, 0x6aa7ff, 0xf5a04a, 0x45c9a2, 0xbf93f2, 0xff7b84},
		[...]uint32{0x8562d6, 0x4b90d9, 0x35c2a4, 0xd9ea62},
	}
)

func (t *theme) colour(ink Ink) color.NRGBA {
	rgb := func(hex uint32) color.NRGBA { return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff} }
	if ink < firstShade {
		return rgb(t.inks[ink])
	}
	position := int(ink-firstShade) * (len(t.stops) - 1)
	stop := min(position/(shades-1), len(t.stops)-2)
	from := rgb(t.stops[stop])
	to := rgb(t.stops[stop+1])
	part := position - stop*(shades-1)
	mix := func(a, b uint8) uint8 { return uint8(int(a) + (int(b)-int(a))*part/(shades-1)) }
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 0xff}
}

func (t *theme) hex(ink Ink) string {
	c := t.colour(ink)
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

func (t *theme) variables() string {
	var b strings.Builder
	for ink := range inkCount {
		fmt.Fprintf(&b, "--ink%d:%s;", ink, t.hex(ink))
	}
	return b.String()
}

// Styles returns the CSS that inline charts need: the rules, and the variables of each theme.
func Styles() (rules, lightVariables, darkVariables string) {
	var b strings.Builder
	for ink := range inkCount {
		fmt.Fprintf(&b, ".s%d{stroke:var(--ink%[1]d)}.f%[1]d{fill:var(--ink%[1]d)}", ink)
	}
	return b.String(), light.variables(), dark.variables()
}

// tint is an ink as gonum/plot carries it to the canvas.
type tint struct {
	ink     Ink
	opacity float64
}

func solid(ink Ink) tint { return tint{ink, 1} }

// RGBA implements color.Color with the light theme, which files use.
func (t tint) RGBA() (r, g, b, a uint32) {
	c := light.colour(t.ink)
	c.A = uint8(math.Round(t.opacity * 0xff))
	return c.RGBA()
}
