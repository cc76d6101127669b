//! Stopping work that a person no longer wants.
//!
//! Work is left by unwinding, and not by an error. A fit that fails is often answered with a fallback, and an
//! interrupted one must never be.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(50);
/// As a main thread has.
const STACK_BYTES: usize = 8 << 20;

thread_local! {
    static STOP: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Leaves the work here if it has been interrupted. Long loops call it.
pub fn checkpoint() {
    if STOP.with(|stop| stop.get().is_some_and(|stop| stop.load(Ordering::Relaxed))) {
        resume_unwind(Box::new(()));
    }
}

/// Does the `work` on other threads, while this one asks whether it `is_interrupted`. `None` if it was.
///
/// The threads are the call's own, so a process that was forked from this one can call it too.
pub fn interruptible<T: Send>(
    work: impl FnOnce() -> T + Send,
    mut is_interrupted: impl FnMut() -> bool,
) -> Result<Option<T>, rayon::ThreadPoolBuildError> {
    let stop = Arc::new(AtomicBool::new(false));
    let shared = stop.clone();
    let threads = rayon::ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .start_handler(move |_| STOP.with(|stop| drop(stop.set(shared.clone()))));
    let pool = threads.build()?;
    let (sender, receiver) = mpsc::channel();
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(catch_unwind(AssertUnwindSafe(work)))));
        loop {
            match receiver.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) if !is_interrupted() => {}
                Err(_) => {
                    stop.store(true, Ordering::Relaxed);
                    break None;
                }
                Ok(outcome) => break Some(outcome),
            }
        }
    });
    Ok(outcome.map(|outcome| outcome.unwrap_or_else(|panic| resume_unwind(panic))))
}
