#!/usr/bin/env bash
# Measures every figure in docs/coverage.md, and prints each command above its table.
# The public tables are kept in target/tables, or the folder that TABLES names.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
need_node_packages
[ -n "${FEDQUANT:-}" ] || cargo build --locked --release
fedquant=${FEDQUANT:-target/release/fedquant}

measure() {
  printf '\n$ fedquant simulate --seed 1 %s\n' "$*"
  "$fedquant" simulate --seed 1 "$@"
}

air=(--population data/air-population.csv --response PM2.5 --exclude No,day,station,PM10 --categorical year,month,hour
  --sites 2 --site-rows 2000)
ames=(--population data/ames.csv --response Sale_Price --log-response --sites 3 --site-rows 500 --central-rows 500)

tables=${TABLES:-target/tables}
[ -f "$tables/growth.csv" ] || bash scripts/tables.sh "$tables"
wages=(--population "$tables/wages.csv" --response wage)
spending=(--population "$tables/spending.csv" --response med)
diamonds=(--population "$tables/diamonds.csv" --response price)
workers=(--population "$tables/workers.csv" --response lwage --sites 3)
pupils=(--population "$tables/pupils.csv" --response mAch --sites 3)
many=(--sites 32 --site-rows 250 --central-rows 250)

# The treatment has no effect. The last of each three keeps the true confounders, for its standard error.
confounded() {
  local design=(--signals 2 --signal 0.5 --correlation 0 --central-rows 0 "${@:2}")
  measure "${design[@]}"
  measure "${design[@]}" --adjust outcome
  measure "${design[@]}" --adjust outcome --keep "$(seq -f 'x%g' "$1" | paste -sd, -)"
}
five=(5 --confounders 5 --columns 40)
confounded "${five[@]}" --sites 4
confounded "${five[@]}" --sites 16 --site-rows 250
confounded "${five[@]}" --sites 32 --site-rows 125
confounded "${five[@]}" --sites 1 --site-rows 4000
confounded "${five[@]}" --sites 4 --confounder-slope 0.05
confounded 5 --confounders 5 --columns 400 --sites 4 --site-rows 300
confounded 9 --confounders 9 --columns 40 --sites 4 --confounder-slope 0.07 --tau 0.85
usual=(--signals 2 --signal 0.5 --correlation 0 --central-rows 0 --confounders 5 --columns 40 --sites 4)
for loss in squared huber composite; do measure "${usual[@]}" --loss $loss; done
measure "${usual[@]}" --clusters 50 --cluster id
measure "${usual[@]}" --oversample 8 --weights weight
measure "${usual[@]}" --rounds 3
measure "${usual[@]}" --adjust all

for adjust in double all outcome; do
  sites=(--central-rows 0 --sites 4 --adjust "$adjust")
  measure "${sites[@]}" --population "$tables/schools.csv" --response math12 --exposure cathhs
  measure "${sites[@]}" --population "$tables/smokers.csv" --response wt82_71 --exposure qsmk --site-rows 400
done

# Each design is run without gaps first, on the same rows, for the intervals' length.
with_gaps() {
  local design=(--columns 40 --signals 3 --signal 0.5 --central-rows 0 --sites 4 --runs 200 "$@")
  measure "${design[@]}"
  for share in 0.02 0.08; do
    measure "${design[@]}" --gaps $share
    measure "${design[@]}" --gaps $share --gaps-by-response
  done
}
with_gaps
with_gaps --tau 0.9 --spread rising
with_gaps --confounders 5 --correlation 0
gaps_by_response() {
  measure --runs 200 "$@"
  measure --runs 200 "$@" --gaps 0.08 --gaps-by-response
}
gaps_by_response --columns 40 --signals 3 --signal 0.5 --central-rows 0 --sites 32 --site-rows 125
gaps_by_response "${wages[@]}" --central-rows 0 --sites 4 --tau 0.9
gaps_by_response "${workers[@]}" --central-rows 0 --clusters 100 --cluster nr
# This needs R's mice and quantreg.
Rscript scripts/mice.R "$fedquant" "$tables/smokers.csv"
Rscript scripts/paper.R "$fedquant"
Rscript scripts/paper.R "$fedquant" 20 growth "$tables/growth.csv"

# Five slopes, each six standard errors from zero in 4,000 independent rows.
weak=(--columns 50 --signal 0.119 --central-rows 0)
for sites in 1 4 8 16 32; do measure "${weak[@]}" --correlation 0 --sites $sites --site-rows $((4000 / sites)); done
for correlation in 0.5 0.8; do
  for sites in 1 16 32; do measure "${weak[@]}" --correlation $correlation --sites $sites --site-rows $((4000 / sites)); done
done
# Six standard errors in the fit on all 50 columns, where these neighbours make them 2.13 times as large.
for sites in 1 16 32; do
  measure "${weak[@]/0.119/0.254}" --correlation 0.8 --sites $sites --site-rows $((4000 / sites))
done
unequal=1000,600,400,300,250,200,200,150,150,125,125,100,100,100,100,100
for correlation in 0 0.5; do measure "${weak[@]}" --correlation $correlation --site-rows $unequal; done

one=(--runs 3000 --columns 1 --signals 1 --signal 1 --keep x1 --central-rows 0)
measure "${one[@]}" --sites 3 --site-spreads 1,5,5
measure "${one[@]}" --sites 3 --site-spreads 1,10,10
measure "${one[@]}" --sites 3 --site-spreads 1,10,10 --site-rows 200
measure "${one[@]}" --sites 6 --site-spreads 1,2,4,6,8,10 --site-rows 300
measure "${one[@]}" --sites 3 --site-spreads 1,30,30
noisy=(--columns 20 --site-spreads "1,30,30")
measure "${noisy[@]}" --sites 2
measure "${noisy[@]}" --sites 3 --central-rows 0 --clusters 50 --cluster id
measure "${noisy[@]}" --sites 3 --central-rows 0 --oversample 8 --weights weight
measure "${noisy[@]}" --central-rows 0 --site-rows 100,1000,3000 --tau 0.5,0.9
measure --columns 20 --central-rows 0 --site-rows 200,500,3000 --site-spreads 3,1,10 --shapes-differ --tau 0.5,0.9

tsx scripts/doubts.ts "$fedquant" "$tables"

for rounds in 4 3; do
  measure --rounds $rounds "${wages[@]}" --sites 3 --tau 0.9
  measure --rounds $rounds "${wages[@]}" "${many[@]}" --tau 0.9
  measure --rounds $rounds "${spending[@]}" --sites 3 --tau 0.5,0.9
  measure --rounds $rounds "${spending[@]}" "${many[@]}" --tau 0.5,0.9
  measure --rounds $rounds "${diamonds[@]}" --sites 3 --tau 0.9
  measure --rounds $rounds "${diamonds[@]}" "${many[@]}"
done
measure "${spending[@]/%med/log(med)}" "${many[@]}" --tau 0.9
measure "${spending[@]}" "${many[@]}" --loss squared
measure "${spending[@]}" "${many[@]}" --loss huber

measure "${workers[@]}" --clusters 100 --cluster nr --tau 0.5,0.9
measure "${workers[@]}" --clusters 20 --cluster nr
measure "${workers[@]}" --clusters 100 --draw-by nr
measure "${pupils[@]}" --clusters 20 --cluster school --tau 0.5,0.9
measure "${pupils[@]}" --clusters 20 --draw-by school
measure --clusters 20 --cluster id
measure "${wages[@]}" --sites 3 --oversample 8 --weights weight --tau 0.5,0.9
measure "${wages[@]}" --sites 3 --oversample 8
measure --oversample 8 --weights weight

differing=(--signal 0.5 --slope-spread 0.15 --site-rows 600 --central-rows 600)
for sites in 2 4 11 29; do measure "${differing[@]}" --slopes random --sites $sites; done
measure "${differing[@]}" --sites 4
measure "${wages[@]}" --slopes random --sites 11
measure "${spending[@]}" --slopes random --sites 10 --site-rows 300 --tau 0.5,0.9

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
measure "${ames[@]}" --numbers-only --loss squared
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
