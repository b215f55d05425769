# make paper                                    on simulated ticks, offline
# make paper DATA=data/public/lean-2013.yaml    on a week of IBM, AIG and SPY, downloaded once
# make paper DATA=ticks/ SET="rules=basic"      on your own ticks, with another parameter
# make share DATA=...                           an archive in whose folder specs the same "make paper" needs no ticks

TICKPAPER ?= tickpaper
RESULTS := results

# Values reach the shell as variables, so that spaces, quotes and dollars in them stay text.
override DATA := $(value DATA)
override SET := $(value SET)
export DATA SET

study = experiment.yaml --results $(RESULTS) $${DATA:+--data "$$DATA"} $$(for one in $$SET; do echo "--set=$$one"; done)
latex = pdflatex -halt-on-error -interaction=batchmode paper.tex >/dev/null || { grep -A 3 '^!' paper.log >&2; exit 1; }

.PHONY: paper results share

# The second pass settles the references.
paper: results
	@command -v pdflatex >/dev/null || { echo "paper.pdf needs pdflatex; the results are in $(RESULTS)/index.html" >&2; exit 2; }
	@$(latex)
	@$(latex)
	@echo "wrote paper.pdf"

# What other data cannot make must not stay in the paper. The run restores the rest from the cache.
results:
	@rm -f paper.pdf $(RESULTS)/paper/*.tex
	@set -f; $(TICKPAPER) run $(study)

share: results
	@set -f; $(TICKPAPER) package $(study) --from sample --from liquidity --from 'realized*' --from 'robust-*' \
		--include Makefile --include paper.tex
