package vendors

import "github.com/bucketlist/bucketlist/sign"

// S3 returns the dialect of any other S3-compatible store.
// With a region and no endpoint, that is Amazon S3.
func S3() Dialect {
	return Dialect{
		Name:    "s3",
		Title:   "S3-compatible",
		Aliases: []string{"AWS", "Amazon S3"},
		Hosts: []string{
			"s3.{region}.amazonaws.com",
			"s3.dualstack.{region}.amazonaws.com",
			"s3-{region}.amazonaws.com",
			"s3.amazonaws.com",
		},
		Regions: []Region{
			{Name: "cn-north-1", Host: "s3.cn-north-1.amazonaws.com.cn"},
			{Name: "cn-northwest-1", Host: "s3.cn-northwest-1.amazonaws.com.cn"},
		},
		Signature:   sign.V4,
		ListVersion: 2,
		URLEncoding: EncodingAsk,
		CredentialEnv: []CredentialEnv{
			{"AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"},
			{"AWS_ACCESS_KEY", "AWS_SECRET_KEY", "AWS_SESSION_TOKEN"},
		},
		RegionEnv:   []string{"AWS_REGION", "AWS_DEFAULT_REGION"},
		EndpointEnv: []string{"AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"},
	}
}
