package rehearse

import (
	"math"
	"time"

	"passiveimpact/book"
	"passiveimpact/internal/tape"
	"passiveimpact/replay"
)

// loader appends days to a market.
type loader struct {
	Options
	market *Market

	reader     *tape.Reader
	fade       [2]float64 // of the sums that a policy sees, in one step
	current    Frame      // at the last step read
	open       bool
	shift      int64
	commonSize int64      // the greatest common divisor of the best sizes, in the feed's integers
	queues     [][2]queue // room for more
	hits       []hit
}

func (l *loader) addDay(data []byte) (err error) {
	m := l.market
	l.reader, err = tape.NewReader(data)
	if err != nil {
		return err
	}
	r := l.reader
	if m.Step != 0 && r.Header.Step != m.Step {
		return tape.ErrDamaged
	}
	m.Step, m.ofOrders, m.SizeScale = r.Header.Step, r.OfOrders, min(m.SizeScale, r.SizeScale)
	for n, halfLife := range replay.FlowHalfLives() {
		l.fade[n] = math.Exp2(-float64(m.Step) / float64(halfLife))
	}
	before := len(m.Frames)
	l.open = false
	var last int64
	for r.Next() {
		l.addStep(r.Step.Index - last)
		last = r.Step.Index
	}
	l.endSpell()
	if len(m.Frames) > before {
		m.Days++
	}
	return r.Err()
}

func (l *loader) endSpell() {
	if frames := l.market.Frames; len(frames) > 0 {
		frames[len(frames)-1].Last = true
	}
	l.open = false
}

// addStep appends the frames from the last step to the reader's.
func (l *loader) addStep(steps int64) {
	m, s := l.market, &l.reader.Step
	timeOfDay := l.reader.Start + time.Duration(s.Index)*m.Step
	if l.open && !s.Broken {
		l.addFrames(int32(steps))
	}
	l.takeBehind()
	// A book that is crossed for a moment is passed over. Anything longer ends a spell of trading.
	if s.Broken || !l.open && steps > longestQuiet {
		l.endSpell()
	}
	f := &l.current
	oldMid := f.MidTicks()
	joins := len(m.Frames) == 0 || m.Frames[len(m.Frames)-1].Last
	if joins && s.Open {
		// Nobody could have traded the move over a night or a halt, so it is taken out.
		l.shift = f.Best[book.Buy].PriceTicks - s.Best[book.Buy].PriceTicks
		f.Flow, f.MoveTicks = [2]float64{}, [2]float64{}
	}
	l.open = s.Open
	if !s.Open {
		return
	}
	scale := l.reader.SizeScale
	for side, best := range s.Best {
		f.Best[side] = replay.Level{PriceTicks: best.PriceTicks + l.shift, Size: float64(max(best.Size, 1)) * scale}
		for size := best.Size; size > 0 && l.commonSize != 1; { // Euclid's algorithm
			l.commonSize, size = size, l.commonSize%size
		}
	}
	f.Block, f.TimeOfDay, f.ageSteps = int16(m.Days), timeOfDay, float32(s.Age)/float32(m.Step)
	if joins {
		return
	}
	f.Volume += float64(float64(s.Traded[0]+s.Traded[1]+s.Traded[2]) * scale)
	for n, fade := range l.fade {
		weight := (1 + fade) / 2 // as if at the middle of the step
		f.Flow[n] += float64(weight * float64(s.Traded[book.Sell]-s.Traded[book.Buy]) * scale)
		f.MoveTicks[n] += float64(weight * (f.MidTicks() - oldMid))
	}
}

func (l *loader) takeBehind() {
	behind := l.reader.Step.Behind
	if behind[book.Buy] == nil {
		return
	}
	l.current.behind = new([2][]replay.Level)
	for side, levels := range behind {
		for _, level := range levels {
			size := float64(level.Size) * l.reader.SizeScale
			l.current.behind[side] = append(l.current.behind[side], replay.Level{PriceTicks: level.PriceTicks, Size: size})
		}
	}
}

// addFrames cuts the time from the current frame to the reader's step into frames, and gives the last that step.
func (l *loader) addFrames(steps int32) {
	m, f := l.market, &l.current
	// A new frame starts when the policy first sees the change that this one began with.
	untilSeen := int32(math.Ceil(float64(l.Latency)/float64(m.Step) - float64(f.ageSteps)))
	for steps > 0 {
		f.At = m.length()
		f.Steps = min(steps, longestQuiet)
		if untilSeen > 0 {
			f.Steps = min(f.Steps, untilSeen)
		}
		m.Frames = append(m.Frames, *f)
		steps -= f.Steps
		untilSeen -= f.Steps
		f.TimeOfDay += time.Duration(f.Steps) * m.Step
		f.ageSteps = 1
		for range f.Steps {
			for n, fade := range l.fade {
				f.Flow[n] *= fade
				f.MoveTicks[n] *= fade
			}
		}
	}
	m.Frames[len(m.Frames)-1].sides = l.takeSides()
}

func (l *loader) takeSides() *[2]queue {
	if len(l.queues) == 0 {
		l.queues = make([][2]queue, 1024)
	}
	sides := &l.queues[0]
	l.queues = l.queues[1:]
	scale := l.reader.SizeScale
	for side := range book.Side(2) {
		taped := &l.reader.Step.Sides[side]
		if cap(l.hits)-len(l.hits) < len(taped.Hits) {
			l.hits = make([]hit, 0, max(1024, len(taped.Hits)))
		}
		from := len(l.hits)
		bestTicks := Sign(side) * (l.current.Best[side].PriceTicks - l.shift)
		for _, h := range taped.Hits {
			l.hits = append(l.hits, hit{h.PriceTicks - bestTicks, float64(h.Size) * scale, h.Queued})
		}
		sides[side] = queue{float64(taped.Reached) * scale, float64(taped.Ahead) * scale, l.hits[from:]}
	}
	return sides
}
