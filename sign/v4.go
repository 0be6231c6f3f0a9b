package sign

import (
	"crypto/sha256"
	"fmt"
	"net/http"

	"github.com/aws/smithy-go/aws-http-auth/credentials"
	"github.com/aws/smithy-go/aws-http-auth/sigv4"
	v4 "github.com/aws/smithy-go/aws-http-auth/v4"
)

// v4Signer covers Host and x-amz-* only, so proxies may rewrite the other headers.
var v4Signer = sigv4.New(func(o *v4.SignerOptions) {
	o.DisableDoublePathEscape = true
	o.AddPayloadHashHeader = true
})

func signV4(req *http.Request, p Params, payload []byte) error {
	hash := sha256.Sum256(payload)
	err := v4Signer.SignRequest(&sigv4.SignRequestInput{
		Request:     req,
		PayloadHash: hash[:],
		Credentials: credentials.Credentials{
			AccessKeyID:     p.Credentials.AccessKey,
			SecretAccessKey: p.Credentials.SecretKey,
			SessionToken:    p.Credentials.SessionToken,
		},
		Service: "s3",
		Region:  p.Region,
		Time:    p.Time,
	})
	if err != nil {
		return fmt.Errorf("sign: %w", err)
	}
	return nil
}
