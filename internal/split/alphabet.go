package split

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxRunes bounds the memory of an alphabet.
const maxRunes = 8192

// An alphabet learns which runes keys branch on, and how often.
type alphabet struct {
	ascii [utf8.RuneSelf]float64
	other map[rune]float64
	total float64

	ranked      *ranking
	rankedTotal float64 // total when ranked was made
}

func (a *alphabet) add(r rune) {
	switch a.total++; {
	case r < utf8.RuneSelf:
		a.ascii[r]++
	case a.other == nil:
		a.other = map[rune]float64{r: 1}
	case len(a.other) < maxRunes || a.other[r] > 0:
		a.other[r]++
	}
}

// A ranking places runes on a scale from 0 to 1, each as wide as it is common.
type ranking struct {
	runes []rune    // ascending, and all fit for a pivot
	below []float64 // where each begins, and a final 1
}

// ranking is made anew only when the alphabet has learnt much since the last one.
func (a *alphabet) ranking() *ranking {
	if a.ranked != nil && a.total <= a.rankedTotal*1.25 {
		return a.ranked
	}
	weights := map[rune]float64{}
	maps.Copy(weights, a.other)
	for r, n := range a.ascii {
		if n > 0 {
			weights[rune(r)] = n
		}
	}
	// Keys yet to come may use other runes, or other scripts.
	for _, r := range "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyzÀΑА一가" {
		weights[r] += 1 + a.total/2000
	}
	maps.DeleteFunc(weights, func(r rune, _ float64) bool { return !mayInvent(r) })

	k := &ranking{runes: slices.Sorted(maps.Keys(weights)), below: []float64{0}}
	for i, r := range k.runes {
		k.below = append(k.below, k.below[i]+weights[r])
	}
	for i := range k.below {
		k.below[i] /= k.below[len(k.runes)]
	}
	a.ranked, a.rankedTotal = k, a.total
	return k
}

// mayInvent reports whether every server takes r in a start key. Some mistake % and +.
func mayInvent(r rune) bool {
	return unicode.IsPrint(r) && !strings.ContainsRune(" %+\ufffd", r)
}

// start returns where r begins on the scale.
func (k *ranking) start(r rune) float64 {
	i, _ := slices.BinarySearch(k.runes, r)
	return k.below[i]
}

// end returns where r ends on the scale.
func (k *ranking) end(r rune) float64 { return k.start(r + 1) }

// around returns the runes that begin just before and at or after x. Either may be missing.
func (k *ranking) around(x float64) []rune {
	i, _ := slices.BinarySearchFunc(k.below[:len(k.runes)], x, cmp.Compare)
	return k.runes[max(i-1, 0):min(i+1, len(k.runes))]
}
