//! The library and the command, through their public interfaces.

#![cfg(not(target_arch = "wasm32"))]

mod awkward;
mod command;
mod coverage;
mod disclosure;
mod exchange;
mod files;
mod invariance;
mod ledger;
mod limits;
mod personal;
mod recovery;
mod support;
