package main

import (
	"context"
	"fmt"
	"iter"
	"os"
	"slices"
	"strings"

	"github.com/bucketlist/bucketlist"
)

// toFile lists into the output file, with checkpoints. A serial listing resumes
// from a cursor. A parallel one has none, and resumes from its last key.
func (l *ls) toFile(ctx context.Context) error {
	q := l.query
	q.PageSize, q.Concurrency = 0, 0 // they do not change the output
	file, err := openOutput(l.output, job{l.store, q, l.format, l.limit}, l.resume)
	if err != nil {
		return err
	}
	defer file.Close()

	out := newConsole(file, !l.verbose)
	if err = out.close(l.fill(ctx, file, out)); err != nil {
		fmt.Fprintf(os.Stderr, "bucketlist: %s is unfinished; run the command again with --resume\n", l.output)
		return incomplete(err)
	}
	return incomplete(file.finish())
}

// fill completes the file from its saved checkpoint.
func (l *ls) fill(ctx context.Context, file *outputFile, out *console) error {
	at, err := l.resumePoint(ctx, file.saved)
	if err == nil {
		err = file.rewind(at)
	}
	if err == nil && at.Bytes == 0 {
		err = out.write(l.header())
	}
	if err != nil {
		return err
	}
	out.entries.Store(at.Entries)

	saveIfDue := func(cursor func() string) error {
		if !file.isDue() {
			return nil
		}
		at.Cursor, at.Entries = cursor(), out.entries.Load()
		return file.save(at, out)
	}
	if !l.usesCursor(at) {
		q := l.query
		q.StartAfter = max(q.StartAfter, string(at.Last))
		return l.print(l.client.ListAll(ctx, q), out, func(o bucketlist.Object) error {
			at.pass(o.Key)
			return saveIfDue(func() string { return "" })
		})
	}
	pages, err := l.client.ResumePaginator(l.query, at.Cursor)
	if err != nil {
		return err
	}
	return l.print(entriesOf(ctx, pages, saveIfDue), out, func(o bucketlist.Object) error {
		at.pass(o.Key)
		return nil
	})
}

func (l *ls) usesCursor(at checkpoint) bool {
	return l.query.Concurrency == 1 && (at.Cursor != "" || at.Entries == 0)
}

// resumePoint returns saved, or the start if going on from saved could lose entries.
func (l *ls) resumePoint(ctx context.Context, saved checkpoint) (checkpoint, error) {
	if saved.Entries == 0 || l.usesCursor(saved) {
		return saved, nil
	}
	if !saved.Unsorted && !l.unsorted {
		if sorted, err := l.sortedAt(ctx, string(saved.Last)); err != nil || sorted {
			return saved, err
		}
	}
	fmt.Fprintln(os.Stderr, "bucketlist: the store does not list in byte order; starting over")
	return checkpoint{Version: saved.Version, Job: saved.Job}, nil
}

// entriesOf yields the entries of each page, and calls between after it.
func entriesOf(ctx context.Context, pages *bucketlist.Paginator, between func(cursor func() string) error) iter.Seq2[bucketlist.Object, error] {
	return func(yield func(bucketlist.Object, error) bool) {
		for pages.HasMorePages() {
			page, err := pages.NextPage(ctx)
			for _, o := range page.Entries {
				if !yield(o, nil) {
					return
				}
			}
			if err == nil {
				err = between(pages.Cursor)
			}
			if err != nil {
				yield(bucketlist.Object{}, err)
				return
			}
		}
	}
}

// sortedAt reports whether the store goes on from last with no lower name. Such
// a name would not be in the file yet, and StartAfter would leave it out.
// ListAll reports one that comes on a later page.
func (l *ls) sortedAt(ctx context.Context, last string) (bool, error) {
	q := l.query
	var entries []bucketlist.Object
	v1, err := l.client.ListObjects(ctx, bucketlist.ListObjectsInput{Bucket: q.Bucket, Prefix: q.Prefix, Delimiter: q.Delimiter, Marker: last, MaxKeys: q.PageSize})
	if err == nil {
		entries = slices.Concat(v1.Objects, v1.CommonPrefixes)
	} else if v2, v2Err := l.client.ListObjectsV2(ctx, bucketlist.ListObjectsV2Input{
		Bucket: q.Bucket, Prefix: q.Prefix, Delimiter: q.Delimiter, StartAfter: last, MaxKeys: q.PageSize,
	}); v2Err == nil {
		entries, err = slices.Concat(v2.Objects, v2.CommonPrefixes), nil
	}
	return !slices.ContainsFunc(entries, func(o bucketlist.Object) bool {
		return o.Key < last && (!o.IsPrefix || !strings.HasPrefix(last, o.Key))
	}), err
}
