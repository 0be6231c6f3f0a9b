package bucketlist_test

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bucketlist/bucketlist"
	"github.com/bucketlist/bucketlist/listtest"
	"github.com/bucketlist/bucketlist/vendors"
)

// Each of these servers can be listed in full, and so must be.
var survivableQuirks = map[string]listtest.Quirk{
	"V1 reply to V2":          listtest.NoListV2,
	"V2 rejected":             listtest.RejectListV2,
	"no token":                listtest.NoToken,
	"token ignored":           listtest.StuckToken,
	"no token, start ignored": listtest.NoToken | listtest.IgnoreStart,
	"no NextMarker":           listtest.NoNextMarker,
	"opaque marker":           listtest.OpaqueMarker,
	"cursor on the last page": listtest.CursorOnLastPage,
	"inclusive marker":        listtest.InclusiveMarker,
	"marker key again":        listtest.RepeatMarker,
	"prefixes again":          listtest.RepeatPrefixes,
	"no IsTruncated":          listtest.NoTruncationFlag,
	"start ignored":           listtest.IgnoreStart,
	"delimiter ignored":       listtest.IgnoreDelimiter,
	"shuffled pages":          listtest.ShufflePages,
	"raw NextMarker":          listtest.RawNextMarker,
	"encoding ignored":        listtest.IgnoreEncoding,
	"stuck when encoding":     listtest.StuckWhenEncoding,
	"OBS file system":         listtest.NoToken | listtest.StuckWhenEncoding,
	"keys only":               listtest.KeysOnly,
	"gzip":                    listtest.Gzip,
}

func TestQuirks(t *testing.T) {
	keys := slices.Concat(oddKeys, numbered("deep/%02d", 12))
	for name, quirks := range survivableQuirks {
		for version := 1; version <= 2; version++ {
			inVirtualTime(t, fmt.Sprintf("%s/v%d", name, version), func(t *testing.T) {
				cfg := serve(t, listtest.Options{Quirks: quirks}, keys...).Config()
				cfg.ListVersion = version
				client := newClient(t, cfg)
				for _, q := range []bucketlist.Query{{}, {Delimiter: "/"}, {Delimiter: "/", StartAfter: "deep/03"}, {StartAfter: "a b", EndAt: "e"}} {
					for _, q.PageSize = range []int{1, 2, 5, 1000} {
						want := model(keys, q)
						wantNames(t, mustList(t, client, q), want)
						wantNames(t, listByResuming(t, cfg, q), want)
					}
				}
			})
		}
	}
}

func TestDirectoryOrder(t *testing.T) {
	keys := slices.Concat(numbered("foo/%d", 9), []string{"a", "foo-1", "foo.conda", "g"})
	for version := 1; version <= 2; version++ {
		inVirtualTime(t, strconv.Itoa(version), func(t *testing.T) {
			cfg := serve(t, listtest.Options{Quirks: listtest.DirectoryOrder}, keys...).Config()
			cfg.ListVersion = version
			for size := 1; size < 15; size++ {
				q := bucketlist.Query{PageSize: size}
				wantSameSet(t, mustList(t, newClient(t, cfg), q), keys)
				wantSameSet(t, listByResuming(t, cfg, q), keys)
			}

			// The start key was used before the disorder showed.
			_, err := list(t, newClient(t, cfg), bucketlist.Query{StartAfter: "a", PageSize: 3})
			wantError(t, err, bucketlist.ErrUnsorted, "Config.Unsorted")
			// It showed at once.
			q := bucketlist.Query{StartAfter: "foo/3"}
			wantSameSet(t, mustList(t, newClient(t, cfg), q), model(keys, q))

			cfg.Unsorted = true
			q = bucketlist.Query{StartAfter: "foo-1", EndAt: "foo/2", PageSize: 2, Concurrency: 8}
			wantSameSet(t, mustList(t, newClient(t, cfg), q), model(keys, q))
		})
	}
}

func TestEncodingQuirks(t *testing.T) {
	keys := []string{"a b/1", "a+b/1", "c==", "d%41/x"}
	tests := []struct {
		name     string
		quirks   listtest.Quirk
		encoding vendors.URLEncoding
		q        bucketlist.Query
	}{
		{"encoded without saying so", listtest.EncodeSilently, vendors.EncodingAssume, bucketlist.Query{}},
		{"encoded without saying so, not asked", listtest.EncodeSilently, vendors.EncodingOff, bucketlist.Query{}},
		{"encoded without saying so, shown by the prefix", listtest.EncodeSilently, "", bucketlist.Query{Prefix: "a b"}},
		{"prefixes left raw", listtest.EncodeKeysOnly, "", bucketlist.Query{Delimiter: "/"}},
	}
	for _, tt := range tests {
		cfg := serve(t, listtest.Options{Quirks: tt.quirks}, keys...).Config()
		cfg.URLEncoding = tt.encoding
		wantNames(t, mustList(t, newClient(t, cfg), tt.q), model(keys, tt.q))
	}
}

func TestLostNamesAreAnError(t *testing.T) {
	inVirtualTime(t, "", func(t *testing.T) {
		srv := serve(t, listtest.Options{Quirks: listtest.IgnoreEncoding | listtest.ReplaceControls}, "real\ufffd", "real\ufffd/x", "tab\t\r\n")
		client := newClient(t, srv.Config())
		wantNames(t, mustList(t, client, bucketlist.Query{Delimiter: "/"}), []string{"real\ufffd", "real\ufffd/" + prefixMark, "tab\t\r\n"})
		for _, lost := range []string{"lost\x01", "lost\ufffe", "real\x01"} {
			srv.Put(bucket, lost)
			_, err := list(t, client, bucketlist.Query{})
			wantError(t, err, bucketlist.ErrInconsistent, "U+FFFD")
			srv.Delete(bucket, lost)
		}
	})
}

func TestBaishanBarePrefixes(t *testing.T) {
	keys := []string{"a-b/1", "a/1", "a0", "b/1", "b/2", "c/1"}
	client := newClient(t, serve(t, listtest.Options{Vendor: "baishan", Quirks: listtest.BarePrefixes}, keys...).Config())
	for size := range 5 {
		q := bucketlist.Query{Delimiter: "/", PageSize: size}
		wantNames(t, mustList(t, client, q), model(keys, q))
	}
}

func TestUnknownSizeIsNotZero(t *testing.T) {
	client := newClient(t, serve(t, listtest.Options{Quirks: listtest.KeysOnly}, "a").Config())
	got, _ := client.NewPaginator(bucketlist.Query{Bucket: bucket}).NextPage(t.Context())
	wantEqual(t, got.Entries, []bucketlist.Object{{Key: "a", Size: -1}})
}

// This pins a documented limit: the reply is the same as that of a smaller bucket.
func TestFalseLastPageCannotBeSeen(t *testing.T) {
	client := newClient(t, serve(t, listtest.Options{Vendor: "riakcs", Quirks: listtest.EndEarly}, "a", "b", "c").Config())
	wantNames(t, mustList(t, client, bucketlist.Query{PageSize: 2}), []string{"a", "b"})
}

func TestPlainRequests(t *testing.T) {
	srv := serve(t, listtest.Options{}, "a", "b", "c", "d")
	var queries []string
	srv.Inject(func(r *http.Request) listtest.Fault {
		queries = append(queries, r.URL.RawQuery)
		return listtest.NoFault
	})
	mustList(t, newClient(t, srv.Config()), bucketlist.Query{StartAfter: "a", EndAt: "c", PageSize: 1})
	// No empty parameter, no start-after beside a token, and no page past EndAt.
	wantNames(t, queries, []string{
		"encoding-type=url&list-type=2&max-keys=1&start-after=a",
		"continuation-token=t%2B%2F%3D%2541.1.Yg%3D%3D&encoding-type=url&list-type=2&max-keys=1",
	})
}

func prefixes(names ...string) string {
	return "<CommonPrefixes><Prefix>" + strings.Join(names, "</Prefix><Prefix>") + "</Prefix></CommonPrefixes>"
}

// byCursor answers each marker or token with its page, and any other request with 501.
func byCursor(pages map[string]func() *http.Response) func(*http.Request) *http.Response {
	return func(r *http.Request) *http.Response {
		q := r.URL.Query()
		if page, ok := pages[q.Get("marker")+q.Get("continuation-token")]; ok && !q.Has("start-after") {
			return page()
		}
		return refusal(http.StatusNotImplemented, "NotImplemented")
	}
}

func TestOddPages(t *testing.T) {
	type pages = map[string]func() *http.Response
	p := func(truncated bool, extra string, keys ...string) func() *http.Response {
		return func() *http.Response { return page(truncated, extra, keys...) }
	}
	tests := []struct {
		name  string
		q     bucketlist.Query
		pages pages
		want  []string
		cause error
	}{
		{name: "empty pages on the way", pages: pages{"": p(true, nextToken("1")), "1": p(true, nextToken("2")), "2": p(false, "", "a")}, want: []string{"a"}},
		{
			name:  "a key from three pages ago",
			pages: pages{"": p(true, nextToken("1"), "a", "b"), "1": p(true, nextToken("2"), "c"), "2": p(true, nextToken("3"), "d"), "3": p(false, "", "b", "e")},
			want:  []string{"a", "b", "c", "d", "e"},
		},
		{name: "an expired token", pages: pages{"": p(true, nextToken("gone"), "a"), "a": p(false, "", "b")}, want: []string{"a", "b"}},
		{name: "one token for ever", pages: pages{"": p(true, nextToken("1"), "a"), "1": p(true, nextToken("1"), "b"), "b": p(false, "", "c")}, want: []string{"a", "b", "c"}},
		{
			name:  "a V1 reply halfway",
			pages: pages{"": p(true, nextToken("1"), "a", "b"), "1": p(true, "<Marker/>", "a", "b"), "b": p(false, "", "c")},
			want:  []string{"a", "b", "c"},
		},
		{name: "a directory as key and prefix", q: bucketlist.Query{Delimiter: "/"}, pages: pages{"": p(false, prefixes("dir/"), "dir/")}, want: []string{"dir/" + prefixMark}},
		{name: "a prefix without its delimiter", q: bucketlist.Query{Delimiter: "/"}, pages: pages{"": p(false, prefixes("lead"))}, cause: bucketlist.ErrInconsistent},
		{name: "a prefix that nobody asked for", pages: pages{"": p(false, prefixes("a/"))}, cause: bucketlist.ErrInconsistent},
		{name: "a key outside the prefix", q: bucketlist.Query{Prefix: "a"}, pages: pages{"": p(false, "", "a", "b")}, cause: bucketlist.ErrInconsistent},
		{name: "an undecodable key", pages: pages{"": p(false, "<EncodingType>url</EncodingType>", "100%")}, cause: bucketlist.ErrMalformed},
		{name: "entries announced but absent", pages: pages{"": p(false, "<KeyCount>3</KeyCount>")}, cause: bucketlist.ErrInconsistent},
		{name: "truncated and empty", pages: pages{"": p(true, "")}, cause: bucketlist.ErrInconsistent},
		{name: "truncated, and nothing else works", pages: pages{"": p(true, "<KeyCount>1</KeyCount>", "a"), "a": p(true, "", "a")}, want: []string{"a"}, cause: bucketlist.ErrInconsistent},
		{
			name:  "a cycle of empty pages",
			pages: pages{"": p(true, nextToken("1")), "1": p(true, nextToken("2")), "2": p(true, nextToken("3")), "3": p(true, nextToken("1"))},
			cause: bucketlist.ErrInconsistent,
		},
		{
			name:  "a cycle of full pages",
			pages: pages{"": p(true, nextToken("1"), "a"), "1": p(true, nextToken("2"), "b"), "2": p(true, nextToken("1"), "c")},
			want:  []string{"a", "b", "c"}, cause: bucketlist.ErrInconsistent,
		},
	}
	for _, tt := range tests {
		inVirtualTime(t, tt.name, func(t *testing.T) {
			got, err := list(t, newClient(t, scripted("s3", byCursor(tt.pages))), tt.q)
			if wantNames(t, got, tt.want); err != nil || tt.cause != nil {
				wantError(t, err, tt.cause)
				wantEqual(t, tt.cause != nil, true)
			}
		})
	}
}

func TestEndlessPages(t *testing.T) {
	for cause, keys := range map[error][]string{bucketlist.ErrLimit: nil, bucketlist.ErrInconsistent: {"a"}} {
		inVirtualTime(t, cause.Error(), func(t *testing.T) {
			requests := 0
			got, err := list(t, newClient(t, scripted("s3", func(*http.Request) *http.Response {
				requests++
				return page(true, nextToken(strconv.Itoa(requests)), keys...)
			})), bucketlist.Query{})
			wantNames(t, got, keys)
			if wantError(t, err, cause, "pages in a row"); requests > 10_001 {
				t.Errorf("gave up after %d requests", requests)
			}
		})
	}
}

// The server goes back further than the client remembers, with tokens that never repeat.
func TestRewindBeyondMemory(t *testing.T) {
	keys := numbered("k%05d", 30_000)
	for _, tt := range []struct{ toPage, times int }{{0, 1}, {3, 1}, {3, 3}, {3, 1 << 30}} {
		inVirtualTime(t, fmt.Sprint(tt), func(t *testing.T) {
			serial, rewinds := 0, 0
			got, err := list(t, newClient(t, scripted("s3", func(r *http.Request) *http.Response {
				if q := r.URL.Query(); q.Has("marker") || q.Has("start-after") {
					return refusal(http.StatusNotImplemented, "NotImplemented")
				}
				number, _, _ := strings.Cut(r.URL.Query().Get("continuation-token"), ".")
				n, _ := strconv.Atoi(number)
				if serial++; n == 25 && rewinds < tt.times {
					n, rewinds = tt.toPage, rewinds+1
				}
				return page(n < 29, nextToken(fmt.Sprintf("%d.%d", n+1, serial)), keys[n*1000:][:1000]...)
			})), bucketlist.Query{})
			if tt.times == 1 {
				wantNames(t, got, keys)
			} else {
				wantError(t, err, bucketlist.ErrInconsistent, "went back")
			}
		})
	}
}
