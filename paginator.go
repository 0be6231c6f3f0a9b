package bucketlist

import (
	"context"
	"errors"
)

// A Page is one stretch of a listing.
type Page struct {
	// Entries are objects and common prefixes together, in byte order.
	// They may be none although more pages follow.
	Entries  []Object
	Response Response
}

// A Paginator gives the entries of [Client.ListAll] one page at a time, always
// serially, and can be saved and resumed. It is not safe for concurrent use.
type Paginator struct {
	walker *walker
}

// NewPaginator returns a paginator at the start of q.
// If q is invalid, NextPage says so.
func (c *Client) NewPaginator(q Query) *Paginator {
	return &Paginator{c.newWalker(q)}
}

// ResumePaginator returns a paginator that goes on from where [Paginator.Cursor]
// was called. An empty cursor means the start. It fails with [ErrInvalidCursor]
// unless the vendor, bucket, prefix, delimiter and bounds are the same as then.
func (c *Client) ResumePaginator(q Query, cursor string) (*Paginator, error) {
	p := c.NewPaginator(q)
	if cursor == "" {
		return p, nil
	}
	if err := p.walker.restore(cursor); err != nil {
		return nil, c.fail(q.Bucket, because(ErrInvalidCursor, err.Error()))
	}
	return p, nil
}

// HasMorePages reports whether the listing is unfinished.
func (p *Paginator) HasMorePages() bool { return !p.walker.done }

// NextPage fetches the next page. If it fails, the paginator stays where it
// was, and the same call can be made again.
func (p *Paginator) NextPage(ctx context.Context) (Page, error) {
	w := p.walker
	if err := w.client.checkQuery(&w.query); err != nil {
		return Page{}, err
	}
	if w.done {
		return Page{}, w.client.fail(w.query.Bucket, errors.New("NextPage was called after the last page"))
	}
	page, e := w.next(ctx)
	if e != nil {
		return Page{}, e
	}
	return page, nil
}

// Cursor returns the place just after the last page that NextPage returned.
// Save it together with the results of that page.
//
// A cursor is URL-safe text, about 8 bytes for each entry of that page. It holds
// no credentials, but it is not encrypted: it shows the query and a few keys.
// Every later release will accept it.
func (p *Paginator) Cursor() string { return p.walker.cursor() }
