package bucketlist

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bucketlist/bucketlist/encoding"
)

// A batch is the entries of one page, checked against the query and in byte order.
type batch struct {
	entries  []Object // each name once
	greatest string   // the greatest name as the server sent it, before any grouping
	shuffled bool     // the server's order was not byte order
	grouped  bool     // the server left some grouping to us
	twice    []string // names that the page held more than once
}

// newBatch takes over the slices of page.
func newBatch(page *encoding.Page, q *Query, barePrefixes bool) (batch, error) {
	var b batch
	objects, prefixes := page.Objects, page.CommonPrefixes
	for _, list := range [...][]Object{objects, prefixes} {
		if err := b.sort(list, q.Prefix); err != nil {
			return b, err
		}
	}
	for i := range prefixes {
		p := &prefixes[i]
		switch _, ok := q.group(p.Key); {
		case ok:
		case barePrefixes && q.Delimiter != "":
			p.Key += q.Delimiter
			b.grouped = true
		default:
			return b, fmt.Errorf("the common prefix %q does not fit the delimiter %q", p.Key, q.Delimiter)
		}
	}
	if b.grouped {
		slices.SortFunc(prefixes, byKey)
	}
	if b.entries = merge(objects, prefixes); len(b.entries) == 0 {
		return b, nil
	}
	b.greatest = b.entries[len(b.entries)-1].Key
	if q.Delimiter != "" {
		b.regroup(q)
	}
	b.dropRepeats()
	return b, nil
}

// sort puts one of the page's two lists in byte order. A name outside the
// prefix is an error, not something to drop: it may be one of ours, misdecoded.
func (b *batch) sort(list []Object, prefix string) error {
	for i := 1; i < len(list); i++ {
		if list[i].Key < list[i-1].Key {
			b.shuffled = true
			slices.SortStableFunc(list, byKey)
			break
		}
	}
	if len(list) > 0 {
		for _, name := range [...]string{list[0].Key, list[len(list)-1].Key} {
			if name == "" || !strings.HasPrefix(name, prefix) {
				return fmt.Errorf("the entry %q is outside the prefix %q", name, prefix)
			}
		}
	}
	return nil
}

// regroup folds the names that the server should have folded. That keeps the order.
func (b *batch) regroup(q *Query) {
	for i := range b.entries {
		e := &b.entries[i]
		if group, ok := q.group(e.Key); ok && (!e.IsPrefix || group != e.Key) {
			*e, b.grouped = Object{Key: group, IsPrefix: true}, true
		}
	}
}

func (b *batch) dropRepeats() {
	n := 1
	for i := 1; i < len(b.entries); i++ {
		if b.entries[i].Key == b.entries[n-1].Key {
			b.twice = append(b.twice, b.entries[i].Key)
			continue
		}
		if n != i {
			b.entries[n] = b.entries[i]
		}
		n++
	}
	b.entries = b.entries[:n]
}

// group returns the common prefix that name belongs to, if any. The name must begin with q.Prefix.
func (q *Query) group(name string) (string, bool) {
	i := strings.Index(name[len(q.Prefix):], q.Delimiter)
	if q.Delimiter == "" || i < 0 {
		return "", false
	}
	return name[:len(q.Prefix)+i+len(q.Delimiter)], true
}

// merge adds the sorted entries of b to those of a, filling a from the back.
func merge(a, b []Object) []Object {
	i, j := len(a)-1, len(b)-1
	a = append(a, b...)
	for k := len(a) - 1; j >= 0; k-- {
		if i >= 0 && a[i].Key > b[j].Key {
			a[k], i = a[i], i-1
		} else {
			a[k], j = b[j], j-1
		}
	}
	return a
}

func byKey(a, b Object) int { return strings.Compare(a.Key, b.Key) }

// countUpTo returns how many of the sorted entries are not above name.
func countUpTo(entries []Object, name string) int {
	n, found := find(entries, name)
	if found {
		n++
	}
	return n
}

// find returns where name is, or would be, among the sorted entries.
func find(entries []Object, name string) (int, bool) {
	return slices.BinarySearchFunc(entries, name, func(o Object, name string) int { return strings.Compare(o.Key, name) })
}

func names(entries []Object) []string {
	list := make([]string, len(entries))
	for i := range entries {
		list[i] = entries[i].Key
	}
	return list
}
