package record

import "passiveimpact/book"

// crossEdges passes every bucket and block edge up to and including lastNs.
func (b *Builder) crossEdges(lastNs int64) {
	for b.nextEdgeNs <= lastNs {
		edgeNs := b.nextEdgeNs
		b.clockNs += (edgeNs - b.nowNs) * b.running
		b.nowNs = edgeNs
		if edgeNs == b.startNs {
			b.inWindow = true
			b.updateRunning()
			b.openBucket()
			b.openBlock()
		}
		if edgeNs == b.bucketEndNs {
			b.closeBucket()
			b.openBucket()
		}
		if edgeNs == b.blockEndNs {
			b.closeBlock()
			b.openBlock()
		}
		b.nextEdgeNs = min(b.bucketEndNs, b.blockEndNs)
	}
}

func (b *Builder) openBucket() {
	b.bucketEndNs = b.nowNs + int64(b.day.Settings.Bucket)
	if b.bucketEndNs > b.endNs {
		b.bucketEndNs = never
	}
	b.bucketUsable = b.hasBook
	b.opening = b.touch
	for s := range b.sides {
		b.sides[s].clearFlows()
	}
}

func (b *Builder) closeBucket() {
	overlapsPause := b.paused && b.pausedSinceNs < b.nowNs
	if b.bucketUsable && !overlapsPause {
		buckets := &b.day.Buckets
		buckets.Index = append(buckets.Index, b.bucket)
		midChange := b.touch.MidHalfTicks() - b.opening.MidHalfTicks()
		buckets.MidChangeHalfTicks = append(buckets.MidChangeHalfTicks, midChange)
		for s := range b.sides {
			buckets.Flows = b.sides[s].appendFlows(buckets.Flows)
		}
		if b.keepsOpenings {
			b.openings = append(b.openings, b.opening)
		}
	}
	b.bucket++
}

func (b *Builder) openBlock() {
	b.blockEndNs = min(b.nowNs+int64(book.BlockLength), b.endNs)
	if b.nowNs == b.endNs {
		b.blockEndNs = never
		b.inWindow = false
		b.updateRunning()
	}
}

func (b *Builder) closeBlock() {
	block := &b.day.Blocks[b.block]
	b.settleTouch()
	block.BookNs = b.blockClockNs()
	b.blockSinceNs = b.clockNs
	for s := range b.sides {
		b.sides[s].moveGaps(block.Gaps, block.BookNs)
	}
	if b.BlockEnd != nil {
		b.BlockEnd(block)
	}
	b.block++
}
