package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

type du struct {
	target
	depth int
}

func newDu() *cobra.Command {
	var d du
	cmd := &cobra.Command{
		Use:     "du [flags] BUCKET[/PREFIX]",
		Short:   "Count objects and bytes by prefix and storage class",
		Example: "  bucketlist du --profile prod -c 32 --depth 2 media/2026/",
		RunE:    func(cmd *cobra.Command, _ []string) error { return d.run(cmd.Context()) },
	}
	d.attach(cmd)
	cmd.Flags().IntVarP(&d.depth, "depth", "d", 1, "tell prefixes apart for `n` levels")
	return cmd
}

type group struct{ prefix, class string }

type usage struct{ objects, bytes, unsized int64 }

func (u *usage) add(size int64) {
	if u.objects++; size < 0 {
		u.unsized++
	} else {
		u.bytes += size
	}
}

// run prints nothing unless the listing is complete: a partial sum looks like a whole one.
func (d *du) run(ctx context.Context) error {
	if d.depth < 0 {
		return errors.New("--depth must not be negative")
	}
	out := newConsole(os.Stdout, !d.verbose)
	groups, total := map[group]*usage{}, usage{}
	d.query.Unordered = true
	for o, err := range d.client.ListAll(ctx, d.query) {
		if err != nil {
			return incomplete(out.close(err))
		}
		g := group{d.prefixOf(o.Key), o.StorageClass}
		if groups[g] == nil {
			groups[group{strings.Clone(g.prefix), strings.Clone(g.class)}] = new(usage)
		}
		groups[g].add(o.Size)
		total.add(o.Size)
		out.entries.Add(1)
	}
	err := out.close(out.write(d.report(groups, total)))
	if total.unsized > 0 {
		fmt.Fprintf(os.Stderr, "bucketlist: the store sent no size for %d objects; the bytes leave them out\n", total.unsized)
	}
	return incomplete(err)
}

// prefixOf returns the directory of key, no deeper than d.depth below the query's prefix.
func (d *du) prefixOf(key string) string {
	end := len(d.query.Prefix)
	for range d.depth {
		end += strings.IndexByte(key[end:], '/') + 1
	}
	return key[:end]
}

func (d *du) report(groups map[group]*usage, total usage) []byte {
	const row = "%12v %18v  %-14s %s\n"
	report := d.format.header(usageFields(group{}, &total))
	if d.format == formatText {
		report = fmt.Appendf(report, row, "OBJECTS", "BYTES", "CLASS", "PREFIX")
	}
	for _, g := range slices.SortedFunc(maps.Keys(groups), func(a, b group) int {
		return cmp.Or(cmp.Compare(a.prefix, b.prefix), cmp.Compare(a.class, b.class))
	}) {
		if u := groups[g]; d.format == formatText {
			report = fmt.Appendf(report, row, u.objects, u.bytes, cmp.Or(inert(g.class), "-"), cmp.Or(inert(g.prefix), "(top level)"))
		} else {
			report = d.format.appendRecord(report, usageFields(g, u))
		}
	}
	if d.format == formatText {
		report = fmt.Appendf(report, "%12d %18d  total\n", total.objects, total.bytes)
	}
	return report
}

func usageFields(g group, u *usage) []field {
	return []field{
		text("prefix", g.prefix), text("storage_class", g.class),
		number("objects", u.objects), number("bytes", u.bytes), number("unknown_sizes", u.unsized),
	}
}
