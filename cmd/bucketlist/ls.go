package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/bucketlist/bucketlist"
)

type ls struct {
	target
	recursive, resume bool
	limit             int64
	output            string
}

func newLs() *cobra.Command {
	var l ls
	cmd := &cobra.Command{
		Use:   "ls [flags] BUCKET[/PREFIX]",
		Short: "List one level of a bucket, or with -r everything",
		Example: `  bucketlist ls --profile prod media/2026/
  bucketlist ls -r -c 32 --format jsonl -o media.jsonl --resume s3://media`,
		RunE: func(cmd *cobra.Command, _ []string) error { return l.run(cmd.Context()) },
	}
	l.attach(cmd)
	flags := cmd.Flags()
	flags.BoolVarP(&l.recursive, "recursive", "r", false, "list every key under the prefix")
	flags.StringVar(&l.query.Delimiter, "delimiter", "/", "the `text` that ends a level")
	flags.Int64Var(&l.limit, "limit", 0, "stop after `n` entries")
	flags.BoolVar(&l.query.Unordered, "unordered", false, "with --concurrency, print entries as they come")
	flags.BoolVar(&l.query.FetchOwner, "owner", false, "ask for owners from stores that leave them out")
	flags.StringVarP(&l.output, "output", "o", "", "write to this `file`, so that the listing can be resumed")
	flags.BoolVar(&l.resume, "resume", false, "go on with an unfinished --output file, if there is one")
	cmd.MarkFlagsMutuallyExclusive("recursive", "delimiter")
	return cmd
}

func (l *ls) run(ctx context.Context) error {
	switch {
	case l.limit < 0:
		return errors.New("--limit must not be negative")
	case l.resume && l.output == "":
		return errors.New("--resume needs --output FILE")
	case l.query.Unordered && l.output != "":
		return errors.New("an unordered listing cannot be resumed; drop --unordered, or redirect standard output instead of --output")
	}
	if l.recursive {
		l.query.Delimiter = ""
	}
	if l.limit > 0 {
		l.query.PageSize = int(min(l.limit, int64(l.query.PageSize)))
	}
	if l.output != "" {
		return l.toFile(ctx)
	}

	out := newConsole(os.Stdout, !l.verbose)
	err := out.write(l.header())
	if err == nil {
		err = l.print(l.client.ListAll(ctx, l.query), out, func(bucketlist.Object) error { return nil })
	}
	return incomplete(out.close(err))
}

func (l *ls) header() []byte { return l.format.header(entryFields(bucketlist.Object{})) }

// print writes entries up to the limit, and calls written after each.
func (l *ls) print(entries iter.Seq2[bucketlist.Object, error], out *console, written func(bucketlist.Object) error) error {
	var line []byte
	for o, err := range entries {
		if err != nil {
			return err
		}
		if l.format == formatText {
			line = appendEntryText(line[:0], o)
		} else {
			line = l.format.appendRecord(line[:0], entryFields(o))
		}
		if err := out.write(line); err != nil {
			return err
		}
		if out.entries.Add(1) == l.limit {
			return nil
		}
		if err := written(o); err != nil {
			return err
		}
	}
	return nil
}

func appendEntryText(line []byte, o bucketlist.Object) []byte {
	modified, size := "-", "-"
	if !o.LastModified.IsZero() {
		modified = o.LastModified.Format(time.RFC3339)
	}
	switch {
	case o.IsPrefix:
		size = "PRE"
	case o.Size >= 0:
		size = strconv.FormatInt(o.Size, 10)
	}
	return fmt.Appendf(line, "%-20s %13s  %s\n", modified, size, inert(o.Key))
}

// entryFields are the columns of CSV and the members of JSONL. New ones go last.
func entryFields(o bucketlist.Object) []field {
	size := number("size", o.Size)
	if o.Size < 0 {
		size.value = ""
	}
	return []field{
		text("key", o.Key), size, instant("last_modified", o.LastModified), {"is_prefix", strconv.FormatBool(o.IsPrefix), true},
		text("etag", o.ETag), text("storage_class", o.StorageClass), text("owner_id", o.Owner.ID), text("owner_name", o.Owner.DisplayName),
		text("type", o.Type), text("sha1", o.SHA1), text("content_type", o.ContentType), instant("expires", o.Expires),
	}
}
