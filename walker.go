package bucketlist

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/bucketlist/bucketlist/vendors"
)

// A walker follows one chain of pages. It is the only paging loop: both list
// versions, Paginator, ListAll and each range of a parallel listing use it.
// A failed call to next changes nothing, so it can be repeated.
type walker struct {
	client *Client
	query  Query
	origin string // the start key that the chain began from
	// strict is for a range of a parallel listing, where any disorder is an error.
	strict bool
	// lookup is for a walker that checks a name, and must not check names in turn.
	lookup bool

	at       position
	seen     history
	pages    int
	anchor   position // an earlier position, which meeting again proves a cycle
	empty    int      // pages in a row without entries
	stale    int      // pages since the last new entry that held only repeats
	relapses int      // times that the next page has looked like a replay

	done    bool
	pastEnd bool // done because of EndAt, whatever the server said
}

func (c *Client) newWalker(q Query) *walker {
	w := &walker{client: c, query: q}
	if c.dialect.ListVersion == 1 {
		w.at.method = byMarker
	}
	if w.seen.unsorted = c.cfg.Unsorted; !c.cfg.Unsorted {
		w.origin = startKey(&q)
	}
	w.at.start = w.origin
	return w
}

// fork returns a strict walker for the entries above after, which asks the way that w has learnt to.
func (w *walker) fork(after string) *walker {
	q := w.query
	q.StartAfter = after
	f := w.client.newWalker(q)
	f.strict, f.at.method, f.at.plain = true, w.at.method, w.at.plain
	return f
}

// next fetches one page and returns its new entries within the query's bounds,
// in byte order. There may be none although the walker is not done.
func (w *walker) next(ctx context.Context) (page Page, _ *Error) {
	e := w.client.retry(ctx, w.query.Bucket, func(attempt int) (*reply, *Error) {
		var first *Error
		for at := w.at; ; {
			rep, entries, why, e := w.try(ctx, at, attempt)
			if e == nil {
				page = Page{Entries: entries, Response: rep.Response}
				return rep, nil
			}
			if why == snagNone {
				return rep, e
			}
			if why == snagV1 && w.pages > 0 && e.Err == nil {
				e.Err = because(ErrInconsistent, "the server refuses every way of going on")
			}
			if why == snagStuck {
				first = cmp.Or(first, e) // it says more than the failures of its remedies
			}
			var ok bool
			if at, ok = w.fallBack(at, why); !ok {
				return rep, cmp.Or(first, e)
			}
			w.client.cfg.Logger.InfoContext(ctx, "asking another way", "bucket", w.query.Bucket,
				"by", at.method.String(), "without_url_encoding", at.plain, "error", e.Error())
		}
	})
	return page, e
}

// nextEntries is next, repeated until there are entries or the walker is done.
func (w *walker) nextEntries(ctx context.Context) (Page, *Error) {
	for {
		if page, e := w.next(ctx); e != nil || w.done || len(page.Entries) > 0 {
			return page, e
		}
	}
}

// try requests the page at a position and, if it is sound, moves past it.
func (w *walker) try(ctx context.Context, at position, attempt int) (*reply, []Object, snag, *Error) {
	req := w.request(at)
	req.attempt = attempt
	rep, e := w.client.send(ctx, req)
	if e != nil {
		return rep, nil, snagOf(at, rep, e), e
	}
	s := step{walker: w, req: req, page: &rep.page, doubtful: rep.doubtful, from: at}
	why, err := s.judge()
	if err != nil {
		return rep, nil, why, w.client.blame(rep, err)
	}
	if e := w.checkNames(ctx, rep, &s); e != nil {
		return rep, nil, snagNone, e
	}
	return rep, w.commit(&s), snagNone, nil
}

func (w *walker) request(at position) *request {
	q := &w.query
	r := &request{
		bucket: q.Bucket, prefix: q.Prefix, delimiter: q.Delimiter, token: at.token,
		maxKeys: cmp.Or(q.PageSize, defaultPageSize), v2: at.method != byMarker, fetchOwner: q.FetchOwner,
		encoding: w.client.dialect.URLEncoding,
	}
	if at.token == "" {
		r.start = at.start
	}
	if at.plain {
		r.encoding = vendors.EncodingOff
	}
	// Pages of 1 never get past an inclusive marker, and on Riak CS the object
	// "d/" alone on a page makes the next one skip the directory.
	if at.method != byToken || w.stale > 0 {
		r.maxKeys = max(r.maxKeys, 2)
	}
	return r
}

// commit moves past a sound page and returns the entries to deliver.
func (w *walker) commit(s *step) []Object {
	if w.pages == 0 {
		w.origin = s.from.start
	}
	limit := maxRemembered
	if w.strict {
		limit = 0 // nothing lower is let through, so the latest page is enough
	}
	w.seen.shuffled = w.seen.shuffled || s.shuffled
	w.seen.add(&s.sifting, limit)
	w.at, w.empty, w.stale, w.relapses = s.to, s.empty, s.stale, 0
	w.done, w.pastEnd = s.done, s.pastEnd
	// Moving the anchor at every power of two finds any cycle (Brent's method).
	if w.pages++; w.pages&(w.pages-1) == 0 {
		if w.anchor = s.from; len(s.names) > 0 {
			w.seen.landmark = s.names[0]
		}
	}

	entries := s.fresh
	if w.query.EndAt != "" {
		entries = entries[:countUpTo(entries, w.query.EndAt)]
	}
	return slices.Delete(entries, 0, countUpTo(entries, w.query.StartAfter))
}

// checkNames looks up each name with a U+FFFD, which some servers write in
// place of any character that XML forbids.
func (w *walker) checkNames(ctx context.Context, rep *reply, s *step) *Error {
	if w.lookup || w.client.dialect.ExactNames || s.urlEncoded() {
		return nil
	}
	for i := range s.fresh {
		entry := &s.fresh[i]
		if !strings.Contains(entry.Key, "\uFFFD") {
			continue
		}
		found, e := w.exists(ctx, entry)
		if e != nil {
			return e
		}
		if !found || !s.grouped && slices.Contains(s.twice, entry.Key) {
			return w.client.blame(rep, because(ErrInconsistent,
				fmt.Sprintf("the server listed a name as %q, with U+FFFD for what it cannot write; it needs to support URL encoding", entry.Key)))
		}
	}
	return nil
}

// exists asks the server whether entry is there now.
func (w *walker) exists(ctx context.Context, entry *Object) (bool, *Error) {
	l := w.client.newWalker(Query{Bucket: w.query.Bucket, Prefix: entry.Key, PageSize: 10})
	l.lookup, l.at.method, l.at.plain = true, w.at.method, w.at.plain
	for !l.done {
		page, e := l.nextEntries(ctx)
		if e != nil {
			return false, e
		}
		if _, found := find(page.Entries, entry.Key); found || entry.IsPrefix && len(page.Entries) > 0 {
			return true, nil
		}
		if !l.seen.shuffled && !l.seen.unsorted {
			break // it would have come first
		}
	}
	return false, nil
}
