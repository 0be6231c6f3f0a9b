package bucketlist

import (
	"fmt"
	"strings"

	"github.com/bucketlist/bucketlist/encoding"
	"github.com/bucketlist/bucketlist/vendors"
)

const (
	// maxStalePages limits a run of pages that hold only repeats.
	maxStalePages = 100
	// maxRelapses is how often a page that looks like a replay is asked for
	// again before we believe that the store really lists in that order.
	maxRelapses = 2

	v1Reply = "the server answered a V2 request in V1 form, so it ignored where to start"
)

// A step holds the paging rules: it judges one page and works out where it
// leads. The walker adopts the outcome only if the page is sound.
type step struct {
	walker   *walker
	req      *request
	page     *encoding.Page
	doubtful bool
	from     position

	batch
	sifting
	to            position
	empty, stale  int
	done, pastEnd bool
}

func (s *step) judge() (snag, error) {
	for _, rule := range [...]func() (snag, error){s.checkVersion, s.readEntries, s.checkStart, s.checkOrder, s.findWay, s.checkProgress} {
		if why, err := rule(); err != nil {
			return why, err
		}
	}
	return snagNone, nil
}

func inconsistent(why snag, reason string) (snag, error) {
	return why, because(ErrInconsistent, reason)
}

func (s *step) urlEncoded() bool {
	return s.page.Escaping(s.walker.client.escaping(s.req)) == encoding.URLEscaping
}

// checkVersion notices a server without list V2. Its reply stands only if we
// would have asked the same in V1.
func (s *step) checkVersion() (snag, error) {
	if s.from.method != byToken || s.page.Version == 2 || s.page.Version == 0 && !s.page.IsTruncated {
		return snagNone, nil
	}
	if s.req.start != "" || s.req.token != "" || s.req.maxKeys == 1 {
		return inconsistent(snagV1, v1Reply)
	}
	s.from.method = byMarker
	return snagNone, nil
}

func (s *step) readEntries() (snag, error) {
	w, p := s.walker, s.page
	askedToEncode := s.req.encoding != vendors.EncodingOff
	if s.doubtful && askedToEncode {
		return inconsistent(snagEncoding, "the reply claims to be URL-encoded but is not")
	}
	// Servers count in different ways, but none counts something as nothing.
	if announced := p.KeyCount + p.ContentsQuantity + p.CommonPrefixesQuantity; announced > 0 && !p.IsTruncated && len(p.Objects)+len(p.CommonPrefixes) == 0 {
		return inconsistent(snagNone, fmt.Sprintf("the reply announces %d entries and holds none", announced))
	}
	var err error
	if s.batch, err = newBatch(p, &w.query, w.client.dialect.BarePrefixes); err != nil {
		if askedToEncode {
			return inconsistent(snagEncoding, err.Error())
		}
		return inconsistent(snagNone, err.Error())
	}
	s.sifting = w.seen.sift(s.entries)
	return snagNone, nil
}

// checkStart drops the start key if the first page shows that the store ignores
// it or is not sorted. Listing from the top and filtering is right either way.
func (s *step) checkStart() (snag, error) {
	w, start := s.walker, s.from.start
	if w.pages > 0 || start == "" || len(s.names) == 0 {
		return snagNone, nil
	}
	// The start key itself may come back, and so may the common prefix around it.
	lowest := s.names[0]
	ignored := lowest < start && (!s.fresh[0].IsPrefix || !strings.HasPrefix(start, lowest))
	switch {
	case w.strict && ignored:
		return inconsistent(snagNone, "the store lists names from before a start key; set Concurrency to 1")
	case !w.strict && (ignored || s.shuffled):
		return inconsistent(snagStart, "the store does not keep to byte order from a start key")
	}
	return snagNone, nil
}

func (s *step) checkOrder() (snag, error) {
	w, seen := s.walker, &s.walker.seen
	replay := s.repeats > 0 && (s.doubt || seen.doubt)
	switch {
	case replay:
		return inconsistent(snagStuck, "the server went back to entries that it had already listed")
	case w.strict && (s.shuffled || s.lower):
		return snagStuck, errUnsortedParallel
	case s.lower && !seen.unsorted && (s.doubt || s.repeats > 0) && w.relapses < maxRelapses && s.req.attempt < w.client.cfg.MaxAttempts:
		w.relapses++
		return inconsistent(snagNone, "the page looks like a replay of an earlier one")
	case s.lower && w.origin != "":
		return snagStuck, because(ErrUnsorted, "StartAfter may have skipped entries; set Config.Unsorted")
	}
	return snagNone, nil
}

// findWay decides whether the listing goes on, and from where.
func (s *step) findWay() (snag, error) {
	w, p, seen := s.walker, s.page, &s.walker.seen
	more := p.IsTruncated
	if p.TruncationUnknown { // only a page with nothing new can show the end
		more = p.NextContinuationToken != "" || p.NextMarker != "" || len(s.fresh) > 0 || len(s.names) >= s.req.maxKeys
	}
	unsorted := seen.unsorted || s.lower
	s.pastEnd = w.query.EndAt != "" && s.greatest >= w.query.EndAt && !unsorted && !seen.shuffled && !s.shuffled
	s.to = s.from
	if s.done = !more || s.pastEnd; s.done {
		return snagNone, nil
	}

	var cursor string
	switch {
	case s.from.method == byToken:
		cursor, s.to.token = p.NextContinuationToken, p.NextContinuationToken
	case s.from.method == byMarker && p.NextMarker != "":
		cursor, s.to.start = p.NextMarker, p.NextMarker
	default:
		cursor, s.to.start = s.greatest, s.greatest
	}
	problem := "the server's cursor leads back to an earlier page"
	switch {
	case cursor == "":
		problem = "the page is truncated but has no way forward"
	case len(s.fresh) == 0 && !unsorted && (s.repeats > 0 && s.greatest < seen.high || s.repeats > 1 && w.stale > 0):
		// The latest page may come once more: its cursor still leads on.
		problem = "the server repeated an earlier page"
	case s.to != s.from && s.to != w.anchor:
		return snagNone, nil
	}
	if len(s.fresh) == 0 || unsorted || s.greatest == s.from.start {
		return inconsistent(snagStuck, problem)
	}
	// The page is good and only its cursor is not, so go on from its greatest name.
	s.to = position{method: max(s.from.method, byMarker), start: s.greatest, plain: s.from.plain}
	return snagNone, nil
}

// checkProgress ends a listing whose cursor moves but whose pages bring nothing.
func (s *step) checkProgress() (snag, error) {
	w := s.walker
	switch {
	case s.done || len(s.fresh) > 0:
	case s.repeats == 0 || s.grouped:
		s.empty, s.stale = w.empty+1, w.stale
	default:
		s.empty, s.stale = w.empty, w.stale+1
	}
	if limit := w.client.cfg.MaxEmptyPages; s.empty > limit {
		return snagNone, because(ErrLimit, fmt.Sprintf("more than Config.MaxEmptyPages, %d, pages in a row were empty", limit))
	}
	if s.stale > maxStalePages {
		return inconsistent(snagStuck, fmt.Sprintf("more than %d pages in a row held only repeats", maxStalePages))
	}
	return snagNone, nil
}
