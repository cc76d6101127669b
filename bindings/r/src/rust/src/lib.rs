//! What `R/bridge.R` calls. Both functions answer in the JSON of `Language::json`, or with `NULL` if interrupted.

use extendr_api::prelude::*;
use fedquant::front_end::catalog;
use fedquant::local::embedded::{self, Handle, Language};
use fedquant::local::{files, interruptible};

/// R's own check for an interrupt would jump over Rust's frames, so an R function catches it and says so.
fn asks(is_interrupted: &Function) -> impl FnMut() -> bool {
    || is_interrupted.call(pairlist!()).ok().and_then(|answer| answer.as_bool()).unwrap_or(true)
}

/// Gives the answer, and then a pointer to each site.
#[extendr]
fn read_sites(request: &str, arrays: List, is_interrupted: Function) -> Nullable<List> {
    static HUSH: std::sync::Once = std::sync::Once::new();
    HUSH.call_once(files::hush_readers);
    let arrays = arrays.values().map(|cells| cells.as_real_slice().unwrap_or_default().to_vec()).collect();
    let (sites, reply) = match interruptible(|| embedded::read_sites(request, arrays), asks(&is_interrupted))
    {
        Some(Ok((sites, reply))) => (sites, Ok(reply)),
        Some(Err(error)) => (Vec::new(), Err(error)),
        None => return Null,
    };
    let sites = sites.into_iter().map(|site| Robj::from(ExternalPtr::new(site)));
    NotNull(List::from_values(
        [Language::R.json(reply).into()].into_iter().chain(sites).collect::<Vec<Robj>>(),
    ))
}

#[extendr]
fn call(request: &str, sites: List, is_interrupted: Function) -> Nullable<String> {
    let pointers: Vec<ExternalPtr<Handle>> = sites.values().filter_map(|own| own.try_into().ok()).collect();
    let live: Vec<&Handle> = pointers.iter().filter_map(|pointer| pointer.try_addr().ok()).collect();
    let outcome = if live.len() == sites.len() {
        interruptible(|| embedded::call(request, &live, Language::R), asks(&is_interrupted))
    } else {
        Some(Err(catalog::site_not_saved()))
    };
    outcome.map(|reply| Language::R.json(reply)).into()
}

extendr_module! {
    mod fedquant;
    fn read_sites;
    fn call;
}
