package bucketlist

import (
	"bytes"
	"sync"
)

// A page's body and its slice of entries are most of what listing would
// allocate, so both are reused. Outsized ones are left to the collector.
const (
	maxPooledBuffer  = 4 << 20
	maxPooledEntries = 2048
)

var bufferPool, entriesPool sync.Pool

func newBuffer() *bytes.Buffer {
	if buf, ok := bufferPool.Get().(*bytes.Buffer); ok {
		return buf
	}
	return new(bytes.Buffer)
}

func freeBuffer(buf *bytes.Buffer) {
	if buf.Cap() <= maxPooledBuffer {
		buf.Reset()
		bufferPool.Put(buf)
	}
}

// newEntries returns an empty slice, with room if there is one to reuse.
func newEntries() []Object {
	if entries, ok := entriesPool.Get().(*[]Object); ok {
		return *entries
	}
	return nil
}

// freeEntries takes back a slice that no caller has been given.
func freeEntries(entries []Object) {
	if 0 < cap(entries) && cap(entries) <= maxPooledEntries {
		clear(entries[:cap(entries)])
		entries = entries[:0]
		entriesPool.Put(&entries)
	}
}
