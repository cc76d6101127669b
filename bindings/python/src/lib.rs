//! `fedquant._native`. Every function answers in the JSON of `Language::json`, which `_bridge.py` unpacks.

mod command;
mod study;

use fedquant::local::embedded::{self, Handle, Language, Reply};
use fedquant::local::failure::Result;
use fedquant::local::{files, interruptible};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

#[pyclass(frozen, module = "fedquant._native")]
struct Site(Handle);

/// Does the `work` without the GIL, and stops it if a signal's handler raises an exception.
fn detached<T: Send>(py: Python, work: impl FnOnce() -> Result<T> + Send) -> PyResult<Result<T>> {
    py.detach(|| {
        let mut signalled = Ok(());
        let outcome = interruptible(work, || {
            signalled = Python::attach(|py| py.check_signals());
            signalled.is_err()
        });
        signalled?;
        outcome.ok_or_else(|| pyo3::exceptions::PyKeyboardInterrupt::new_err(()))
    })
}

/// The sites that a call made, and its answer.
fn with_sites(outcome: Result<(Vec<Handle>, Reply)>, language: Language) -> (Vec<Site>, String) {
    match outcome {
        Ok((sites, reply)) => (sites.into_iter().map(Site).collect(), language.json(Ok(reply))),
        Err(error) => (Vec::new(), language.json(Err(error))),
    }
}

#[pyfunction]
fn read_sites(py: Python, request: &str, arrays: Vec<PyBuffer<f64>>) -> PyResult<(Vec<Site>, String)> {
    let arrays = arrays.iter().map(|cells| cells.to_vec(py)).collect::<PyResult<_>>()?;
    Ok(with_sites(detached(py, || embedded::read_sites(request, arrays))?, Language::Python))
}

#[pyfunction]
fn call(py: Python, request: &str, sites: Vec<Py<Site>>, for_shell: bool) -> PyResult<String> {
    let language = if for_shell { Language::Shell } else { Language::Python };
    let sites: Vec<&Handle> = sites.iter().map(|site| &site.get().0).collect();
    Ok(language.json(detached(py, || embedded::call(request, &sites, language))?))
}

#[pyfunction]
fn printable(text: &str) -> String {
    fedquant::front_end::printable(text)
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    files::hush_readers();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Site>()?;
    module.add_class::<command::Command>()?;
    module.add_class::<study::Study>()?;
    module.add_function(wrap_pyfunction!(read_sites, module)?)?;
    module.add_function(wrap_pyfunction!(call, module)?)?;
    module.add_function(wrap_pyfunction!(printable, module)?)
}
