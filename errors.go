package bucketlist

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/aws/smithy-go"

	"github.com/bucketlist/bucketlist/encoding"
)

// The causes that an [*Error] can wrap. Test for them with [errors.Is].
var (
	// ErrNoSuchBucket means that the bucket does not exist.
	ErrNoSuchBucket = errors.New("no such bucket")
	// ErrAccessDenied means that the caller may not list the bucket.
	// Riak CS also answers a wrong secret key this way.
	ErrAccessDenied = errors.New("access denied")
	// ErrBadCredentials means that the keys, the token or the signature were refused.
	ErrBadCredentials = errors.New("bad credentials")
	// ErrThrottled means that the server kept asking for fewer requests.
	ErrThrottled = errors.New("throttled")
	// ErrWrongRegion means that the bucket is somewhere that the client could
	// not follow it to. The Error's Region and Endpoint say where.
	ErrWrongRegion = errors.New("wrong region or endpoint")
	// ErrClockSkew means that the server refused our time and did not tell its own.
	ErrClockSkew = errors.New("clock skew")
	// ErrTimeout means that the server kept stalling for longer than Config.Timeout.
	ErrTimeout = errors.New("request timed out")

	// ErrMalformed means that a reply was cut short, or was not a listing.
	ErrMalformed = encoding.ErrMalformed
	// ErrLimit means that a reply, or a run of empty ones, was too large to be honest.
	ErrLimit = encoding.ErrLimit
	// ErrInconsistent means that the replies do not add up to a whole listing:
	// they lead nowhere or in a circle, or hold names that cannot be right.
	ErrInconsistent = errors.New("inconsistent listing")
	// ErrUnsorted means that the store turned out not to list in byte order after
	// a start key or a parallel listing had relied on it. Set Config.Unsorted.
	ErrUnsorted = errors.New("the store does not list in byte order")

	// ErrInvalidQuery means that a query or an input was refused before any request.
	ErrInvalidQuery = errors.New("invalid query")
	// ErrInvalidCursor means that a cursor is damaged or belongs to another listing.
	ErrInvalidCursor = errors.New("invalid cursor")
)

// An Error is why a call or a listing failed. It holds no secret.
type Error struct {
	Vendor string
	Bucket string
	// Err is the cause: it wraps one of this package's Err values, a network
	// error or the context's error. It is nil for other refusals by the server.
	Err error
	// Attempts is how often the page was tried.
	Attempts int

	// The rest is from the last reply, as far as there was one.
	StatusCode int
	Code       string
	// Message is the server's, or the start of a body that was no error document.
	Message   string
	Resource  string
	RequestID string
	HostID    string
	// Region and Endpoint are where the server says that the bucket is.
	Region   string
	Endpoint string
	// RetryAfter is how long the server asked us to wait.
	RetryAfter time.Duration

	transient bool // another attempt may succeed
}

var _ smithy.APIError = (*Error)(nil)

func (e *Error) Error() string {
	var b strings.Builder
	fmt.Fprintf(&b, "bucketlist: list %q on %s", e.Bucket, e.Vendor)
	if e.Err != nil {
		fmt.Fprintf(&b, ": %v", e.Err)
	}
	if e.Message != "" {
		fmt.Fprintf(&b, ": %q", e.Message)
	}
	var details []string
	add := func(show bool, detail string) {
		if show {
			details = append(details, detail)
		}
	}
	misdirected := errors.Is(e.Err, ErrWrongRegion)
	add(e.StatusCode != 0, strings.TrimSpace(fmt.Sprintf("HTTP %d %s", e.StatusCode, printable(e.Code))))
	add(misdirected && e.Region != "", "try region "+printable(e.Region))
	add(misdirected && e.Endpoint != "", "try endpoint "+printable(e.Endpoint))
	add(e.RetryAfter > 0, "retry after "+e.RetryAfter.String())
	add(e.RequestID != "", "request id "+printable(e.RequestID))
	add(e.Attempts > 1, fmt.Sprint(e.Attempts, " attempts"))
	if len(details) > 0 {
		fmt.Fprintf(&b, " (%s)", strings.Join(details, ", "))
	}
	return b.String()
}

// printable keeps a server's control characters out of logs and terminals.
func printable(s string) string {
	return strings.Trim(fmt.Sprintf("%q", s), `"`)
}

// Unwrap returns e.Err.
func (e *Error) Unwrap() error { return e.Err }

// ErrorCode implements [smithy.APIError].
func (e *Error) ErrorCode() string { return e.Code }

// ErrorMessage implements [smithy.APIError].
func (e *Error) ErrorMessage() string { return e.Message }

// ErrorFault implements [smithy.APIError].
func (e *Error) ErrorFault() smithy.ErrorFault {
	switch {
	case e.StatusCode >= 500 || e.StatusCode/100 == 2:
		return smithy.FaultServer
	case e.StatusCode >= 300:
		return smithy.FaultClient
	}
	return smithy.FaultUnknown
}

// fail returns an error that no reply is behind.
func (c *Client) fail(bucket string, cause error) *Error {
	return &Error{Vendor: c.dialect.Name, Bucket: bucket, Err: cause}
}

// because adds a reason to one of the Err values.
func because(kind error, reason string) error {
	return fmt.Errorf("%w: %s", kind, reason)
}

// cancelled returns the error for a context that is done.
func (c *Client) cancelled(ctx context.Context, bucket string) *Error {
	err := ctx.Err()
	if cause := context.Cause(ctx); !errors.Is(err, cause) {
		err = fmt.Errorf("%w: %w", err, cause)
	}
	return c.fail(bucket, err)
}
