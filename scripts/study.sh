#!/usr/bin/env bash
# Measures every figure in docs/coverage.md, and prints each command above its table.
set -euo pipefail
cd "$(dirname "$0")/.."
[ -n "${FEDQUANT:-}" ] || cargo build --locked --release
fedquant=${FEDQUANT:-target/release/fedquant}

measure() {
  printf '\n$ fedquant simulate --seed 1 %s\n' "$*"
  "$fedquant" simulate --seed 1 "$@"
}

air=(--population data/air-population.csv --response PM2.5 --exclude No,day,station,PM10 --categorical year,month,hour
  --sites 2 --site-rows 2000)
ames=(--population data/ames.csv --response Sale_Price --log-response --sites 3 --site-rows 500 --central-rows 500)

designs() {
  measure "$@" --sites 8
  measure "$@" --sites 3 --site-rows 2000 --central-rows 250 --tau 0.7
  measure "$@" --signal 0.1
  measure "$@" --spread rising
  measure "$@" --sites-differ --errors t3
  measure "$@" --sites 4 --tau 0.1,0.9
  measure "$@" "${air[@]}" --tau 0.1,0.5,0.9
  measure "$@" "${ames[@]}" --numbers-only --tau 0.1,0.5,0.9
}

designs
measure --sites 16 --site-rows 500 --tau 0.5,0.9
measure --columns 500 --site-rows 300 --central-rows 300
measure --sites 4 --errors cauchy,exponential
measure --central-rows 0 --tau 0.5,0.9
measure --spread flaring --tau 0.9
measure "${ames[@]}"

measure --loss squared --sites 4 --errors normal,t3
measure --loss composite --sites 4 --errors normal,t3
measure --signal 0.1 --min-sites 2
measure --signal 0.1 --keep x11,x12
measure --slope-gap 0.15

measure --loss huber --sites 4 --errors normal,t3

derived=(--derive "log(CO),TEMP^2,CO:NO2,WSPM:year")
measure "${air[@]}" --loss huber
measure "${air[@]}" "${derived[@]}" --tau 0.5,0.9
measure "${air[@]/PM2.5/log(PM2.5)}" "${derived[@]}"
measure "${air[@]}" "${derived[@]}" --loss huber
measure "${ames[@]}" --numbers-only --derive "log(Gr_Liv_Area),log(Lot_Area),Garage_Cars^2,Gr_Liv_Area:Fireplaces"
measure --signal 0.1 --simultaneous --tau 0.5,0.9
measure "${air[@]}" --simultaneous --tau 0.1,0.5,0.9
idle=(--population data/air-population.csv --response "log(PM2.5)" --exclude No,day,station,PM10,wd --sites 2 --site-rows 2000
  --idle-category 6 --runs 2000)
measure "${idle[@]}" --tau 0.5,0.9
measure "${idle[@]}" --tau 0.5,0.9 --keep idle

measure --scenario I,II,III,IV --plots docs/figures
measure --method paper --scenario I,III,IV --tau 0.5
measure --method paper "${air[@]}" --tau 0.5,0.9

diamonds=$(mktemp)
trap 'rm -f "$diamonds"' EXIT
if Rscript -e 'write.csv(ggplot2::diamonds, row.names = FALSE)' >"$diamonds" 2>/dev/null; then
  measure --population "$diamonds" --response price --sites 3 --tau 0.5,0.9
else
  echo "The diamonds are not measured: they need R and its package ggplot2." >&2
fi
