package bucketlist

import (
	"cmp"
	"context"
	"errors"

	"github.com/bucketlist/bucketlist/encoding"
	"github.com/bucketlist/bucketlist/vendors"
)

// An Object is one entry of a listing: an object or, if IsPrefix is set, a common
// prefix. It has a Key, Size, LastModified, ETag, StorageClass and Owner, and
// from some vendors a Type, SHA1, ContentType and Expires. See [encoding.Object].
type Object = encoding.Object

// Owner is the ID and DisplayName of the account that an entry belongs to.
type Owner = encoding.Owner

// ListObjectsInput holds the parameters of one V1 call. Only Bucket is required.
type ListObjectsInput struct {
	Bucket    string
	Prefix    string
	Delimiter string
	// Marker is the name to list from.
	Marker string
	// MaxKeys limits the entries in the reply. Zero means the server's default.
	MaxKeys int
	// URLEncoding overrides the client's setting for this call.
	URLEncoding vendors.URLEncoding
	CORS        CORSRequest
}

// ListObjectsOutput is the reply to one V1 call: in the server's order, with names decoded.
type ListObjectsOutput struct {
	Objects        []Object
	CommonPrefixes []Object
	IsTruncated    bool
	// NextMarker is as the server sent it. Many send it only with a delimiter.
	NextMarker string

	// The server's echo of the request.
	Name         string
	Prefix       string
	Delimiter    string
	Marker       string
	MaxKeys      int
	EncodingType string

	// ContentsQuantity and CommonPrefixesQuantity are Baishan's counts of the two lists.
	ContentsQuantity       int
	CommonPrefixesQuantity int

	Response Response
}

// ListObjects makes one GET Bucket call in list version 1, with retries.
// To list a whole bucket, use [Client.ListAll].
func (c *Client) ListObjects(ctx context.Context, in ListObjectsInput) (*ListObjectsOutput, error) {
	r, err := c.call(ctx, &request{
		bucket: in.Bucket, prefix: in.Prefix, delimiter: in.Delimiter, start: in.Marker,
		maxKeys: in.MaxKeys, encoding: in.URLEncoding, cors: in.CORS,
	})
	if err != nil {
		return nil, err
	}
	p := &r.page
	return &ListObjectsOutput{
		Objects:                p.Objects,
		CommonPrefixes:         p.CommonPrefixes,
		IsTruncated:            p.IsTruncated,
		NextMarker:             p.NextMarker,
		Name:                   p.Name,
		Prefix:                 p.Prefix,
		Delimiter:              p.Delimiter,
		Marker:                 p.Marker,
		MaxKeys:                p.MaxKeys,
		EncodingType:           p.EncodingType,
		ContentsQuantity:       p.ContentsQuantity,
		CommonPrefixesQuantity: p.CommonPrefixesQuantity,
		Response:               r.Response,
	}, nil
}

// call is a single call of either version.
func (c *Client) call(ctx context.Context, r *request) (*reply, error) {
	r.encoding = cmp.Or(r.encoding, c.dialect.URLEncoding)
	err := cmp.Or(c.checkBucket(r.bucket), checkURLEncoding(r.encoding), checkHeader(r.cors.header()))
	if err == nil && r.maxKeys < 0 {
		err = errors.New("MaxKeys is negative")
	}
	if err != nil {
		return nil, c.fail(r.bucket, because(ErrInvalidQuery, err.Error()))
	}

	var rep *reply
	if e := c.retry(ctx, r.bucket, func(attempt int) (_ *reply, e *Error) {
		r.attempt = attempt
		rep, e = c.send(ctx, r)
		return rep, e
	}); e != nil {
		return nil, e
	}

	p := &rep.page
	if r.v2 && p.Version == 1 && (r.start != "" || r.token != "") {
		return nil, c.blame(rep, because(ErrInconsistent, v1Reply+"; use ListObjects or ListAll"))
	}
	if p.TruncationUnknown {
		p.IsTruncated = p.NextMarker != "" || p.NextContinuationToken != ""
	}
	// Servers differ on which echoes they escape. One that is what we sent was not.
	escaping := p.Escaping(c.escaping(r))
	for echo, sent := range map[*string]string{&p.Prefix: r.prefix, &p.Delimiter: r.delimiter, &p.Marker: r.start, &p.StartAfter: r.start} {
		if decoded, err := escaping.Unescape(*echo); err == nil && *echo != sent {
			*echo = decoded
		}
	}
	return rep, nil
}
