package bucketlist

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/bucketlist/bucketlist/internal/split"
)

// readAheadBytes is what a listing may hold for its caller, for each request that it may have in flight.
const readAheadBytes = 3 << 20

// A split wastes half a page where two segments meet, and a probe that finds
// nothing new a whole one. These values, in pages, weigh that against waiting.
// They were tuned on the shapes of the benchmark.
const (
	freeWaste  = 8.0 // may be wasted before the listing has proved long,
	wasteShare = 0.6 // and this much more for each page listed

	smallestGap = 4.0  // is worth a split
	largestGap  = 40.0 // is as urgent as any larger one
	nearest     = 0.3  // is the least distance for a probe,
	stride      = 16.0 // and this the most for the first in a gap, as estimates are best nearby

	crowding    = 0.23 // scales a gap's worth for each probe already in it
	persistence = 0.7  // times the pages that a gap has lasted, it is taken to last again
	immaturity  = 0.4  // discounts a segment that has few pages behind it
	remoteness  = 2.0  // discounts a gap for each round until the caller needs it
	nearReach   = 4.0  // limits extrapolation: see split.Run.Outlook
)

// schedule starts as many requests as are allowed and seem worth their cost.
func (p *parallel) schedule(ctx context.Context) {
	width := min(p.query.Concurrency, p.client.gate.Width())
	for p.inFlight < width {
		open := p.withRoom(width)
		if i := slices.IndexFunc(open, (*segment).isIdle); i >= 0 {
			p.advance(ctx, open[i])
			continue
		}
		listed := float64(p.entries) / float64(p.pageSize)
		if wasted := float64(p.requests+len(p.pivots)) - listed; p.halted != nil || wasted >= freeWaste+wasteShare*listed {
			return
		}
		pivot := p.choosePivot(open, width)
		if pivot == "" {
			return
		}
		p.probe(ctx, pivot)
	}
}

// withRoom returns the leading segments for which there is room to read ahead.
// In order, they are fewer as room runs out, so that it goes to those needed soonest.
func (p *parallel) withRoom(width int) []*segment {
	budget := float64(width) * readAheadBytes
	free := budget - float64(p.inFlight*p.pageBytes)
	for _, s := range p.segments {
		free -= float64(s.bytes)
	}
	switch head := p.segments[0]; {
	case free <= 0 && len(head.held) == 0 && head.isIdle():
		return p.segments[:1]
	case free <= 0:
		return nil
	case p.query.Unordered:
		return p.segments
	}
	return p.segments[:int(min(1+2*float64(width)*free/budget, float64(len(p.segments))))]
}

// choosePivot returns the most promising place to probe beyond one of the open segments, or "".
func (p *parallel) choosePivot(open []*segment, width int) (best string) {
	bestWorth := smallestGap
	for i, s := range open {
		if s.walker == nil {
			continue
		}
		outlook := p.outlook(i, nearReach)
		pieces := p.pieces(s, outlook)
		// A gap that outlasts its estimate is measured in smaller pages, so none stays unsplit for long.
		page := min(float64(p.pageSize), (outlook.Distance(s.limit)+1)/(persistence*float64(s.unsplit)))
		weight := math.Pow(crowding, float64(len(pieces)-1)) * float64(s.pages) / (float64(s.pages) + immaturity)
		if !p.query.Unordered {
			weight /= 1 + remoteness*float64(i)/float64(width)
		}
		for _, c := range pieces {
			worth := weight * min((c.to-c.from)/page, largestGap)
			if worth <= bestWorth {
				continue
			}
			distance := (c.from + c.to) / 2
			if c.from == 0 {
				distance = min(distance, stride*page)
			}
			pivot := outlook.Pivot(distance, c.after, c.before)
			if pivot != "" && outlook.Distance(pivot)-c.from >= nearest*page {
				best, bestWorth = pivot, worth
			}
		}
	}
	return best
}

// outlook returns the estimate for the gap after the i-th segment. It is kept until the segment grows.
func (p *parallel) outlook(i int, reach float64) *split.Outlook {
	s := p.segments[i]
	if s.limit != "" && s.limit <= s.run.Last() { // the hint was wrong
		s.limit = cmp.Or(p.goal(i).Key, p.query.EndAt)
	}
	if s.outlook == nil {
		s.outlook = s.run.Outlook(len(p.query.Prefix), reach)
	}
	return s.outlook
}

// A piece is the part of a gap between two names.
type piece struct {
	after, before string
	from, to      float64 // their distances from the segment, in keys
}

// pieces cuts the gap after s at the probes in flight.
func (p *parallel) pieces(s *segment, outlook *split.Outlook) []piece {
	var pieces []piece
	c := piece{after: s.run.Last()}
	for _, pivot := range p.pivots {
		if pivot > c.after && (s.limit == "" || pivot < s.limit) {
			c.before, c.to = pivot, outlook.Distance(pivot)
			pieces, c = append(pieces, c), piece{after: pivot, from: c.to}
		}
	}
	c.before, c.to = s.limit, outlook.Distance(s.limit)
	return append(pieces, c)
}
