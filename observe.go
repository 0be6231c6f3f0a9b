package bucketlist

import (
	"context"
	"log/slog"
	"time"
)

// RequestInfo describes one finished HTTP request to Config.OnRequest.
type RequestInfo struct {
	Vendor string
	Bucket string
	// Attempt counts from 1 for each page, so more than 1 is a retry.
	Attempt int
	// StatusCode is 0 if no reply came.
	StatusCode int
	RequestID  string
	// Entries counts what the reply held, before repeats and bounds were applied.
	Entries int
	// Bytes is the size of the body, decompressed.
	Bytes    int
	Duration time.Duration
	// Err is an [*Error] if the reply was not a listing.
	Err error
}

func (c *Client) observe(ctx context.Context, r *request, rep *reply, e *Error) {
	info := RequestInfo{
		Vendor:     c.dialect.Name,
		Bucket:     r.bucket,
		Attempt:    r.attempt,
		StatusCode: rep.StatusCode,
		RequestID:  rep.RequestID,
		Bytes:      rep.bytes,
		Duration:   time.Since(rep.sentAt),
	}
	if e != nil {
		snapshot := *e // the retry loop goes on to change e
		info.Err, info.RequestID = &snapshot, e.RequestID
	} else {
		info.Entries = len(rep.page.Objects) + len(rep.page.CommonPrefixes)
	}
	if log := c.cfg.Logger; log.Enabled(ctx, slog.LevelDebug) {
		log.DebugContext(ctx, "request", "bucket", info.Bucket, "attempt", info.Attempt, "status", info.StatusCode,
			"request_id", info.RequestID, "entries", info.Entries, "bytes", info.Bytes, "duration", info.Duration, "error", info.Err)
	}
	if c.cfg.OnRequest != nil {
		c.cfg.OnRequest(info)
	}
}
