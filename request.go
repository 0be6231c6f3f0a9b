package bucketlist

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/bucketlist/bucketlist/encoding"
	"github.com/bucketlist/bucketlist/sign"
	"github.com/bucketlist/bucketlist/vendors"
)

// A request is one GET Bucket call, in either list version.
type request struct {
	bucket, prefix, delimiter string
	start                     string // marker in V1, start-after in V2
	token                     string
	maxKeys                   int
	v2, fetchOwner            bool
	encoding                  vendors.URLEncoding
	cors                      CORSRequest
	attempt                   int // counts from 1, for RequestInfo
}

// query leaves out empty parameters, which crash some servers. It writes a
// space as %20, the one form that every server and signature reads alike.
func (r *request) query(extra url.Values) string {
	q := make(url.Values, len(extra)+8)
	maps.Copy(q, extra)
	set := func(name, value string) {
		if value != "" {
			q.Set(name, value)
		}
	}
	set("prefix", r.prefix)
	set("delimiter", r.delimiter)
	if r.maxKeys > 0 {
		set("max-keys", strconv.Itoa(r.maxKeys))
	}
	if r.encoding != vendors.EncodingOff {
		set("encoding-type", "url")
	}
	if r.v2 {
		set("list-type", "2")
		set("start-after", r.start)
		set("continuation-token", r.token)
		if r.fetchOwner {
			set("fetch-owner", "true")
		}
	} else {
		set("marker", r.start)
	}
	return strings.ReplaceAll(q.Encode(), "+", "%20")
}

// escaping returns how names are written in a reply to r that does not say.
func (c *Client) escaping(r *request) encoding.Escaping {
	if r.encoding == vendors.EncodingAssume {
		return encoding.URLEscaping
	}
	return c.dialect.Escaping
}

// newHTTPRequest builds r for an endpoint and signs it as of the given time.
func (c *Client) newHTTPRequest(ctx context.Context, r *request, at endpoint, creds Credentials, now time.Time) (*http.Request, error) {
	address := at.url(r.bucket)
	if query := r.query(c.dialect.Params); query != "" {
		address += "?" + query
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	for _, extra := range [...]http.Header{c.cfg.Header, r.cors.header()} {
		for name, values := range extra {
			req.Header[http.CanonicalHeaderKey(name)] = values[:len(values):len(values)]
		}
	}
	if req.Header.Get("User-Agent") == "" {
		req.Header.Set("User-Agent", "bucketlist")
	}
	params := sign.Params{Credentials: creds, Time: now, Region: at.region}
	if at.virtual {
		params.HostBucket = r.bucket
	}
	return req, c.dialect.Signature.Sign(req, params)
}

func (c CORSRequest) header() http.Header {
	h := http.Header{}
	if c.Origin != "" {
		h.Set("Origin", c.Origin)
	}
	if c.RequestHeaders != "" {
		h.Set("Access-Control-Request-Headers", c.RequestHeaders)
	}
	return h
}
