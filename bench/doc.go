// Package bench measures bucketlist, alone and beside other clients. It is a
// module of its own to keep their SDKs out of bucketlist's go.mod.
//
//	go test -bench .
//
// See docs/performance.md for the method and the results.
package bench
