package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/bucketlist/bucketlist"
	"github.com/bucketlist/bucketlist/encoding"
	"github.com/bucketlist/bucketlist/listtest"
)

// photoKeys are about 50 bytes long, and every one needs URL encoding.
func photoKeys(n int) []string {
	keys := make([]string, n)
	for i := range keys {
		keys[i] = fmt.Sprintf("photos/2026/album %05d/IMG_%07d (照片).jpg", i/100, i)
	}
	return keys
}

func serve(tb testing.TB, opts listtest.Options, keys []string) *listtest.Server {
	srv := listtest.NewServer(opts)
	tb.Cleanup(srv.Close)
	srv.Put(bucket, keys...)
	return srv
}

// canned passes on the first request, and answers all others with that reply.
type canned struct {
	next http.RoundTripper
	body []byte
}

func (c *canned) RoundTrip(r *http.Request) (*http.Response, error) {
	if c.body == nil {
		resp, err := c.next.RoundTrip(r)
		if err != nil {
			return nil, err
		}
		defer resp.Body.Close()
		if c.body, err = io.ReadAll(resp.Body); err != nil {
			return nil, err
		}
	}
	return respond(r, bytes.NewReader(c.body), len(c.body)), nil
}

func respond(r *http.Request, body io.Reader, size int) *http.Response {
	return &http.Response{
		StatusCode: http.StatusOK, Header: http.Header{"Content-Type": {"application/xml"}}, Request: r,
		Body: io.NopCloser(body), ContentLength: int64(size),
	}
}

// oneCore makes the collector's work count towards the time.
func oneCore(b *testing.B) {
	before := runtime.GOMAXPROCS(1)
	b.Cleanup(func() { runtime.GOMAXPROCS(before) })
	b.ReportAllocs()
}

// BenchmarkPage is the CPU cost of a whole listing of 1,000 keys.
func BenchmarkPage(b *testing.B) {
	keys := photoKeys(1000)
	for _, c := range clients {
		b.Run(c.name, func(b *testing.B) {
			srv := serve(b, listtest.Options{InMemory: true}, keys)
			list := c.new(b, srv.URL, &canned{next: srv.Config().HTTPClient.Transport})
			mustList(b, list, keys)
			for oneCore(b); b.Loop(); {
				mustList(b, list, keys)
			}
		})
	}
}

// BenchmarkJSON decodes 1,000 of Baishan's entries.
func BenchmarkJSON(b *testing.B) {
	keys := photoKeys(1000)
	cfg := serve(b, listtest.Options{InMemory: true, Vendor: "baishan"}, keys).Config()
	reply := &canned{next: cfg.HTTPClient.Transport}
	cfg.HTTPClient = &http.Client{Transport: reply}
	mustList(b, listAll(b, bucketlist.Query{}, cfg), keys)

	b.Run("bucketlist", func(b *testing.B) {
		for oneCore(b); b.Loop(); {
			var page encoding.Page
			check(b, encoding.DecodeJSON(&page, reply.body))
		}
	})
	b.Run("encoding-json", func(b *testing.B) {
		for oneCore(b); b.Loop(); {
			var page struct { // it is spared parsing the times
				IsTruncated bool
				Contents    []struct {
					Name, SHA1, MD5, Owner string
					Modified               string `json:"Last-Modified"`
					Expires                string `json:"Expiration-Time"`
					Type                   string `json:"Content-Type"`
					Size                   int64
				}
			}
			check(b, json.Unmarshal(reply.body, &page))
		}
	})
}

// BenchmarkLoopback lists 100,000 keys over HTTP in real time. The server shares the machine.
func BenchmarkLoopback(b *testing.B) {
	keys := photoKeys(100_000)
	srv := serve(b, listtest.Options{Latency: 20 * time.Millisecond}, keys)
	for _, c := range slices.Concat(clients, []client{{"bucketlist-concurrency-32", ours(bucketlist.Query{FetchOwner: true, Concurrency: 32})}}) {
		b.Run(c.name, func(b *testing.B) {
			list := c.new(b, srv.URL, srv.Config().HTTPClient.Transport)
			for b.Loop() {
				mustList(b, list, keys)
			}
			b.ReportMetric(float64(b.N*len(keys))/b.Elapsed().Seconds(), "keys/s")
		})
	}
}

func TestEveryClientListsTheSame(t *testing.T) {
	keys := photoKeys(2500)
	srv := serve(t, listtest.Options{}, keys)
	for _, c := range clients {
		t.Run(c.name, func(t *testing.T) { mustList(t, c.new(t, srv.URL, srv.Config().HTTPClient.Transport), keys) })
	}
}
