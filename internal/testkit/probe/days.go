package probe

import "github.com/tickpaper/tickpaper/pipeline/stage"

// Params of probe.first_trade, which has none. It asks for a day at a time, as a user's stage may.
type firstTradeParams struct{}

func init() {
	stage.Register(stage.Def[firstTradeParams]{
		Info: stage.Info{
			Name:    "probe.first_trade",
			Summary: "Keep each day's first trade.",
			Inputs:  []stage.Port{{Name: "trades", Doc: "Trades."}},
			Outputs: []stage.Port{{Name: "trades", Doc: "The first of each day."}},
			By:      []string{"symbol"},
		},
		Split: stage.ByDay[firstTradeParams],
		Run:   firstTrade,
	})
}

func firstTrade(t *stage.Task, _ firstTradeParams) error {
	days, err := t.Input("trades").Groups("date")
	for _, rows := range days {
		t.Emit("trades", t.Input("trades").Take(rows[:1]))
	}
	return err
}
