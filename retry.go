package bucketlist

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/bucketlist/bucketlist/internal/gate"
)

const (
	firstBackoff = 50 * time.Millisecond
	maxBackoff   = 2 * time.Second
	// maxInconsistent is how often one page may contradict the listing before
	// we give up. A server that does so mostly does it every time.
	maxInconsistent = 5
)

// retry calls try until it succeeds, fails for good, or has used up its
// attempts or its time. The reply that try returns tells when it was sent.
func (c *Client) retry(ctx context.Context, bucket string, try func(attempt int) (*reply, *Error)) *Error {
	var deadline time.Time
	inconsistent := 0
	for attempt := 1; ; attempt++ {
		rep, e := try(attempt)
		switch {
		case e == nil:
			return nil
		case ctx.Err() != nil:
			return c.cancelled(ctx, bucket)
		case attempt == 1:
			// Time spent queueing or timing out once must not rule out a retry.
			deadline = rep.sentAt.Add(c.cfg.RetryWindow)
		}
		if errors.Is(e, ErrInconsistent) || errors.Is(e, ErrUnsorted) {
			inconsistent++
		}
		wait := max(backoff(attempt), e.RetryAfter)
		late := time.Until(deadline) < wait && (attempt > 1 || e.RetryAfter > c.cfg.RetryWindow)
		if e.Attempts = max(e.Attempts, attempt); !e.transient || late || attempt >= c.cfg.MaxAttempts || inconsistent >= maxInconsistent {
			e.transient = false
			return e
		}

		c.cfg.Logger.WarnContext(ctx, "retrying", "bucket", bucket, "attempt", attempt, "wait", wait, "error", e.Error())
		if errors.Is(e, ErrThrottled) {
			c.gate.Throttled(wait)
		}
		if gate.Sleep(ctx, wait) != nil {
			return c.cancelled(ctx, bucket)
		}
	}
}

// backoff doubles with each attempt up to a cap. Its upper half is random.
func backoff(attempt int) time.Duration {
	d := min(firstBackoff<<min(attempt-1, 16), maxBackoff)
	return d/2 + rand.N(d/2) //nolint:gosec // Jitter need not be secret.
}
