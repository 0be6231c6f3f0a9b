package vendors

import (
	"net/url"

	"github.com/bucketlist/bucketlist/encoding"
	"github.com/bucketlist/bucketlist/sign"
)

// Baishan returns the dialect of Baishan Cloud Storage.
func Baishan() Dialect {
	return Dialect{
		Name:         "baishan",
		Title:        "Baishan Cloud",
		Hosts:        []string{"ss.bscstorage.com"},
		Signature:    sign.V4,
		Addressing:   PathStyle, // required with HTTPS
		ListVersion:  1,
		Params:       url.Values{"formatter": {"json"}}, // only JSON has SHA1, content type and expiry
		Decode:       encoding.DecodeJSON,
		URLEncoding:  EncodingOff, // its effect on JSON is unknown,
		ExactNames:   true,        // and JSON can carry any character
		BarePrefixes: true,        // the manual shows both "dir" and "dir/"
	}
}
