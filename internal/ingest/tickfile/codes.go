package tickfile

import (
	"strconv"
	"strings"

	"github.com/tickpaper/tickpaper/internal/ingest/cells"
	"github.com/tickpaper/tickpaper/pipeline/table"
)

// unknownCondition stands for a vendor's code that has no TAQ letter here. Cleaning takes it as irregular.
const unknownCondition = '?'

// leanLetters gives the TAQ sale conditions for bits of LEAN's and AlgoSeek's mask. Regular
// and trade-through-exempt trades have none.
var leanLetters = []struct {
	bit    uint64
	letter string
}{
	{0x1, ""}, {0x20, "F"}, {0x40, "O"}, {0x80, "6"}, {0x200, "4"}, {0x400, "T"}, {0x2000, "U"},
	{0x100000, "B"}, {0x1000000, "M"}, {0x4000000, "Q"}, {0x20000000, ""}, {0x80000000, "I"},
}

func leanConditions(hexadecimal string) string {
	if cells.IsMissing([]byte(hexadecimal)) {
		return ""
	}
	mask, err := strconv.ParseUint("0"+hexadecimal, 16, 64)
	letters := ""
	for _, known := range leanLetters {
		if mask&known.bit != 0 {
			letters, mask = letters+known.letter, mask&^known.bit
		}
	}
	if mask != 0 || err != nil {
		letters += string(unknownCondition)
	}
	return letters
}

// cancelled is TAQ's code for a quote that does not count.
const cancelled = "B"

func leanSuspicious(flag string) string {
	if flag == "1" {
		return cancelled
	}
	return ""
}

// polygonLetters gives the TAQ sale conditions for Polygon's numbers.
var polygonLetters = map[string]string{
	"0": "", "2": "B", "3": "E", "4": "B", "5": "G", "7": "C", "8": "6", "9": "X", "10": "4", "12": "T", "13": "U", "14": "F",
	"15": "M", "16": "Q", "17": "O", "18": "5", "19": "6", "20": "N", "21": "H", "22": "P", "25": "O", "28": "5", "29": "R",
	"30": "L", "33": "Z", "37": "I", "38": "9", "41": "", "52": "V", "53": "7",
	"209": "E", "219": "F", // options' automatic executions and sweeps
}

func polygonConditions(list string) string {
	letters := ""
	for number := range strings.FieldsFuncSeq(list, func(r rune) bool { return strings.ContainsRune("[], ", r) }) {
		letter, known := polygonLetters[strings.TrimSuffix(number, ".0")]
		if !known {
			letter = string(unknownCondition)
		}
		letters += letter
	}
	return letters
}

// polygonCryptoSide reads the conditions of Polygon's crypto trades, which are their side.
func polygonCryptoSide(conditions string) string {
	return map[string]string{"1": "sell", "2": "buy"}[strings.Trim(conditions, "[] ")]
}

// metaTraderSide reads the flags of a tick. One with both flags has no side.
func metaTraderSide(flags string) string {
	const buy, sell = 32, 64
	bits, _ := strconv.Atoi(flags) // other text has no side
	return map[int]string{buy: "buy", sell: "sell"}[bits&(buy|sell)]
}

// signOf reads a side as 1, -1 or "". A stands for ask, the seller's side; true answers "is it the buyer?".
func signOf(text string, opposite bool) (string, bool) {
	buy, sell := "1", "-1"
	if opposite {
		buy, sell = sell, buy
	}
	switch strings.TrimSuffix(strings.ToLower(text), ".0") {
	case "1", "+1", "b", "buy", "true":
		return buy, true
	case "-1", "s", "sell", "a", "false":
		return sell, true
	case "0", "n", "none", "u", "unknown":
		return "", true
	}
	return "", cells.IsMissing([]byte(text))
}

// levels numbers distinct texts. Code 0 is the empty one.
type levels struct {
	names  []string
	wholes []int64 // the names as numbers, where they are
	codes  map[string]uint64
}

func newLevels() *levels {
	return &levels{[]string{""}, []int64{table.MissingInt}, map[string]uint64{"": 0}}
}

func (l *levels) code(name string) uint64 {
	code, known := l.codes[name]
	if !known {
		code = uint64(len(l.names))
		whole, _ := strconv.ParseInt(name, 10, 64)
		l.names, l.wholes, l.codes[name] = append(l.names, name), append(l.wholes, whole), code
	}
	return code
}

// memo remembers what a column's few distinct cells mean.
type memo struct {
	reader  *cells.Reader
	meaning func(text string) (uint64, bool)
	recent  cells.Recent
	all     map[string]uint64
}

func newMemo(reader *cells.Reader, meaning func(string) (uint64, bool)) *memo {
	return &memo{reader: reader, meaning: meaning, all: map[string]uint64{}}
}

// fill puts each cell's word in words[row*stride], above the given number of bits,
// which it keeps. It calls unknown for a cell that has no meaning, and puts 0.
func (m *memo) fill(b *cells.Batch, column int, words []uint64, stride int, shift uint, unknown func(row int)) {
	kept := uint64(1)<<shift - 1
	for row := 0; ; row++ {
		if row = b.Recall(row, column, &m.recent, words, stride, kept); row >= b.Len() {
			return
		}
		cell := b.Cell(row, column)
		word, ok := m.lookUp(cell)
		if words[row*stride] &= kept; !ok {
			unknown(row)
			continue
		}
		words[row*stride] |= word << shift
		m.recent.Remember(cell, word<<shift)
	}
}

func (m *memo) lookUp(cell []byte) (uint64, bool) {
	word, ok := m.all[string(cell)]
	if !ok {
		if word, ok = m.meaning(m.reader.Text(cell)); ok && len(m.all) < 1<<18 {
			m.all[string(cell)] = word
		}
	}
	return word, ok
}
