package bench

import (
	"bytes"
	"fmt"
	"net/http"
	"net/url"
	"sort"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bucketlist/bucketlist"
)

// A lightStore answers list V1 from a function, with next to no CPU or memory
// of its own, so that what is measured is the client's.
type lightStore struct {
	size     int
	key      func(i int) string // ascending
	latency  time.Duration
	requests atomic.Int64
}

func storeOf(keys []string, latency time.Duration) *lightStore {
	return &lightStore{size: len(keys), key: func(i int) string { return keys[i] }, latency: latency}
}

// hashStore spreads size keys evenly over the hex numbers, and stores none of them.
func hashStore(size int, latency time.Duration) *lightStore {
	step := ^uint64(0) / uint64(size) //nolint:gosec // Sizes and indexes are positive.
	return &lightStore{size: size, latency: latency, key: func(i int) string {
		return fmt.Sprintf("%016x%016x", uint64(i)*step, i) //nolint:gosec // As above.
	}}
}

// upTo returns how many keys are not above name.
func (s *lightStore) upTo(name string) int {
	return sort.Search(s.size, func(i int) bool { return s.key(i) > name })
}

func (s *lightStore) RoundTrip(r *http.Request) (*http.Response, error) {
	s.requests.Add(1)
	select {
	case <-time.After(s.latency):
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
	from := s.upTo(r.URL.Query().Get("marker"))
	to := min(from+1000, s.size)
	body := bytes.NewBuffer(make([]byte, 0, 300*(to-from+1)))
	fmt.Fprintf(body, "<ListBucketResult><EncodingType>url</EncodingType><IsTruncated>%t</IsTruncated>", to < s.size)
	for i := from; i < to; i++ {
		body.WriteString("<Contents><Key>")
		body.WriteString(url.QueryEscape(s.key(i)))
		body.WriteString(`</Key><LastModified>2026-01-02T03:04:05.000Z</LastModified><ETag>"0123456789abcdef0123456789abcdef"</ETag>`)
		body.WriteString("<Size>1048576</Size><StorageClass>STANDARD</StorageClass></Contents>")
	}
	body.WriteString("</ListBucketResult>")
	return respond(r, body, body.Len()), nil
}

func (s *lightStore) config() bucketlist.Config {
	return bucketlist.Config{Vendor: "s3", ListVersion: 1, Endpoint: "http://store.test", AccessKey: "a", SecretKey: "s", HTTPClient: &http.Client{Transport: s}}
}

// list counts the keys off to each, and fails unless they are as many as the store holds.
func (s *lightStore) list(b *testing.B, q bucketlist.Query, each func(n int)) {
	b.Helper()
	n := 0
	check(b, listAll(b, q, s.config())(b.Context(), func(string) {
		n++
		each(n)
	}))
	if n != s.size {
		b.Fatalf("listed %d keys of %d", n, s.size)
	}
}
