//! The library and the command, through their public interfaces.

#![cfg(not(target_arch = "wasm32"))]

mod awkward;
mod categories;
mod clusters;
mod codebooks;
mod cohort;
mod command;
mod coverage;
mod declared;
mod diagnostics;
mod dictionary;
mod disclosure;
mod estimators;
mod exchange;
mod exposures;
mod files;
mod formats;
mod fourth_round;
mod gaps;
mod invariance;
mod joint;
mod layers;
mod ledger;
mod library;
mod limits;
mod misread;
mod peers;
mod personal;
mod plain;
mod plain_default;
mod publishing;
mod random_slopes;
mod recovery;
mod released;
mod same_answer;
mod saved_files;
mod stand_ins;
mod standing;
mod support;
mod terms;
mod votes;
mod warnings;
mod weights;
