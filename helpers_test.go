package bucketlist_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bucketlist/bucketlist"
	"github.com/bucketlist/bucketlist/listtest"
)

const bucket = "media"

// tb is what the helpers need of both testing.T and rapid.T.
type tb interface {
	Helper()
	Fatalf(format string, args ...any)
	Context() context.Context
	Cleanup(func())
}

// inVirtualTime runs a subtest in which waiting is free and a leaked goroutine fails.
func inVirtualTime(t *testing.T, name string, test func(*testing.T)) {
	t.Helper()
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

// serve returns an in-memory server whose bucket holds keys.
func serve(t tb, opts listtest.Options, keys ...string) *listtest.Server {
	opts.InMemory = true
	srv := listtest.NewServer(opts)
	t.Cleanup(srv.Close)
	srv.Put(bucket, keys...)
	return srv
}

func newClient(t tb, cfg bucketlist.Config) *bucketlist.Client {
	t.Helper()
	client, err := bucketlist.New(cfg)
	if err != nil {
		t.Fatalf("New: %v", err)
	}
	return client
}

// list returns the names that ListAll yields, with a mark after each common prefix.
func list(t tb, client *bucketlist.Client, q bucketlist.Query) (names []string, err error) {
	t.Helper()
	if q.Bucket == "" {
		q.Bucket = bucket
	}
	for o, e := range client.ListAll(t.Context(), q) {
		if err != nil {
			t.Fatalf("ListAll went on after the error %v", err)
		}
		if err = e; e == nil {
			names = append(names, label(o))
		}
	}
	return names, err
}

func mustList(t tb, client *bucketlist.Client, q bucketlist.Query) []string {
	t.Helper()
	names, err := list(t, client, q)
	if err != nil {
		t.Fatalf("ListAll(%+v): %v", q, err)
	}
	return names
}

const prefixMark = " (prefix)"

func label(o bucketlist.Object) string {
	if o.IsPrefix {
		return o.Key + prefixMark
	}
	return o.Key
}

// model is the right answer to q, worked out the plain way.
func model(keys []string, q bucketlist.Query) []string {
	var names []string
	for _, key := range slices.Sorted(slices.Values(keys)) {
		rest, ok := strings.CutPrefix(key, q.Prefix)
		o := bucketlist.Object{Key: key}
		if i := strings.Index(rest, q.Delimiter); q.Delimiter != "" && i >= 0 {
			o = bucketlist.Object{Key: q.Prefix + rest[:i] + q.Delimiter, IsPrefix: true}
		}
		if ok && o.Key > q.StartAfter && (q.EndAt == "" || o.Key <= q.EndAt) {
			names = append(names, label(o))
		}
	}
	return slices.Compact(names)
}

func wantNames(t tb, got, want []string) {
	t.Helper()
	if slices.Equal(got, want) {
		return
	}
	i := 0
	for i < min(len(got), len(want)) && got[i] == want[i] {
		i++
	}
	t.Fatalf("got %d entries, want %d; from entry %d:\n got %q\nwant %q", len(got), len(want), i, got[i:min(i+8, len(got))], want[i:min(i+8, len(want))])
}

func wantSameSet(t tb, got, want []string) {
	t.Helper()
	wantNames(t, slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
}

func wantEqual[T any](t tb, got, want T, opts ...cmp.Option) {
	t.Helper()
	if diff := cmp.Diff(want, got, append(opts, cmpopts.EquateEmpty())...); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

// wantError checks that err is an *Error with the given cause, if any, and mentions each text.
func wantError(t tb, err, cause error, texts ...string) {
	t.Helper()
	_ = errorOf(t, err, cause, texts...)
}

// errorOf is wantError, and returns the *Error.
func errorOf(t tb, err, cause error, texts ...string) *bucketlist.Error {
	t.Helper()
	e, ok := errors.AsType[*bucketlist.Error](err)
	if !ok || cause != nil && !errors.Is(err, cause) {
		t.Fatalf("got error %v, want an *Error for %v", err, cause)
	}
	for _, text := range texts {
		if !strings.Contains(err.Error(), text) {
			t.Fatalf("the error %q does not mention %q", err, text)
		}
	}
	return e
}

func numbered(format string, n int) []string {
	keys := make([]string, n)
	for i := range keys {
		keys[i] = fmt.Sprintf(format, i)
	}
	return keys
}

// oddKeys are the names that have tripped up other clients.
var oddKeys = []string{
	" lead", "trail ", "a b", "a b/1", "a+b", "a+b/1", "a%2Bb", "a%20b", "100%", "100%/x", "%zz", "a&b<c>\"d'", "]]>",
	"line\nfeed", "carriage\rreturn", "crlf\r\n", "tab\t", "\x01", "bell\x07/x", "\x1f", "\x7f", "\ufffe", "\uffff", "\ufffd", "\U0010ffffz",
	"中文/文件.txt", "中文/目录/一", "é", "e\u0301", "😀", "latin1-\xe9", "\xff\xfe", "/lead", "raw//b", "./dot", "../up", "dir/", "dir/x", "dir.txt",
	"a#x41;", "q?a=b&c#d", `back\slash`, "null",
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// scripted returns a configuration whose every request is answered by answer.
func scripted(vendor string, answer func(*http.Request) *http.Response) bucketlist.Config {
	return bucketlist.Config{
		Vendor: vendor, Endpoint: "https://store.test", AccessKey: "id", SecretKey: "hidden-secret",
		HTTPClient: &http.Client{Transport: roundTripper(func(r *http.Request) (*http.Response, error) { return answer(r), nil })},
	}
}

// reply builds a response. Its headers are given as name, value, name, value.
func reply(status int, body string, header ...string) *http.Response {
	resp := &http.Response{StatusCode: status, Header: http.Header{}, Body: io.NopCloser(strings.NewReader(body))}
	for pair := range slices.Chunk(header, 2) {
		resp.Header.Set(pair[0], pair[1])
	}
	return resp
}

func refusal(status int, code string, header ...string) *http.Response {
	return reply(status, "<Error><Code>"+code+"</Code></Error>", header...)
}

// page builds a listing from extra elements and keys, both taken as XML.
func page(truncated bool, extra string, keys ...string) *http.Response {
	var b strings.Builder
	fmt.Fprintf(&b, "<ListBucketResult><IsTruncated>%t</IsTruncated>%s", truncated, extra)
	for _, key := range keys {
		b.WriteString("<Contents><Key>" + key + "</Key></Contents>")
	}
	return reply(http.StatusOK, b.String()+"</ListBucketResult>")
}

func nextToken(token string) string {
	return "<NextContinuationToken>" + token + "</NextContinuationToken>"
}
