package tickfile

import (
	"slices"
	"strings"
	"unicode"
)

// Kind is what a row records.
type Kind uint8

// The kinds, in the order of the stage's outputs.
const (
	Trades Kind = iota
	Quotes
	Bars
)

// Kinds lists them all.
var Kinds = []Kind{Trades, Quotes, Bars}

func (k Kind) String() string { return [...]string{"trades", "quotes", "bars"}[k] }

// form is how a field's cells are read and held.
type form uint8

const (
	keyForm      form = iota // part of the symbol or the time
	priceForm                // a float that price_scale divides
	quantityForm             // a float
	wholeForm                // an integer
	smallForm                // an integer with few values
	signForm                 // +1 or -1, from one of several spellings
	codeForm                 // a short text
)

// coded tells whether values are held as codes into a list of texts.
func (f form) coded() bool { return f >= smallForm }

// field is something that a column can hold.
type field struct {
	name  string
	form  form
	kinds []Kind
	// aliases are the headers that mean it, as plain writes them, the likeliest first.
	aliases string
	// output is the column that it fills, if not of its own name.
	output string
}

var (
	inTrades = []Kind{Trades}
	inQuotes = []Kind{Quotes}
	inTicks  = []Kind{Trades, Quotes}
	inBars   = []Kind{Bars}
)

// hoursField is the column through which a layout tells clean its market's hours.
const hoursField = "market_hours"

// fields are in the order of the outputs' columns.
var fields = []field{
	{name: "symbol", kinds: Kinds, aliases: "symbol symroot ticker sym ric instrument instrumentid"},
	{name: "suffix", kinds: Kinds, aliases: "symsuffix"},
	{name: "time", kinds: Kinds, aliases: "datetime dt timem time timestamp ts tsevent siptimestamp transacttime tradetime opentime windowstart participanttimestamp epoch unixtime unix transactiontime timeg timel localtime"},
	{name: "date", kinds: Kinds, aliases: "date tradedate dateg datel day"},
	{name: "day", kinds: Kinds},
	{name: "hour", kinds: Kinds, aliases: "hour hours hr"},
	{name: "minute", kinds: Kinds, aliases: "minute minutes min"},
	{name: "second", kinds: Kinds, aliases: "second seconds sec"},
	{name: "price", form: priceForm, kinds: inTrades, aliases: "price tradeprice lastprice last px"},
	{name: "size", form: quantityForm, kinds: inTrades, aliases: "size tradevolume tradesize lastsize qty quantity shares lastqty lastvolume volume vol amount"},
	{name: "open", form: priceForm, kinds: inBars, aliases: "open openprice"},
	{name: "high", form: priceForm, kinds: inBars, aliases: "high highprice"},
	{name: "low", form: priceForm, kinds: inBars, aliases: "low lowprice"},
	{name: "close", form: priceForm, kinds: inBars, aliases: "close closeprice last"},
	{name: "volume", form: quantityForm, kinds: inBars, aliases: "volume vol size"},
	{name: "bid", form: priceForm, kinds: inTicks, aliases: "bestbid bestbidprice bid bidprice bidpx00 bidprice1 bids0price nbb"},
	{name: "ask", form: priceForm, kinds: inTicks, aliases: "bestask bestofferprice bestaskprice ask ofr offer askprice offerprice askpx00 askprice1 asks0price nbo"},
	{name: "bid_size", form: quantityForm, kinds: inQuotes, aliases: "bestbidsizeshares bestbidsiz bestbidsize bestbidqty bidsize bidsiz bidvolume bidqty bidsz00 bidamount bidvolume1 bids0amount nbbqty"},
	{name: "ask_size", form: quantityForm, kinds: inQuotes, aliases: "bestasksizeshares bestasksiz bestasksize bestoffersize bestaskqty asksize asksiz ofrsiz ofrsize offersize askvolume askqty asksz00 askamount askvolume1 asks0amount nboqty"},
	{name: "exchange", form: codeForm, kinds: inTicks, aliases: "exchange ex venue"},
	{name: "market_maker", form: codeForm, kinds: inQuotes, aliases: "marketmaker mmid"},
	{name: "condition", form: codeForm, kinds: inTicks, aliases: "condition trscond cond salecondition qucond quotecondition mode"},
	{name: "correction", form: smallForm, kinds: inTrades, aliases: "correction trcorr corr cr tradecorrectionindicator"},
	{name: "cancel", form: codeForm, kinds: inQuotes, aliases: "cancel qucancel quotecancelcorrection"},
	{name: "sequence", form: wholeForm, kinds: inQuotes, aliases: "quseqnum qseq sequencenumber sequence"},
	{name: "sign", form: signForm, kinds: inTrades, aliases: "sign"},
	{name: "resting_side", form: signForm, kinds: inTrades, aliases: "isbuyermaker buyermaker buyerismaker makerside", output: "sign"},
	{name: hoursField, form: codeForm, kinds: Kinds, aliases: "markethours"},
}

func fieldNames() []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.name
	}
	return names
}

// isAlias tells whether a header means the named field.
func isAlias(name, header string) bool {
	return slices.Contains(strings.Fields(fields[outputOf(name)].aliases), plain(header))
}

// outputOf returns the index of the field under which the named one is held.
func outputOf(name string) int {
	i := slices.IndexFunc(fields, func(f field) bool { return f.name == name })
	if fields[i].output != "" {
		return outputOf(fields[i].output)
	}
	return i
}

// required lists the fields that make a table one of a kind.
var required = [...][]string{Trades: {"price"}, Quotes: {"bid", "ask"}, Bars: {"open", "high", "low", "close"}}

// plain reduces a header to its letters and digits, in lower case.
func plain(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, header)
}
