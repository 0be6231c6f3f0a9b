package bucketlist_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aws/smithy-go"

	"github.com/bucketlist/bucketlist"
	"github.com/bucketlist/bucketlist/listtest"
)

func TestEveryFaultOnEveryPage(t *testing.T) {
	keys := numbered("k%d", 7)
	for _, s := range stores() {
		for _, fault := range listtest.Faults() {
			inVirtualTime(t, s.name+"/"+string(fault), func(t *testing.T) {
				for sound := range 3 {
					srv := serve(t, s.opts, keys...)
					srv.Inject(listtest.Sequence(append(make([]listtest.Fault, sound), fault)...))
					wantNames(t, mustList(t, newClient(t, s.config(srv)), bucketlist.Query{PageSize: 3}), keys)
					wantEqual(t, srv.Stats().Faults, 1)
				}
			})
		}
	}
}

func TestBrokenConnections(t *testing.T) {
	srv := listtest.NewServer(listtest.Options{Quirks: listtest.Gzip})
	defer srv.Close()
	srv.Put(bucket, oddKeys...)
	srv.Inject(listtest.Sequence(listtest.DropConnection, "", listtest.CutBody, "", listtest.Stall, "", listtest.StallBody))
	cfg := srv.Config()
	cfg.Timeout, cfg.HTTPClient = 300*time.Millisecond, nil
	client := newClient(t, cfg)
	defer client.CloseIdleConnections()
	wantNames(t, mustList(t, client, bucketlist.Query{PageSize: 5}), model(oddKeys, bucketlist.Query{}))
	wantEqual(t, srv.Stats().Faults, 4)
}

func TestLastingFaultsEndSoon(t *testing.T) {
	for fault, cause := range map[listtest.Fault]error{
		listtest.DropConnection: io.ErrUnexpectedEOF, listtest.Stall: bucketlist.ErrTimeout, listtest.StallBody: bucketlist.ErrTimeout,
		listtest.CutBody: bucketlist.ErrMalformed, listtest.CutDocument: bucketlist.ErrMalformed, listtest.EmptyBody: bucketlist.ErrMalformed,
		listtest.HTMLAs200: bucketlist.ErrMalformed, listtest.WrongDocument: bucketlist.ErrMalformed,
		listtest.Throttle: bucketlist.ErrThrottled, listtest.RetryAfter: bucketlist.ErrThrottled, listtest.Redirect: bucketlist.ErrWrongRegion,
		listtest.NoWayForward: bucketlist.ErrInconsistent, listtest.FirstPage: nil, listtest.ErrorAs200: nil,
		listtest.InternalError: nil, listtest.GatewayTimeout: nil, listtest.RequestTimeout: nil,
	} {
		for _, vendor := range listtest.Vendors() {
			inVirtualTime(t, vendor+"/"+string(fault), func(t *testing.T) {
				keys := numbered("k%d", 9)
				srv := serve(t, listtest.Options{Vendor: vendor}, keys...)
				srv.Inject(listtest.Sequence(append([]listtest.Fault{""}, slices.Repeat([]listtest.Fault{fault}, 1000)...)...))
				start := time.Now()
				got, err := list(t, newClient(t, srv.Config()), bucketlist.Query{PageSize: 3})
				wantNames(t, got, keys[:3])
				if wantError(t, err, cause); time.Since(start) > 21*time.Second || srv.Stats().Requests > 30 {
					t.Errorf("gave up after %v and %d requests: %v", time.Since(start), srv.Stats().Requests, err)
				}
			})
		}
	}
}

func TestWhatIsRetried(t *testing.T) {
	tests := []struct {
		status  int
		code    string
		cause   error
		retried bool
	}{
		{400, "SlowDown", bucketlist.ErrThrottled, true},
		{403, "RequestLimitExceeded", bucketlist.ErrThrottled, true},
		{200, "SlowDown", bucketlist.ErrThrottled, true},
		{400, "RequestTimeOut", nil, true},
		{400, "ConnectionLost", nil, true},
		{500, "InternalErrror", nil, true},
		{200, "NeverHeardOfIt", nil, true},
		{200, "AccessDenied", bucketlist.ErrAccessDenied, false},
		{403, "AccountArrear", bucketlist.ErrAccessDenied, false},
		{404, "XAdminUserNotFound", bucketlist.ErrBadCredentials, false},
		{400, "InvalidToken", bucketlist.ErrBadCredentials, false},
		{403, "RequestTimeTooSkewed", bucketlist.ErrClockSkew, false},
		{400, "RequestHeaderSectionTooLarge", nil, false},
		{501, "NotImplemented", nil, false},
	}
	for _, tt := range tests {
		inVirtualTime(t, tt.code, func(t *testing.T) {
			_, err := list(t, newClient(t, scripted("obs", func(*http.Request) *http.Response {
				return refusal(tt.status, tt.code, "x-obs-request-id", "R7")
			})), bucketlist.Query{})
			e := errorOf(t, err, tt.cause, "obs", tt.code, "R7")
			wantEqual(t, e.Attempts > 1, tt.retried)
			api, _ := errors.AsType[smithy.APIError](err)
			wantEqual(t, api.ErrorCode(), tt.code)
			wantEqual(t, api.ErrorFault() == smithy.FaultClient, tt.status/100 == 4)
		})
	}
}

func TestBackoff(t *testing.T) {
	inVirtualTime(t, "", func(t *testing.T) {
		var times []time.Time
		var dates []string
		_, err := list(t, newClient(t, scripted("s3", func(r *http.Request) *http.Response {
			times, dates = append(times, time.Now()), append(dates, r.Header.Get("X-Amz-Date"))
			return reply(http.StatusBadGateway, "<html>the \x1b[31mproxy is down")
		})), bucketlist.Query{})
		wantError(t, err, nil, "502", `the \x1b[31mproxy is down`, "12 attempts")
		for i, ceiling := 1, 50*time.Millisecond; i < len(times); i, ceiling = i+1, min(2*ceiling, 2*time.Second) {
			if wait := times[i].Sub(times[i-1]); wait < ceiling/2 || wait >= ceiling {
				t.Errorf("wait %d was %v, want just under %v", i, wait, ceiling)
			}
			wantEqual(t, dates[i], times[i].UTC().Format("20060102T150405Z")) // signed afresh
		}
	})
}

func TestRetryAfter(t *testing.T) {
	for value, want := range map[string]time.Duration{"7": 7 * time.Second, "Fri, 01 Jan 2100 00:00:09 GMT": 9 * time.Second, "3600": 0, "1e99": 0} {
		inVirtualTime(t, value, func(t *testing.T) {
			start := time.Now()
			_, err := list(t, newClient(t, scripted("s3", func(*http.Request) *http.Response {
				if time.Since(start) == 0 {
					return reply(http.StatusServiceUnavailable, "", "Retry-After", value, "Date", "Fri, 01 Jan 2100 00:00:00 GMT")
				}
				return page(false, "")
			})), bucketlist.Query{})
			if wantEqual(t, time.Since(start), want); want == 0 { // too long to wait for
				wantError(t, err, bucketlist.ErrThrottled, "retry after")
			} else if err != nil {
				t.Error(err)
			}
		})
	}
}

// slowBody delivers a chunk each second.
type slowBody struct {
	ctx   context.Context
	body  io.Reader
	chunk int
}

func (b slowBody) Read(p []byte) (int, error) {
	n, err := b.body.Read(p[:min(len(p), b.chunk)])
	select {
	case <-time.After(time.Second * time.Duration(n) / time.Duration(b.chunk)):
		return n, err
	case <-b.ctx.Done():
		return 0, b.ctx.Err()
	}
}

func TestSlowLinkPassesAndTrickleFails(t *testing.T) {
	keys := numbered("%0300d", 1000)
	for name, chunk := range map[string]int{"slow": 8 << 10, "trickle": 1} {
		inVirtualTime(t, name, func(t *testing.T) {
			got, err := list(t, newClient(t, scripted("s3", func(r *http.Request) *http.Response {
				resp := page(false, "", keys...)
				resp.Body = io.NopCloser(slowBody{r.Context(), resp.Body, chunk})
				return resp
			})), bucketlist.Query{})
			if chunk > 1 {
				wantNames(t, got, keys)
			} else {
				wantError(t, err, bucketlist.ErrTimeout, "Config.Timeout")
			}
		})
	}
}

func TestClockSkew(t *testing.T) {
	for _, vendor := range listtest.Vendors() {
		for _, offset := range []time.Duration{-time.Hour, 400 * 24 * time.Hour} {
			srv := serve(t, listtest.Options{Vendor: vendor, ClockOffset: offset}, "a", "b", "c")
			wantNames(t, mustList(t, newClient(t, srv.Config()), bucketlist.Query{PageSize: 2}), []string{"a", "b", "c"})
			wantEqual(t, srv.Stats().Requests, 3) // corrected once, and remembered
		}
	}
}

func TestRateLimit(t *testing.T) {
	inVirtualTime(t, "", func(t *testing.T) {
		cfg := serve(t, listtest.Options{}, numbered("k%02d", 21)...).Config()
		cfg.RequestsPerSecond = 4
		client, start := newClient(t, cfg), time.Now()
		mustList(t, client, bucketlist.Query{PageSize: 1})
		wantEqual(t, time.Since(start), 5*time.Second)

		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		_, err := client.ListObjects(ctx, bucketlist.ListObjectsInput{Bucket: bucket})
		wantError(t, err, context.DeadlineExceeded)
	})
}

func TestBodyLimit(t *testing.T) {
	var bomb bytes.Buffer
	w := gzip.NewWriter(&bomb)
	_, _ = w.Write(bytes.Repeat([]byte(" "), 33<<20))
	_ = w.Close()
	_, err := list(t, newClient(t, scripted("s3", func(*http.Request) *http.Response {
		return reply(http.StatusOK, bomb.String(), "Content-Encoding", "gzip")
	})), bucketlist.Query{})
	wantEqual(t, errorOf(t, err, bucketlist.ErrLimit, "MaxBodyBytes").Attempts, 1)

	body, _ := io.ReadAll(page(false, "", "a").Body)
	cfg := scripted("s3", func(*http.Request) *http.Response { return page(false, "", "a") })
	cfg.MaxBodyBytes = int64(len(body))
	mustList(t, newClient(t, cfg), bucketlist.Query{})
	cfg.MaxBodyBytes--
	_, err = list(t, newClient(t, cfg), bucketlist.Query{})
	wantError(t, err, bucketlist.ErrLimit)
}

func TestVisibility(t *testing.T) {
	inVirtualTime(t, "", func(t *testing.T) {
		srv := serve(t, listtest.Options{Latency: time.Second}, "a", "b", "c")
		srv.Inject(listtest.Sequence(listtest.InternalError))
		var log strings.Builder
		var got [][4]int
		cfg := srv.Config()
		cfg.Logger = slog.New(slog.NewTextHandler(&log, nil))
		cfg.OnRequest = func(r bucketlist.RequestInfo) {
			got = append(got, [4]int{r.Attempt, r.StatusCode, r.Entries, int(r.Duration.Seconds())})
			wantEqual(t, r.Err != nil, r.StatusCode != http.StatusOK)
		}
		mustList(t, newClient(t, cfg), bucketlist.Query{PageSize: 2})
		wantEqual(t, got, [][4]int{{1, 500, 0, 1}, {2, 200, 2, 1}, {1, 200, 1, 1}})
		if text := log.String(); strings.Count(text, "\n") != 1 || !strings.Contains(text, "WARN msg=retrying vendor=s3 bucket=media attempt=1") {
			t.Errorf("logged %s", text)
		}
	})
}
