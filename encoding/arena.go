package encoding

import "strings"

// An arena packs many small strings into few allocations. Its chunks are small,
// so a string that outlives its page keeps only a few neighbours alive.
type arena struct {
	chunk     strings.Builder
	chunkSize int
}

// newArena sizes the chunks so that about total bytes need 64 of them at most.
func newArena(total int) arena {
	return arena{chunkSize: max(2048, total/64)}
}

func (a *arena) string(b []byte) string {
	if a.chunk.Cap()-a.chunk.Len() < len(b) {
		a.chunk.Reset()
		a.chunk.Grow(max(a.chunkSize, len(b)))
	}
	start := a.chunk.Len()
	a.chunk.Write(b)
	return a.chunk.String()[start:]
}

// shared is string for a field that mostly repeats: it reuses *last when it can.
func (a *arena) shared(last *string, b []byte) string {
	if *last != string(b) {
		*last = a.string(b)
	}
	return *last
}
