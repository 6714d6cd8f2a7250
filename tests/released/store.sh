#!/usr/bin/env bash
# How release 0.1.0 wrote stored/. Those files stand for its users' own: never write them again.
set -euo pipefail
cd "$(dirname "$0")"
costnet() { python -m costnet "$@" >/dev/null; }

costnet solve models/depots.cost --best 2 -o stored/depots.json
costnet solve models/digits.cost -o stored/digits.json
costnet solve models/clash.cost -o stored/clash.json
for format in wcsp cfn uai wcnf; do
  costnet compile models/depots.cost -o "stored/depots.$format"
done
costnet compile models/depots.cost -o stored/old.wcnf --to wcnf-old
costnet compile models/ladder.cost -o stored/ladder.wcsp.gz
costnet solve stored/depots.wcsp -o stored/export.json
costnet compare models/{depots,digits,clash}.cost --engines be,maxsat --journal stored/journal.jsonl
