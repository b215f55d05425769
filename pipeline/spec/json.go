package spec

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

var jsonType = reflect.TypeFor[json.RawMessage]()

// appendJSON writes a value of any shape as canonical JSON. A number that JSON lacks is text.
func (v *Value) appendJSON(text []byte) []byte {
	e := encoder{text: text}
	switch {
	case v.Absent():
		return append(text, "null"...)
	case v.Shape == List:
		e.text = append(e.text, '[')
		for i, item := range v.Items {
			if i > 0 {
				e.text = append(e.text, ',')
			}
			e.text = item.appendJSON(e.text)
		}
		return append(e.text, ']')
	case v.Shape == Mapping:
		e.text = append(e.text, '{')
		for _, entry := range slices.SortedFunc(slices.Values(v.Entries), func(a, b Entry) int { return strings.Compare(a.Key, b.Key) }) {
			e.key(entry.Key)
			e.text = entry.Value.appendJSON(e.text)
		}
		return append(e.text, '}')
	}
	if truth, ok := v.Bool(); ok {
		return strconv.AppendBool(text, truth)
	}
	if whole, ok := v.Whole(); ok {
		return strconv.AppendInt(text, whole, 10)
	}
	if number, ok := v.Number(); ok && !math.IsInf(number, 0) {
		return strconv.AppendFloat(text, number, 'g', -1, 64)
	}
	e.quote(v.Text)
	return e.text
}
