package bucketlist

import (
	"cmp"
	"net/http"
	"time"
)

// Response is what a reply says outside its body.
type Response struct {
	StatusCode int
	// RequestID and HostID identify the request to the vendor's support.
	RequestID string
	HostID    string
	// BucketRegion is sent by OBS and Amazon.
	BucketRegion string
	// Date is the server's time, or zero.
	Date time.Time
	// CORS is filled in when the request's Origin matches a rule of the bucket.
	CORS CORSResponse
	// Header has all the headers, those above included.
	Header http.Header
}

// A CORSRequest asks how the bucket's CORS rules apply to an origin.
type CORSRequest struct {
	Origin string
	// RequestHeaders is sent as Access-Control-Request-Headers.
	RequestHeaders string
}

// A CORSResponse holds the Access-Control-* headers of a reply, as they were sent.
type CORSResponse struct {
	AllowOrigin   string
	AllowHeaders  string
	AllowMethods  string
	ExposeHeaders string
	MaxAge        string
}

func newResponse(resp *http.Response) Response {
	h := resp.Header
	date, _ := http.ParseTime(h.Get("Date")) // zero if it is missing or unreadable
	return Response{
		StatusCode:   resp.StatusCode,
		RequestID:    cmp.Or(vendorHeader(h, "Request-Id"), h.Get("X-Requestid")),
		HostID:       vendorHeader(h, "Id-2"),
		BucketRegion: cmp.Or(vendorHeader(h, "Bucket-Region"), vendorHeader(h, "Bucket-Location")),
		Date:         date,
		CORS: CORSResponse{
			AllowOrigin:   h.Get("Access-Control-Allow-Origin"),
			AllowHeaders:  h.Get("Access-Control-Allow-Headers"),
			AllowMethods:  h.Get("Access-Control-Allow-Methods"),
			ExposeHeaders: h.Get("Access-Control-Expose-Headers"),
			MaxAge:        h.Get("Access-Control-Max-Age"),
		},
		Header: h,
	}
}

// vendorHeader finds a header under any vendor's prefix: the prefix follows the
// signature scheme, not the vendor. The name must be in canonical form.
func vendorHeader(h http.Header, name string) string {
	for _, prefix := range [...]string{"X-Amz-", "X-Kss-", "X-Obs-"} {
		if values := h[prefix+name]; len(values) > 0 {
			return values[0]
		}
	}
	return ""
}
