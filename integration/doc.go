// Package integration tests bucketlist against a real server, Ceph's gateway.
// The tests are skipped unless they are run through ceph.sh:
//
//	integration/ceph.sh go test ./integration
package integration
