package split

import (
	"unicode"
	"unicode/utf8"
)

// largeNode is the least number of keys at which a node says anything about its level.
const largeNode = 16

// A model is what all the runs of one listing have shown.
type model struct {
	alphabets [classes]alphabet // by the class of a node's first child
	levels    [maxDepth + 1]level
}

// A level counts the large nodes seen at one depth, and how many of them branched.
type level struct{ nodes, forks float64 }

// branched records a large node that branches at depth, below a stem that does not from stem on.
func (m *model) branched(stem, depth int) {
	for d := stem; d <= depth; d++ {
		m.levels[d].nodes++
	}
	m.levels[depth].forks++
}

// chanceOfFork guesses whether the node at depth on path, seen with one child, has others.
func (m *model) chanceOfFork(path string, depth int) float64 {
	const priorWeight = 0.4 // in nodes
	previous, _ := utf8.DecodeLastRuneInString(path[:depth])
	prior := 0.05 // for punctuation, and inside a word
	switch c := classOf(runeAt(path, depth)); {
	case c == symbol:
	case depth == 0 || classOf(previous) == symbol:
		prior = 0.35
	case c != letter:
		prior = 0.5
	}
	l := m.levels[depth]
	return (l.forks + prior*priorWeight) / (l.nodes + priorWeight)
}

type class uint8

const (
	digit class = iota
	letter
	symbol
	foreign // outside ASCII
	classes
)

func classOf(r rune) class {
	switch {
	case r >= utf8.RuneSelf:
		return foreign
	case unicode.IsDigit(r):
		return digit
	case unicode.IsLetter(r):
		return letter
	}
	return symbol
}
