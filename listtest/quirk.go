package listtest

// A Quirk is a lasting oddity of a server. Combine several with |.
type Quirk uint64

// Oddities of paging.
const (
	// NoListV2 answers V2 requests in V1 form, ignoring their parameters, as Ceph 12 did.
	NoListV2 Quirk = 1 << iota
	// RejectListV2 answers V2 requests with 501 NotImplemented.
	RejectListV2
	// NoToken sends truncated V2 pages without a token, as OBS file-system buckets do.
	NoToken
	// StuckToken ignores continuation tokens, yet keeps handing out new ones.
	StuckToken
	// NoNextMarker never sends NextMarker.
	NoNextMarker
	// OpaqueMarker adds a suffix to NextMarker, as MinIO does.
	OpaqueMarker
	// CursorOnLastPage sends a marker or token on the last page too, as Riak CS 2.0 did.
	CursorOnLastPage
	// InclusiveMarker lists from the marker itself, and names the next page's
	// first entry in NextMarker, as the example in Baishan's manual does.
	InclusiveMarker
	// RepeatMarker begins each page with the last entry of the page before.
	RepeatMarker
	// RepeatPrefixes goes on from inside a common prefix, and so lists it again, as gofakes3 does.
	RepeatPrefixes
	// NoTruncationFlag leaves out IsTruncated.
	NoTruncationFlag
	// EndEarly calls a full page the last one, as Riak CS 1.4 could. No client can notice.
	EndEarly
	// IgnoreStart ignores any marker or start-after that it did not hand out.
	IgnoreStart
	// EmptyAfterUnknownStart answers a start key that is not in the bucket with an empty last page.
	EmptyAfterUnknownStart
	// IgnoreDelimiter lists keys where it should list common prefixes.
	IgnoreDelimiter

	// ShufflePages lists each page backwards.
	ShufflePages
	// DirectoryOrder sorts "/" before every other byte, so "a/b" precedes "a.txt".
	DirectoryOrder

	// RawNextMarker leaves NextMarker out of URL encoding, as Ceph does.
	RawNextMarker
	// EncodeKeysOnly leaves common prefixes out of it too, as Ceph 12 did.
	EncodeKeysOnly
	// EncodeSilently URL-encodes on request but does not say so, as HCP does.
	EncodeSilently
	// IgnoreEncoding never URL-encodes.
	IgnoreEncoding
	// StuckWhenEncoding repeats the first page while asked to URL-encode.
	StuckWhenEncoding
	// ReplaceControls writes U+FFFD for the characters that XML forbids.
	// With IgnoreEncoding, that is what versitygw and gofakes3 do.
	ReplaceControls

	// BarePrefixes sends common prefixes without their delimiter, as Baishan's manual shows.
	BarePrefixes
	// KeysOnly sends no size, time or other metadata.
	KeysOnly
	// Gzip compresses every listing, asked or not.
	Gzip
)
