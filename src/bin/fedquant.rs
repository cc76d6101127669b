//! The `fedquant` command.

#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::process::ExitCode {
    fedquant::command_line()
}

/// Testing for WebAssembly builds every target, this one too.
#[cfg(target_arch = "wasm32")]
fn main() {}
