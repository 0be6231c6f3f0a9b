package bucketlist

import (
	"cmp"
	"crypto/tls"
	"errors"
	"math"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/bucketlist/bucketlist/encoding"
	"github.com/bucketlist/bucketlist/internal/redact"
)

// maxMessage is how much of a server's text an error keeps.
const maxMessage = 400

// causeOf maps a refusal to one of the Err values, or to nil. The code comes
// first, since vendors disagree on statuses: JD Cloud sends SlowDown as 400.
func causeOf(status int, code string) error {
	switch code {
	case "NoSuchBucket":
		return ErrNoSuchBucket
	case "AccessDenied", "AccessForbidden", "AllAccessDisabled", "RequestPayerDenied":
		return ErrAccessDenied
	case "InvalidAccessKeyId", "InvalidAccessKey", "SignatureDoesNotMatch", "SignatureDoesNotMatchV2", "AuthorizationHeaderMalformed",
		"ExpiredToken", "InvalidToken", "TokenRefreshRequired", "InvalidSecurity", "XAdminUserNotFound":
		return ErrBadCredentials
	case "SlowDown", "SlowDownRead", "TooManyRequests", "TooManyRequestsException", "Throttling", "ThrottlingException",
		"Throttled", "RequestThrottled", "RequestLimitExceeded", "BandwidthLimitExceeded":
		return ErrThrottled
	case "PermanentRedirect", "TemporaryRedirect", "Redirect", "IllegalLocationConstraintException":
		return ErrWrongRegion
	case "RequestTimeTooSkewed":
		return ErrClockSkew
	}
	switch status {
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther, http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		return ErrWrongRegion
	case http.StatusUnauthorized:
		return ErrBadCredentials
	case http.StatusForbidden:
		return ErrAccessDenied
	case http.StatusTooManyRequests, http.StatusServiceUnavailable: // 503 is how JD Cloud and Riak CS shed load
		return ErrThrottled
	}
	return nil
}

// mayPass reports whether the server might answer the same request better later.
func (e *Error) mayPass() bool {
	switch strings.ToLower(e.Code) {
	case "requesttimeout", "connectionlost", "internalerror", "internalerrror", "serviceunavailable": // JD Cloud's spelling too
		return true
	case "notimplemented":
		return false
	}
	if e.Err != nil {
		return errors.Is(e.Err, ErrThrottled)
	}
	return e.StatusCode/100 == 2 || e.StatusCode == http.StatusRequestTimeout ||
		e.StatusCode >= 500 && e.StatusCode != http.StatusNotImplemented
}

// rejectsForm reports whether the server may have objected to how we asked, not to what.
func (e *Error) rejectsForm() bool {
	switch e.Code {
	case "NotImplemented", "InvalidArgument", "InvalidRequest", "UnsupportedOperation", "MethodNotAllowed":
		return true
	}
	return e.StatusCode == http.StatusNotImplemented
}

// refusal explains a reply that is not a listing. decodeErr is why, if its status promised one.
func (c *Client) refusal(r *reply, body []byte, decodeErr error) *Error {
	e := c.blame(r, decodeErr)
	doc, isDocument := encoding.DecodeError(body)
	if !isDocument {
		doc.Code = cmp.Or(vendorHeader(r.Header, "Error-Code"), r.Header.Get("X-Error-Code"))
		doc.Message = cmp.Or(doc.Message, vendorHeader(r.Header, "Error-Message"), strings.TrimSpace(string(body[:min(len(body), 64<<10)])))
	}
	e.Code, e.Message, e.Resource = doc.Code, doc.Message, doc.Resource
	e.RequestID, e.HostID = cmp.Or(e.RequestID, doc.RequestID), cmp.Or(e.HostID, doc.HostID)
	e.Region = cmp.Or(doc.Region, r.BucketRegion)
	e.Endpoint = cmp.Or(locationOrigin(r.url, r.Header.Get("Location")), doc.Endpoint)
	if t, err := time.Parse(time.RFC3339, doc.ServerTime); err == nil && r.Date.IsZero() {
		r.Date = t
	}
	e.RetryAfter = retryAfter(r.Header.Get("Retry-After"), r.Date)

	if decodeErr != nil && e.Code == "" {
		return e
	}
	e.Err = causeOf(e.StatusCode, e.Code)
	if e.Code == "AuthorizationHeaderMalformed" && e.Region != "" {
		e.Err = ErrWrongRegion
	}
	e.transient = e.mayPass()
	return e
}

// blame returns an error about reply r.
func (c *Client) blame(r *reply, cause error) *Error {
	e := c.fail(r.bucket, cause)
	e.StatusCode, e.RequestID, e.HostID = r.StatusCode, r.RequestID, r.HostID
	e.transient = !errors.Is(cause, ErrLimit) && !isSetupError(cause)
	return e
}

// isSetupError reports whether err is a network error that waiting will not cure.
func isSetupError(err error) bool {
	_, badCertificate := errors.AsType[*tls.CertificateVerificationError](err)
	dns, isDNS := errors.AsType[*net.DNSError](err)
	return badCertificate || isDNS && dns.IsNotFound || errors.Is(err, http.ErrSchemeMismatch)
}

// retryAfter reads a Retry-After header. A date in it is by the server's clock.
func retryAfter(value string, serverNow time.Time) time.Duration {
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds > 0 {
		return time.Duration(min(seconds, math.MaxInt32) * float64(time.Second))
	}
	t, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	if serverNow.IsZero() {
		serverNow = time.Now()
	}
	return max(0, t.Sub(serverNow))
}

// scrub removes secrets from e, since servers and proxies echo requests. Only then
// does it shorten the text, so that no part of a secret is left.
func (e *Error) scrub(creds Credentials, extra http.Header) {
	secrets := []string{creds.SecretKey, creds.SessionToken}
	for _, values := range extra {
		secrets = append(secrets, values...)
	}
	for _, field := range []*string{&e.Code, &e.Message, &e.Resource, &e.RequestID, &e.HostID, &e.Region, &e.Endpoint} {
		if *field = redact.Text(*field, secrets...); len(*field) > maxMessage {
			*field = strings.ToValidUTF8((*field)[:maxMessage], "") + "..."
		}
	}
	e.Err = redact.Error(e.Err, secrets...)
}
