package bucketlist

import (
	"crypto/sha256"
	"slices"
)

// maxRemembered is how many recent names a listing keeps to recognise repeats.
// The latest page is kept whatever its size.
const maxRemembered = 8192

// history tells new entries from repeats, in bounded memory.
//
// A name above all earlier ones is new. A lower one is a repeat only if it is
// remembered, for some stores list in directory order. That leaves names in the
// range already forgotten. They are taken as new, but raise a doubt: a server
// that went back has to pass known names on its way forward again.
type history struct {
	pages     []pageMemory // oldest first
	size      int          // names in pages
	high      string       // the greatest name so far
	forgotten string       // the greatest name that is no longer in pages
	first     string       // the first name, which shows up a restart at once
	landmark  string       // a name from ever rarer pages, which shows up a long cycle

	shuffled bool // a page was not in byte order
	unsorted bool // a page held a new name below an earlier page's
	doubt    bool // a name that may be a repeat has been let through
}

// pageMemory holds one page's names, or only their fingerprints if it comes from a cursor.
type pageMemory struct {
	names    []string // sorted
	prints   []fingerprint
	greatest string
}

type fingerprint [6]byte

func fingerprintOf(name string) fingerprint {
	sum := sha256.Sum256([]byte(name))
	return fingerprint(sum[:])
}

func (p *pageMemory) size() int { return len(p.names) + len(p.prints) }

func (p *pageMemory) has(name string) bool {
	if name > p.greatest {
		return false
	}
	_, found := slices.BinarySearch(p.names, name)
	return found || len(p.prints) > 0 && slices.Contains(p.prints, fingerprintOf(name))
}

// A sifting is what history makes of one page.
type sifting struct {
	fresh   []Object // the entries not seen before
	names   []string // of all the entries
	repeats int
	lower   bool // a fresh entry is below an earlier one
	doubt   bool // and it may have been seen and forgotten
}

// sift removes the repeats from entries, which are sorted. It leaves h as it is.
func (h *history) sift(entries []Object) sifting {
	s := sifting{fresh: entries, names: names(entries)}
	kept, overlap := 0, countUpTo(entries, h.high)
	for i, name := range s.names[:overlap] {
		if h.has(name) {
			s.repeats++
			continue
		}
		s.lower, s.doubt = true, s.doubt || name <= h.forgotten
		entries[kept] = entries[i]
		kept++
	}
	s.fresh = slices.Delete(entries, kept, overlap)
	return s
}

func (h *history) has(name string) bool {
	if name == h.high || name == h.first || name == h.landmark {
		return true
	}
	for i := range slices.Backward(h.pages) {
		if h.pages[i].has(name) {
			return true
		}
	}
	return false
}

// add remembers a page, and forgets old ones to stay within about limit names.
func (h *history) add(s *sifting, limit int) {
	if len(s.names) == 0 {
		return
	}
	greatest := s.names[len(s.names)-1]
	h.unsorted = h.unsorted || s.lower
	h.doubt = s.doubt || h.doubt && greatest <= h.high
	h.high = max(h.high, greatest)
	if h.first == "" {
		h.first = s.names[0]
	}
	h.pages = append(h.pages, pageMemory{names: s.names, greatest: greatest})
	for h.size += len(s.names); h.size > limit && len(h.pages) > 1; {
		h.size -= h.pages[0].size()
		h.forgotten = max(h.forgotten, h.pages[0].greatest)
		h.pages[0], h.pages = pageMemory{}, h.pages[1:]
	}
}

// digest returns fingerprints of the latest page, or of enough short pages to
// make up atLeast names, and the greatest name that they leave out.
func (h *history) digest(atLeast int) (prints []fingerprint, forgotten string) {
	forgotten = h.forgotten
	for _, p := range slices.Backward(h.pages) {
		if len(prints) >= atLeast {
			forgotten = max(forgotten, p.greatest)
			continue
		}
		prints = append(prints, p.prints...)
		for _, name := range p.names {
			prints = append(prints, fingerprintOf(name))
		}
	}
	return prints, forgotten
}
