package bucketlist

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/bucketlist/bucketlist/internal/split"
)

// A segment is a stretch of a parallel listing that is known without a hole.
// Its walker extends it until it meets the very entry that the next segment
// begins with, and then the two become one.
//
// So a listing is complete for the same reason that a serial one is. What a
// server makes of an invented start key decides only where a segment begins.
type segment struct {
	first   Object // zero for the one that begins the listing
	run     *split.Run
	walker  *walker // nil once the end of the listing is certain
	busy    bool    // a request has the walker
	pages   int     // that its own walkers have fetched
	unsplit int     // of them, since its limit last moved
	held    []heldPage
	bytes   int // in held

	// limit is a hint: probes found nothing between it and the next segment.
	limit   string
	outlook *split.Outlook // nil when out of date

	recheck recheck
}

type heldPage struct {
	entries []Object
	bytes   int
}

func (s *segment) isIdle() bool { return !s.busy && s.walker != nil }

// A recheck is a second try, from a real key, at a page that ended a segment too soon.
type recheck struct {
	from    string
	missed  Object // the next segment's first entry, if there is one
	pending bool   // the server has yet to be asked about missed
	present bool   // its answer
}

// advance starts the request for the next page of s.
func (p *parallel) advance(ctx context.Context, s *segment) {
	w, check := s.walker, s.recheck
	s.busy = true
	p.start(func() outcome {
		var page Page
		var e *Error
		if check.pending {
			check.present, e = w.exists(ctx, &check.missed)
			check.pending = false
		}
		if e == nil {
			page, e = w.nextEntries(ctx)
		}
		return func() *Error {
			if s.busy, s.recheck = false, check; e != nil {
				return e
			}
			return p.extend(s, page.Entries)
		}
	})
}

// extend adds the latest page of its walker to s.
func (p *parallel) extend(s *segment, entries []Object) *Error {
	w := s.walker
	s.pages++
	s.unsplit++
	if w.seen.shuffled || w.seen.unsorted {
		if p.halted = p.fail(errUnsortedParallel); p.wasSplit {
			return p.halted
		}
	}
	i := slices.Index(p.segments, s)
	goal, own, met := p.goal(i), len(entries), false
	if goal.Key != "" {
		own, met = find(entries, goal.Key)
	}
	passed := !met && own < len(entries)
	ended := !met && w.done
	rechecked := s.recheck.from == s.run.Last() && s.recheck.missed.Key == goal.Key
	if !passed || rechecked || s.pages == 1 { // a segment is never without its first entry
		p.hold(s, entries[:own])
	}

	switch {
	case met:
		p.join(i)
	case !passed && !ended:
	case goal.Key == "" && (!w.strict || w.pastEnd || rechecked && own == 0):
		s.walker = nil
	case !rechecked || !passed && own > 0:
		s.walker = p.template.fork(s.run.Last())
		s.recheck = recheck{from: s.run.Last(), missed: goal, pending: goal.Key != ""}
	case s.recheck.present:
		return p.fail(because(ErrInconsistent, fmt.Sprintf(
			"%q exists, but listing on from %q misses it; set Concurrency to 1", goal.Key, s.recheck.from)))
	default: // it has been deleted since
		p.join(i)
	}
	return nil
}

// goal returns the entry that the i-th segment is to meet. It is zero for the last.
func (p *parallel) goal(i int) Object {
	if i+1 == len(p.segments) {
		return Object{}
	}
	return p.segments[i+1].first
}

// join makes one segment of the i-th and the next.
func (p *parallel) join(i int) {
	s, next := p.segments[i], p.segments[i+1]
	next.run.Prepend(s.run)
	next.first, next.held, next.bytes, next.outlook = s.first, slices.Concat(s.held, next.held), s.bytes+next.bytes, nil
	p.segments, s.walker = slices.Delete(p.segments, i, i+1), nil
}

// probe starts a request for the entries after pivot.
func (p *parallel) probe(ctx context.Context, pivot string) {
	w := p.template.fork(pivot)
	i, _ := slices.BinarySearch(p.pivots, pivot)
	p.pivots = slices.Insert(p.pivots, i, pivot)
	p.start(func() outcome {
		page, e := w.nextEntries(ctx)
		return func() *Error {
			p.pivots = slices.DeleteFunc(p.pivots, func(pending string) bool { return pending == pivot })
			if e != nil && p.halted == nil { // no segment depends on it
				p.halted = e
				p.client.cfg.Logger.InfoContext(ctx, "splitting no further", "bucket", p.query.Bucket, "error", e.Error())
			}
			return p.adopt(w, page.Entries)
		}
	})
}

// adopt makes a segment of a probe's page, if that begins where none has been yet.
func (p *parallel) adopt(w *walker, entries []Object) *Error {
	if p.halted != nil {
		return nil //nolint:nilerr // The listing goes on without splitting.
	}
	pivot := w.query.StartAfter
	probed := p.segments[p.locate(pivot)]
	limit := probed.limit
	if pivot > probed.run.Last() && (limit == "" || pivot < limit) {
		probed.limit, probed.unsplit = pivot, 0
	}
	if len(entries) == 0 {
		return nil
	}
	i := p.locate(entries[0].Key)
	before := p.segments[i]
	if before.walker == nil || entries[0].Key <= before.run.Last() {
		freeEntries(entries)
		return nil
	}
	if before != probed {
		limit = before.limit
	}
	s := &segment{first: entries[0], run: before.run.Branch(pivot, entries[0].Key), walker: w, limit: limit}
	p.segments, p.wasSplit = slices.Insert(p.segments, i+1, s), true
	return p.extend(s, entries)
}

// locate returns the index of the last segment that begins at or before name.
func (p *parallel) locate(name string) int {
	i, found := slices.BinarySearchFunc(p.segments, name, func(s *segment, name string) int { return strings.Compare(s.first.Key, name) })
	if found {
		return i
	}
	return i - 1
}
