package bucketlist

import (
	"context"
	"iter"
)

// ListAll yields every entry that matches q, once: objects and common prefixes
// together, in byte order unless q.Unordered waives that. A store that lists in
// another order is followed in that order from page to page.
//
// If the listing cannot be completed, the last thing yielded is an [*Error],
// and the entries before it are only a part. That includes ctx being cancelled.
//
// After the first page, ListAll fetches ahead of the caller. Leaving the loop
// stops all its requests and goroutines. Ranging twice lists twice.
func (c *Client) ListAll(ctx context.Context, q Query) iter.Seq2[Object, error] {
	return func(yield func(Object, error) bool) {
		if err := c.checkQuery(&q); err != nil {
			yield(Object{}, err)
			return
		}
		for entries, e := range c.newWalker(q).all(ctx) {
			for i := 0; i < len(entries) && ctx.Err() == nil; i++ {
				if !yield(entries[i], nil) {
					return
				}
			}
			if ctx.Err() != nil {
				e = c.cancelled(ctx, q.Bucket)
			}
			if e != nil {
				yield(Object{}, e)
				return
			}
			freeEntries(entries)
		}
	}
}

// all yields the entries of the whole listing, a page at a time, or an error
// last. The first page is fetched alone, as many callers want no more.
func (w *walker) all(ctx context.Context) iter.Seq2[[]Object, *Error] {
	return func(yield func([]Object, *Error) bool) {
		first, e := w.nextEntries(ctx)
		produce := w.readAhead
		if e == nil && !w.done && w.query.Concurrency > 1 && w.canSplit() {
			produce = newParallel(w, first.Entries).run
		}
		if !yield(first.Entries, e) || e != nil || w.done {
			return
		}

		ctx, cancel := context.WithCancel(ctx)
		pages := make(chan []Object)
		go func() {
			defer close(pages)
			e = produce(ctx, pages)
		}()
		defer func() {
			cancel()
			for range pages { // wait for the producer
			}
		}()
		for entries := range pages {
			if !yield(entries, nil) {
				return
			}
		}
		if e != nil {
			yield(nil, e)
		}
	}
}

// readAhead sends the remaining pages to out, fetching each while the one before is in use.
func (w *walker) readAhead(ctx context.Context, out chan<- []Object) *Error {
	for !w.done {
		page, e := w.nextEntries(ctx)
		if e != nil {
			return e
		}
		select {
		case out <- page.Entries:
		case <-ctx.Done():
			return w.client.cancelled(ctx, w.query.Bucket)
		}
	}
	return nil
}
