package expr

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tickpaper/tickpaper/internal/text/date"
)

// Unify converts vectors, in place, to one kind: the widest of numeric kinds, or dates or times
// where these meet text such as "2016-01-22". A vector with no value at all takes any kind.
// Floats that are all whole become whole numbers where they meet ones that a float would round.
func Unify(vectors []Vector) error {
	var like Vector
	for _, v := range vectors {
		if v.Kind > like.Kind {
			like = v
		}
	}
	if like.Kind == Float && needInts(vectors...) {
		like = Vector{Kind: Int}
	}
	for i, v := range vectors {
		converted, err := v.convert(like)
		if err != nil {
			return err
		}
		vectors[i] = converted
	}
	return nil
}

func (v Vector) convert(like Vector) (Vector, error) {
	switch {
	case v.Kind == like.Kind:
		return v, nil
	case v.Kind.Numeric() && like.Kind == Int:
		return Vector{Kind: Int, Ints: v.ints()}, nil
	case v.Kind.Numeric() && like.Kind.Numeric():
		return Vector{Kind: like.Kind, Floats: v.floats()}, nil
	case v.Kind == String:
		return parseMoments(v, like)
	}
	for i := range v.Len() {
		if !v.Missing(i) {
			return Vector{}, fmt.Errorf("cannot mix %s (%s) with %s", v.Kind, v.Text(i), like.Kind)
		}
	}
	return like.Take(slices.Repeat([]int{-1}, v.Len())), nil
}

// parseMoments reads text as dates, or as times on the clock of like's zone.
func parseMoments(texts, like Vector) (Vector, error) {
	out := like.Take(slices.Repeat([]int{-1}, texts.Len()))
	for i, text := range texts.Strings {
		if text == "" {
			continue
		}
		moment, err := date.Parse(text, cmp.Or(like.Zone, time.UTC))
		switch {
		case err != nil:
			return Vector{}, err
		case like.Kind == Date:
			out.Floats[i] = dayNumber(moment)
		case !time.Unix(0, moment.UnixNano()).Equal(moment):
			return Vector{}, fmt.Errorf("%q is beyond the years 1678 to 2261, which times can hold", text)
		default:
			out.Ints[i] = moment.UnixNano()
		}
	}
	return out, nil
}

func dayNumber(t time.Time) float64 { return float64(date.Day(t)) }

// Concat joins vectors end to end, in their common kind.
func Concat(vectors ...Vector) (Vector, error) {
	if err := Unify(vectors); err != nil {
		return Vector{}, err
	}
	var out Vector
	for _, v := range vectors {
		out.Kind = v.Kind
		out.Zone = cmp.Or(out.Zone, v.Zone)
		out.Floats = append(out.Floats, v.Floats...)
		out.Strings = append(out.Strings, v.Strings...)
		out.Ints = append(out.Ints, v.Ints...)
	}
	return out, nil
}
