# 7 to 11 October 2013: the trades and quotes of IBM and AIG, and the trades of SPY. 25 MB.
# From QuantConnect's LEAN repository (Apache-2.0); the data were supplied by AlgoSeek.
#   make paper DATA=data/public/lean-2013.yaml
files:
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/aig/20131007_quote.zip
    sha256: 43529a438ab24f434420b4ebf022c0088172ebb07dc07b762e506f52c763ec1f
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/aig/20131007_trade.zip
    sha256: 5a3d2c8d39f31d526a97e7cdc1439f9c93c169dbe99356c1a01401e13bff024b
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/aig/20131008_quote.zip
    sha256: 1c31a132ee52b8f56d010a3c21284c44e82aaef2527ac5b4e2defc974ae2713e
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/aig/20131008_trade.zip
    sha256: 8b0c46ca77e319eb3cd2d1525d0e71674c46dad475c1019e3c86da1dbda4ecc2
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/aig/20131009_quote.zip
    sha256: fb8274106360e8ce0258a786babd85a94da4d518013f313f0c821b52e65f2bf9
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/aig/20131009_trade.zip
    sha256: 4d292ff28f75186510f702b5e2d064201d9bd19943dcbd2c42ec15ac16479ae2
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/aig/20131010_quote.zip
    sha256: 55a0f4c0536927fe37cdf1476a4aa1cc5f4cce9fc140eed0ac450ac9c696398e
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/aig/20131010_trade.zip
    sha256: e8efa2c393177d698796f3fd7990cc1b292478b2e1ecc42d8818d2c5c81e32cf
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/aig/20131011_quote.zip
    sha256: 1c3c02f984978ff167a2ffe69ccdefb1c429fc35b5eed0fd7c1e39f550f53029
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/aig/20131011_trade.zip
    sha256: 5394102d79e83c0b7eb4e432caa54ca1dd69415ee96a3a28fa13f7f063432b3a
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/ibm/20131007_quote.zip
    sha256: a0cf8298458db0e0e6942b8394c2513736a9c3741129bd6919e95c032b4c7075
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/ibm/20131007_trade.zip
    sha256: bc260f47b7fec939c7d0d7886f860e41160fd9553717170959411429c3193eb3
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/ibm/20131008_quote.zip
    sha256: 46ff2aac730c5d6b0c8722e55f75c7fea13a153014b429a3d934d49cb521fccc
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/ibm/20131008_trade.zip
    sha256: c411647499d48ed53ff89f9d4d2313527cbc4fbf94c4183a7ea4a1e37117a5e5
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/ibm/20131009_quote.zip
    sha256: 3c49f68cdd8a13d43f70ab31160ea3adeae2dacd6c3a26b11969862db176de3e
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/ibm/20131009_trade.zip
    sha256: 2b34b9a58ba795f8a871ab6f0d68a14da1a4bc01e2712852d2f191a14d59c1f0
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/ibm/20131010_quote.zip
    sha256: 98a691b83c232b65b62b830aa84fb55e7cc571d3f804f22d54a44da46c9c43fb
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/ibm/20131010_trade.zip
    sha256: 48633702e1c9bebd9e06c03d241228eab53f136a3b752922efdc33d2e6e1584d
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/ibm/20131011_quote.zip
    sha256: 0c3c07c41512aef365c771daa0596d7f30bb0d611e9715735abf34610ab0fc0e
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/ibm/20131011_trade.zip
    sha256: 2f5cee361163edf363b9a942bd75cdc786d7be40fbd4815ff3f400dcc0e4957b
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/spy/20131007_trade.zip
    sha256: 1d966532ad3e9d4fcf835d4dec182f06cff970937ca97b4fcae8bac65e85688e
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/spy/20131008_trade.zip
    sha256: c056bae011fed6ea62b4c3bb1af069f8641818b21213880ec3490a83a3a9b7c9
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/spy/20131009_trade.zip
    sha256: 57867992cb539c549a394c5b2e740d51bbf2441dea32635301a3e61696df2e66
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/spy/20131010_trade.zip
    sha256: 2749c9a98b842bb79b114a3ee4e112bc5910270c69c692a9b4427442723f4e0e
  - url: https://raw.githubusercontent.com/QuantConnect/Lean/24863901deffa9ec7985e21ef8fbdb0258efb9e4/Data/equity/usa/tick/spy/20131011_trade.zip
    sha256: b0d1c0065cab5512db4fb338bf2e1a9acfec8b00a8bc13d56b900fc8b2b536bf
