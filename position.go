package bucketlist

import (
	"strings"
	"unicode/utf8"

	"github.com/bucketlist/bucketlist/vendors"
)

// A method is a way of telling the server where to go on. Cursors store these values.
type method uint8

const (
	byToken      method = iota // list V2, with the server's continuation tokens
	byMarker                   // list V1
	byStartAfter               // list V2, for a server whose tokens and V1 both fail
)

func (m method) String() string { return [...]string{"token", "marker", "start-after"}[m] }

// A position is all that changes from one request of a listing to the next.
type position struct {
	method method
	start  string // the marker, or start-after; not sent along with a token
	token  string
	plain  bool // URL encoding has proved harmful and is not asked for
}

// A snag is why a page was turned down, when asking differently might help.
type snag uint8

const (
	snagNone     snag = iota
	snagStuck         // the page leads nowhere
	snagV1            // the server has no list V2, or rejects the form of the request
	snagEncoding      // names are not URL-encoded as the server claims
	snagStart         // the store cannot be trusted with a start key
)

// snagOf finds the snag in a request that failed.
func snagOf(at position, rep *reply, e *Error) snag {
	switch {
	case rep.doubtful || e.rejectsForm() && strings.Contains(strings.ToLower(e.Message), "encod"):
		return snagEncoding
	case at.token != "" && (e.rejectsForm() || e.Code == "InvalidToken" || e.Code == "InvalidContinuationToken"):
		return snagStuck
	case e.rejectsForm():
		return snagV1
	}
	return snagNone
}

// fallBack returns the next way to ask for the page that hit a snag at the
// given position. Each step gives something up, so the steps run out.
func (w *walker) fallBack(at position, why snag) (position, bool) {
	canGoPlain := w.client.dialect.URLEncoding != vendors.EncodingOff && !at.plain
	switch why {
	case snagNone:
		return at, false
	case snagEncoding:
		at.plain = true
		return at, canGoPlain
	case snagStart:
		at.start = ""
		return at, true
	case snagStuck, snagV1:
	}

	// What is left means going on from the greatest name so far, which only byte order allows.
	next := position{method: at.method, start: at.start, plain: at.plain}
	switch {
	case w.seen.high == "":
	case !w.seen.unsorted:
		next.start = max(w.seen.high, w.origin)
	case at.token != "":
		return at, false
	}
	switch {
	case at.method == byToken:
		next.method = byMarker
	case why == snagV1 && w.pages == 0:
		return at, false // both versions are refused: the request itself is at fault
	case next != at:
	case why == snagStuck && canGoPlain:
		next.plain = true
	case at.method == byMarker && w.client.dialect.ListVersion == 2:
		next.method, next.plain = byStartAfter, w.at.plain
	default:
		return at, false
	}
	return next, true
}

// startKey returns what to send for q.StartAfter: a name not above it, since
// the walker applies the bound itself.
func startKey(q *Query) string {
	const maxKeyBytes = 1024 // servers refuse longer markers
	start := q.StartAfter
	if len(start) > maxKeyBytes {
		end := maxKeyBytes
		for end > 0 && !utf8.RuneStart(start[end]) {
			end--
		}
		start = start[:end]
	}
	if start <= q.Prefix { // Riak CS would skip all of "d/" for the marker "d/"
		return ""
	}
	return start
}
