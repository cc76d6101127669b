//! `fedquant-bindgen MODULE FOLDER NAME`: the one job of the wasm-bindgen command that the build needs.
//!
//! That command brings a web server and a test runner, and takes minutes to compile. This takes a fraction,
//! and Cargo.lock keeps its version equal to the library's.

use std::error::Error;
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, folder, name] = arguments.as_slice() else { return Err("give MODULE FOLDER NAME".into()) };
    Ok(Bindgen::new()
        .input_path(module)
        .out_name(name)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)?)
}
