package split

import (
	"math"
	"slices"
	"unicode/utf8"
)

// An Outlook estimates how the keys beyond a run are spread.
type Outlook struct {
	last  string
	rungs []rung // nearest, and so deepest, first
	total float64
}

// A rung stands for the later siblings of one rune of the last key.
type rung struct {
	depth    int
	scale    *ranking
	from     float64 // where on the scale they begin
	density  float64 // keys for the whole scale
	distance float64 // keys on all nearer rungs
}

// These values were tuned on the shapes of the benchmark.
const (
	smallNode   = 40.0  // has too few keys to say anything about its siblings
	outlier     = 1.5   // times its earlier siblings together, a node counts no further
	unseenSpan  = 0.015 // of the scale is taken as empty beside the siblings seen
	maxSiblings = 9.0   // are expected of a node that has shown none
	caution     = 0.45  // scales an estimate before others are built on it
)

// Outlook returns the estimate for the names beyond r that begin with its first floor bytes.
//
// No node is taken to be more than reach times what has been seen of it. A small
// reach suits nearby guesses in lumpy key spaces, a large one the size of a whole bucket.
func (r *Run) Outlook(floor int, reach float64) *Outlook {
	o := &Outlook{last: r.last}
	path, forks := validPrefix(r.last), r.forks
	entered := commonDepth(r.origin, r.last) // deeper nodes were seen from their start
	seen, size := 1.0, 1.0                   // of the node in hand: counted, and expected
	for depth := len(path); depth > floor; {
		c, width := utf8.DecodeLastRuneInString(path[:depth])
		depth -= width
		f, typical, chance := fork{class: classOf(c)}, size, r.model.chanceOfFork(path, depth)
		for ; len(forks) > 0 && forks[len(forks)-1].depth >= depth; forks = forks[:len(forks)-1] {
			f, chance = forks[len(forks)-1], 1
			if before := float64(f.before); before > 0 {
				typical, size, seen = min(size, outlier*before)+before, size+before, seen+before
			}
		}
		if seen < min(smallNode, float64(r.keys)) {
			continue
		}
		scale := r.model.alphabets[f.class].ranking()
		from, skipped := scale.end(c), 0.0
		if depth <= entered {
			skipped = scale.start(runeAt(r.origin, depth))
		}
		density := max(typical, 2*f.inherited) / (max(from-skipped, 0) + unseenSpan)
		if chance < 1 {
			density = min(density, maxSiblings*size) * chance
		}
		if f.before > 0 { // the node in hand is likely to grow as large as its siblings
			o.total += max(0, density*(from-scale.start(c))-(size-float64(f.before)))
		}
		o.rungs = append(o.rungs, rung{depth, scale, from, density, o.total})
		o.total += density * (1 - from)
		size = min(size+density*(1-from+skipped)*chance*chance*caution, seen*reach, 1e15)
	}
	return o
}

// validPrefix returns as much of key as a pivot may begin with.
func validPrefix(key string) string {
	for i, r := range key {
		if _, width := utf8.DecodeRuneInString(key[i:]); i+width > maxDepth || r == utf8.RuneError && width == 1 {
			return key[:i]
		}
	}
	return key
}

// Distance returns the number of keys expected between the run and name. An empty name is the end.
func (o *Outlook) Distance(name string) float64 {
	if name != "" && name <= o.last {
		return 0
	}
	depth := commonDepth(o.last, name)
	i := slices.IndexFunc(o.rungs, func(g rung) bool { return g.depth <= depth })
	if i < 0 || name == "" {
		return o.total
	}
	g := o.rungs[i]
	if g.depth < depth {
		return g.distance
	}
	r := runeAt(name, depth)
	to := g.scale.start(r)
	if len(name) > depth+utf8.RuneLen(r) { // it lies inside that sibling
		to = (to + g.scale.end(r)) / 2
	}
	return g.distance + g.density*max(to-g.from, 0)
}

// Pivot returns a name between after and before that is near the given distance,
// or "" if there is none. An empty before is the end.
//
// It is a prefix of the last key and one more rune: valid UTF-8, in which only
// the key itself can have put a control character, a space, % or +.
func (o *Outlook) Pivot(distance float64, after, before string) string {
	best, bestError := "", math.Inf(1)
	for _, g := range o.rungs {
		x := max(g.from, g.from+(distance-g.distance)/g.density)
		for _, r := range g.scale.around(x) {
			miss := math.Abs(math.Log((g.distance + g.density*(g.scale.start(r)-g.from) + 1) / (distance + 1)))
			if miss >= bestError || r <= runeAt(o.last, g.depth) {
				continue
			}
			if name := o.last[:g.depth] + string(r); name > after && (before == "" || name < before) {
				best, bestError = name, miss
			}
		}
	}
	return best
}
