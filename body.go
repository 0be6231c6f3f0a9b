package bucketlist

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"
)

const (
	maxErrorBody = 1 << 20
	// progressBytes is how much of a body must arrive within each Config.Timeout.
	progressBytes = 32 << 10
)

// readBody reads the whole body of resp into buf, decompressed, up to limit bytes.
func readBody(buf *bytes.Buffer, resp *http.Response, dog *watchdog, limit int64) error {
	body := dog.reader(resp.Body)
	// net/http inflates only what it asked to be compressed.
	if strings.EqualFold(resp.Header.Get("Content-Encoding"), "gzip") {
		inflated, err := gzip.NewReader(body)
		if err != nil {
			return fmt.Errorf("%w: %w", ErrMalformed, err)
		}
		body = inflated
	}
	if n := min(resp.ContentLength, limit); n > 0 {
		buf.Grow(int(min(n, maxPooledBuffer)) + bytes.MinRead)
	}
	n, err := buf.ReadFrom(io.LimitReader(body, limit))
	if err == nil && n == limit {
		if n, err = io.Copy(io.Discard, io.LimitReader(body, 1)); n > 0 {
			return because(ErrLimit, fmt.Sprintf("the reply is larger than Config.MaxBodyBytes, %d bytes", limit))
		}
	}
	if err != nil {
		return fmt.Errorf("%w: the body breaks off: %w", ErrMalformed, err)
	}
	return nil
}

// A watchdog cancels a request that stops making progress. A fixed deadline
// would have to be either too short for slow links or too long for dead ones.
type watchdog struct {
	timeout time.Duration
	timer   *time.Timer
	cancel  context.CancelCauseFunc
	fired   func() bool

	body     io.Reader
	received int // since the timer was last reset
}

func watch(ctx context.Context, timeout time.Duration) (context.Context, *watchdog) {
	ctx, cancel := context.WithCancelCause(ctx)
	return ctx, &watchdog{
		timeout: timeout,
		timer:   time.AfterFunc(timeout, func() { cancel(ErrTimeout) }),
		cancel:  cancel,
		fired:   func() bool { return errors.Is(context.Cause(ctx), ErrTimeout) },
	}
}

// reader returns body under watch.
func (w *watchdog) reader(body io.Reader) io.Reader {
	w.body = body
	w.timer.Reset(w.timeout)
	return w
}

func (w *watchdog) Read(p []byte) (int, error) {
	n, err := w.body.Read(p)
	if w.received += n; w.received >= progressBytes {
		w.received = 0
		w.timer.Reset(w.timeout)
	}
	return n, err
}

// explain replaces the error of a request that the watchdog ended.
func (w *watchdog) explain(err error) error {
	if w.fired() {
		return because(ErrTimeout, fmt.Sprintf("no progress within Config.Timeout, %v", w.timeout))
	}
	return err
}

func (w *watchdog) stop() {
	w.timer.Stop()
	w.cancel(nil)
}
