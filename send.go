package bucketlist

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/bucketlist/bucketlist/encoding"
)

// minSkew is the least clock error worth correcting. Servers allow 15 minutes.
const minSkew = time.Minute

// A reply is the outcome of one HTTP request, filled in as far as it got.
type reply struct {
	Response
	bucket   string
	url      *url.URL
	sentAt   time.Time // by our clock
	signedAt time.Time // by our idea of the server's clock
	bytes    int
	page     encoding.Page
	// doubtful is set if the page claims URL encoding but does not look it.
	doubtful bool
}

// send makes one attempt at r. It repeats the request only to correct it: after
// a redirect, a complaint about the clock, or a token that has just expired.
// The reply is never nil.
func (c *Client) send(ctx context.Context, r *request) (*reply, *Error) {
	at := c.endpointFor(r.bucket)
	var redirects int
	var clockSet, refreshed bool
	for {
		rep, e := c.exchange(ctx, r, at)
		if e == nil {
			if redirects > 0 {
				c.moved.set(r.bucket, at)
			}
			return rep, nil
		}
		switch {
		case errors.Is(e, ErrWrongRegion) && redirects < maxRedirects:
			var ok bool
			if at, ok = c.follow(at, r.bucket, e); !ok {
				return rep, e
			}
			redirects++
			c.cfg.Logger.InfoContext(ctx, "following a redirect", "bucket", r.bucket, "endpoint", at.String(), "region", at.region)
		case !clockSet && c.setClock(ctx, rep, e):
			clockSet = true
		case !refreshed && c.rotating && (e.Code == "ExpiredToken" || e.Code == "TokenRefreshRequired"):
			refreshed = true
		default:
			if e.StatusCode == 0 { // a temporary host may be gone
				c.moved.forget(r.bucket)
			}
			return rep, e
		}
	}
}

// setClock adopts the server's time if ours may be why it refused a request.
// Not every server says so: some only deny access.
func (c *Client) setClock(ctx context.Context, r *reply, e *Error) bool {
	suspect := errors.Is(e, ErrClockSkew) || errors.Is(e, ErrAccessDenied) || errors.Is(e, ErrBadCredentials)
	if !suspect || r.Date.IsZero() || r.Date.Sub(r.signedAt).Abs() < minSkew {
		return false
	}
	skew := time.Until(r.Date)
	c.skew.Store(int64(skew))
	c.cfg.Logger.InfoContext(ctx, "using the server's clock", "ahead_by", skew.Round(time.Second))
	return true
}

// exchange makes one HTTP request, in its turn and with fresh credentials.
func (c *Client) exchange(ctx context.Context, r *request, at endpoint) (*reply, *Error) {
	rep := &reply{bucket: r.bucket}
	if ctx.Err() != nil || c.gate.Enter(ctx) != nil {
		return rep, c.cancelled(ctx, r.bucket)
	}
	succeeded := false
	defer func() { c.gate.Leave(succeeded) }()

	creds, err := c.cfg.Credentials(ctx)
	if problem := checkCredentials(creds); err == nil && problem != nil {
		err = because(ErrBadCredentials, problem.Field+": "+problem.Problem)
	}
	if err != nil {
		return rep, c.fail(r.bucket, fmt.Errorf("getting credentials: %w", err))
	}

	e := c.roundTrip(ctx, r, at, creds, rep)
	if succeeded = e == nil; !succeeded {
		e.scrub(creds, c.cfg.Header)
	}
	c.observe(ctx, r, rep, e)
	return rep, e
}

// roundTrip signs and sends r, and reads the whole answer into rep.
func (c *Client) roundTrip(ctx context.Context, r *request, at endpoint, creds Credentials, rep *reply) *Error {
	ctx, dog := watch(ctx, c.cfg.Timeout)
	defer dog.stop()

	rep.sentAt = time.Now()
	rep.signedAt = rep.sentAt.Add(time.Duration(c.skew.Load()))
	req, err := c.newHTTPRequest(ctx, r, at, creds, rep.signedAt)
	if err != nil {
		return c.fail(r.bucket, err)
	}
	resp, err := c.cfg.HTTPClient.Do(req)
	if err != nil {
		return c.blame(rep, dog.explain(err))
	}
	defer resp.Body.Close()
	rep.Response, rep.url = newResponse(resp), req.URL

	body := newBuffer()
	defer freeBuffer(body)
	if resp.StatusCode/100 != 2 {
		_ = readBody(body, resp, dog, maxErrorBody) // the status is enough to go on
		rep.bytes = body.Len()
		return c.refusal(rep, body.Bytes(), nil)
	}
	err = readBody(body, resp, dog, c.cfg.MaxBodyBytes)
	if rep.bytes = body.Len(); err != nil {
		return c.blame(rep, dog.explain(err))
	}
	return c.decode(r, rep, body)
}

func (c *Client) decode(r *request, rep *reply, body *bytes.Buffer) *Error {
	rep.page.Objects = newEntries()
	err := c.dialect.Decode(&rep.page, body.Bytes())
	if err == nil && rep.StatusCode == http.StatusPartialContent {
		err = because(ErrMalformed, "the reply is only a part")
	}
	if err != nil {
		return c.refusal(rep, body.Bytes(), err)
	}
	if rep.doubtful, err = rep.page.Unescape(c.escaping(r)); err != nil {
		rep.doubtful = true
		return c.blame(rep, err)
	}
	return nil
}
