package bucketlist

import (
	"context"
	"reflect"
	"slices"

	"github.com/bucketlist/bucketlist/internal/split"
)

var errUnsortedParallel = because(ErrUnsorted, "a parallel listing relies on it; set Config.Unsorted, or Concurrency to 1")

// A parallel is one parallel listing. A single goroutine owns it. Each request
// runs in a goroutine of its own, and hands back an outcome for the owner to apply.
type parallel struct {
	client   *Client
	query    Query
	template *walker    // never advanced: new walkers are forked from it
	segments []*segment // in key order
	pivots   []string   // of the probes in flight, in order
	halted   *Error     // why there must be no further split
	wasSplit bool

	requests, entries int // so far
	pageSize          int // the most entries that a page has brought
	pageBytes         int // and the most memory that one has taken

	inFlight int
	outcomes chan outcome
}

type outcome func() *Error

// newParallel takes over from w, whose first page brought the given entries. It does not keep them.
func newParallel(w *walker, first []Object) *parallel {
	q := w.query
	s := &segment{walker: w, run: split.NewRun(q.StartAfter), limit: q.EndAt, pages: 1}
	p := &parallel{client: w.client, query: q, template: w.fork(""), segments: []*segment{s}, requests: 1, outcomes: make(chan outcome)}
	if p.learn(s, first); w.done {
		s.walker = nil
	}
	return p
}

// canSplit reports whether what w has seen so far allows listing by key ranges.
func (w *walker) canSplit() bool {
	return !w.seen.shuffled && !w.seen.unsorted && w.origin == startKey(&w.query)
}

// run sends the remaining pages to out.
func (p *parallel) run(ctx context.Context, out chan<- []Object) *Error {
	ctx, cancel := context.WithCancel(ctx)
	defer p.stop(cancel)
	for {
		p.schedule(ctx)
		var to chan<- []Object
		var page heldPage
		s := p.deliverable()
		if s != nil {
			to, page = out, s.held[0]
		} else if p.segments[0].walker == nil {
			return nil
		}
		select {
		case to <- page.entries:
			s.held[0], s.held, s.bytes = heldPage{}, s.held[1:], s.bytes-page.bytes
		case apply := <-p.outcomes:
			if e := p.finish(apply); e != nil {
				return e
			}
		case <-ctx.Done():
			return p.client.cancelled(ctx, p.query.Bucket)
		}
	}
}

// deliverable returns the segment whose oldest page may go to the caller now, or nil.
func (p *parallel) deliverable() *segment {
	for _, s := range p.segments {
		if len(s.held) > 0 {
			return s
		}
		if !p.query.Unordered {
			break
		}
	}
	return nil
}

func (p *parallel) start(request func() outcome) {
	p.inFlight++
	go func() { p.outcomes <- request() }()
}

func (p *parallel) finish(apply outcome) *Error {
	p.inFlight--
	p.requests++
	return apply()
}

// stop ends the requests in flight and waits for them.
func (p *parallel) stop(cancel context.CancelFunc) {
	for cancel(); p.inFlight > 0; p.inFlight-- {
		<-p.outcomes
	}
}

// hold takes over entries, and keeps them in s until they can be delivered.
func (p *parallel) hold(s *segment, entries []Object) {
	if len(entries) == 0 {
		return
	}
	if roomy := entries; len(roomy) < cap(roomy)*3/4 {
		entries = slices.Clone(roomy)
		freeEntries(roomy)
	}
	p.learn(s, entries)
	page := heldPage{entries, sizeOf(entries)}
	s.held, s.bytes, p.pageBytes = append(s.held, page), s.bytes+page.bytes, max(p.pageBytes, page.bytes)
}

func (p *parallel) learn(s *segment, entries []Object) {
	for i := countUpTo(entries, s.run.Last()); i < len(entries); i++ {
		s.run.Add(entries[i].Key)
	}
	s.outlook = nil
	p.entries, p.pageSize = p.entries+len(entries), max(p.pageSize, len(entries))
}

var objectBytes = int(reflect.TypeFor[Object]().Size())

// sizeOf estimates the memory that a page keeps alive.
func sizeOf(entries []Object) int {
	size := cap(entries) * objectBytes
	for i := range entries {
		e := &entries[i]
		size += len(e.Key) + len(e.ETag) + len(e.SHA1)
	}
	return size
}

func (p *parallel) fail(cause error) *Error {
	return p.client.fail(p.query.Bucket, cause)
}
