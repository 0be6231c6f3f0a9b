package bucketlist_test

import (
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/bucketlist/bucketlist"
	"github.com/bucketlist/bucketlist/listtest"
	"github.com/bucketlist/bucketlist/sign"
	"github.com/bucketlist/bucketlist/vendors"
)

// A store is a server, and a way to configure a client for it.
type store struct {
	name    string
	opts    listtest.Options
	version int
}

func (s store) config(srv *listtest.Server) bucketlist.Config {
	cfg := srv.Config()
	cfg.ListVersion = s.version
	return cfg
}

// stores returns every vendor in both list versions, and Baishan under its other readings.
func stores() []store {
	all := []store{
		{name: "baishan-inclusive", opts: listtest.Options{Vendor: "baishan", Quirks: listtest.InclusiveMarker}},
		{name: "baishan-repeating", opts: listtest.Options{Vendor: "baishan", Quirks: listtest.RepeatMarker}},
	}
	for _, vendor := range listtest.Vendors() {
		all = append(all, store{vendor + "-v1", listtest.Options{Vendor: vendor}, 1}, store{vendor + "-v2", listtest.Options{Vendor: vendor}, 2})
	}
	return all
}

func TestConformance(t *testing.T) {
	for _, s := range stores() {
		t.Run(s.name, func(t *testing.T) {
			t.Run("odd keys", s.testOddKeys)
			t.Run("metadata", s.testMetadata)
			t.Run("full pages", s.testFullPages)
			t.Run("refusals", s.testRefusals)
			t.Run("model", rapid.MakeCheck(s.testModel))
		})
	}
}

func (s store) testOddKeys(t *testing.T) {
	client := newClient(t, s.config(serve(t, s.opts, oddKeys...)))
	for _, size := range []int{0, 1, 2, 3, 7} {
		for _, q := range []bucketlist.Query{
			{}, {Delimiter: "/"}, {Prefix: "dir/", Delimiter: "/"}, {Prefix: "dir/", Delimiter: "/", StartAfter: "dir/"},
			{Prefix: "a+"}, {Prefix: "中文/", Delimiter: "/"}, {Delimiter: "%2"}, {StartAfter: "a b", EndAt: "dir/"},
			{Delimiter: "/", StartAfter: "a b/0"}, {StartAfter: strings.Repeat("c", 30_000)}, {Prefix: "absent"}, {StartAfter: "z", EndAt: "a"},
		} {
			q.PageSize = size
			wantNames(t, mustList(t, client, q), model(oddKeys, q))
		}
	}
}

func (s store) testMetadata(t *testing.T) {
	want := listtest.NewObject("big")
	want.Size, want.Type, want.Expires = 6<<30, "APPENDABLE", time.Date(2030, 2, 28, 1, 2, 3, 0, time.UTC)
	srv := serve(t, s.opts)
	srv.PutObjects(bucket, want)
	if s.opts.Vendor != "obs" {
		want.Type = ""
	}
	if s.opts.Vendor == "baishan" {
		want.StorageClass, want.Owner.DisplayName = "", ""
	} else {
		want.SHA1, want.ContentType, want.Expires = "", "", time.Time{}
	}
	page, err := newClient(t, s.config(srv)).NewPaginator(bucketlist.Query{Bucket: bucket, FetchOwner: true}).NextPage(t.Context())
	wantEqual(t, err, nil, cmpopts.EquateErrors())
	wantEqual(t, page.Entries, []bucketlist.Object{want})
}

func (s store) testFullPages(t *testing.T) {
	keys := numbered("k%04d", 2000)
	srv := serve(t, s.opts, keys...)
	entries := newClient(t, s.config(srv)).ListAll(t.Context(), bucketlist.Query{Bucket: bucket})
	for range 2 { // ranging twice lists twice
		var got []string
		for o, err := range entries {
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, o.Key)
		}
		wantNames(t, got, keys)
	}
	want := 4
	if s.opts.Quirks&listtest.RepeatMarker != 0 {
		want = 6
	}
	wantEqual(t, srv.Stats().Requests, want)
}

func (s store) testRefusals(t *testing.T) {
	srv := serve(t, s.opts)
	_, err := list(t, newClient(t, s.config(srv)), bucketlist.Query{Bucket: "absent"})
	e := errorOf(t, err, bucketlist.ErrNoSuchBucket, "absent", s.opts.Vendor, "404", "NoSuchBucket", "0000000000000001")
	wantEqual(t, e.Attempts, 1)

	cfg := s.config(srv)
	cfg.SecretKey = "wrong"
	want := bucketlist.ErrBadCredentials
	if s.opts.Vendor == "riakcs" {
		want = bucketlist.ErrAccessDenied
	}
	_, err = list(t, newClient(t, cfg), bucketlist.Query{})
	wantError(t, err, want)

	cfg.AccessKey = "unknown"
	_, err = list(t, newClient(t, cfg), bucketlist.Query{})
	wantError(t, err, bucketlist.ErrBadCredentials, "InvalidAccessKeyId")
}

// genName makes names that share prefixes and hold whatever needs escaping.
func genName(minParts, maxParts int) *rapid.Generator[string] {
	part := rapid.SampledFrom([]string{"a", "b", "c", "/", "/", "-", ".", " ", "+", "%", "%2B", "&", "\x01", "\r", "中", "\xff", "0", "9"})
	return rapid.Map(rapid.SliceOfN(part, minParts, maxParts), func(parts []string) string { return strings.Join(parts, "") })
}

func drawListing(t *rapid.T, minKeys, maxKeys int) ([]string, bucketlist.Query) {
	keys := rapid.SliceOfN(genName(1, 5), minKeys, maxKeys).Draw(t, "keys")
	bound := rapid.OneOf(rapid.Just(""), rapid.Just(""), genName(1, 3), rapid.SampledFrom(append(slices.Clone(keys), "")))
	return keys, bucketlist.Query{
		Bucket:     bucket,
		Prefix:     rapid.OneOf(rapid.Just(""), genName(0, 2)).Draw(t, "prefix"),
		Delimiter:  rapid.SampledFrom([]string{"", "", "/", "/", "-", "//", "a/", "中"}).Draw(t, "delimiter"),
		StartAfter: bound.Draw(t, "start after"),
		EndAt:      bound.Draw(t, "end at"),
		PageSize:   rapid.IntRange(1, 8).Draw(t, "page size"),
	}
}

func (s store) testModel(t *rapid.T) {
	keys, q := drawListing(t, 0, 60)
	wantNames(t, mustList(t, newClient(t, s.config(serve(t, s.opts, keys...))), q), model(keys, q))
}

func TestSignaturesAndAddressingOverHTTP(t *testing.T) {
	for vendor, schemes := range map[string][]sign.Scheme{
		"jdcloud": {""}, "ks3": {"", sign.V2, sign.V4}, "obs": {"", sign.OBS, sign.V4}, "riakcs": {""}, "baishan": {"", sign.V2}, "s3": {"", sign.V2},
	} {
		srv := listtest.NewServer(listtest.Options{Vendor: vendor, SessionToken: "to+ken/="})
		defer srv.Close()
		srv.Put(bucket, oddKeys...)
		for _, scheme := range schemes {
			for _, style := range []vendors.Addressing{vendors.PathStyle, vendors.VirtualHost} {
				cfg := srv.Config()
				cfg.Endpoint, cfg.Signature, cfg.Addressing = "http://"+listtest.Domain+":8080", scheme, style
				cfg.Header = map[string][]string{"x-amz-request-payer": {"requester"}, "X-Kss-Note": {"a", "b"}}
				q := bucketlist.Query{PageSize: 5}
				wantNames(t, mustList(t, newClient(t, cfg), q), model(oddKeys, q))
			}
		}
	}
}

func TestAnonymous(t *testing.T) {
	for _, public := range []bool{true, false} {
		cfg := serve(t, listtest.Options{Public: public}, "a").Config()
		cfg.AccessKey, cfg.SecretKey = "", ""
		got, err := list(t, newClient(t, cfg), bucketlist.Query{})
		if public {
			wantNames(t, got, []string{"a"})
		} else {
			wantError(t, err, bucketlist.ErrAccessDenied)
		}
	}
}

func TestOneClientManyGoroutines(t *testing.T) {
	keys := numbered("k%04d", 300)
	srv := serve(t, listtest.Options{Vendor: "riakcs", Latency: time.Millisecond}, keys...)
	client := newClient(t, srv.Config())
	got := make([][]string, 12)
	var wg sync.WaitGroup
	for i := range got {
		wg.Go(func() { got[i], _ = list(t, client, bucketlist.Query{PageSize: 20, Concurrency: i}) })
	}
	wg.Wait()
	for _, names := range got {
		wantNames(t, names, keys)
	}
	if peak := srv.Stats().PeakParallel; peak > 4 {
		t.Errorf("Riak CS got %d requests at once", peak)
	}
}
