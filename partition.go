package bucketlist

import (
	"context"
	"errors"
	"slices"
)

const maxPartitions = 1 << 20

// Partition cuts q into at most n queries for consecutive key ranges, which
// together match every entry of q exactly once, also keys added later. Any
// process can pass one to [Client.ListAll]; see [Query.MarshalJSON].
//
// It samples the bucket with at most 4n+48 pages, 8 at a time, so the ranges are
// only roughly even: ask for several times more of them than there are workers.
// A store that shows itself unfit for key ranges gets q back whole.
func (c *Client) Partition(ctx context.Context, q Query, n int) ([]Query, error) {
	if err := c.checkQuery(&q); err != nil {
		return nil, err
	}
	if n < 1 {
		return nil, c.fail(q.Bucket, because(ErrInvalidQuery, "the number of partitions must be at least 1"))
	}
	cuts, e := c.findCuts(ctx, q, min(n, maxPartitions))
	switch {
	case e == nil:
	case errors.Is(e, ErrUnsorted) || errors.Is(e, ErrInconsistent):
		c.cfg.Logger.InfoContext(ctx, "not partitioning", "bucket", q.Bucket, "error", e.Error())
	default:
		return nil, e
	}
	parts := make([]Query, 0, len(cuts)+1)
	for _, cut := range cuts {
		part := q
		part.EndAt, q.StartAfter = cut, cut
		parts = append(parts, part)
	}
	return append(parts, q), nil
}

// findCuts returns the names at which all ranges but the last end. They are the
// names of real entries, since servers are least reliable with invented ones.
func (c *Client) findCuts(ctx context.Context, q Query, n int) ([]string, *Error) {
	if n == 1 || c.cfg.Unsorted {
		return nil, nil
	}
	w := c.newWalker(q)
	first, e := w.nextEntries(ctx)
	if e != nil || len(first.Entries) == 0 || !w.canSplit() {
		return nil, e
	}
	s := sampler{parallel: newParallel(w, first.Entries), n: n}
	ctx, cancel := context.WithCancel(ctx)
	defer s.stop(cancel)
	s.mark(first.Entries)
	if e := s.explore(ctx); e != nil {
		return nil, e
	}
	cuts, invented := s.quantiles()
	for pivots := range slices.Chunk(invented, samplingWidth) {
		for _, pivot := range pivots {
			s.probe(ctx, pivot)
		}
		if e := s.await(); e != nil {
			return nil, e
		}
	}
	return s.snap(cuts), nil
}
