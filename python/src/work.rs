//! Runs the library on other threads, while the caller's waits without the GIL and watches for Ctrl+C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const BETWEEN_LOOKS_FOR_SIGNALS: Duration = Duration::from_millis(25);

/// Set once nobody waits for the result.
pub type CancelFlag = Arc<AtomicBool>;

/// It is only locked with the GIL held, which `os.fork` holds too, so no child finds it locked.
fn current_pool(_: Python) -> MutexGuard<'static, Option<(u32, Arc<ThreadPool>)>> {
    static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// This process's threads. A forked child has none of its parent's, so rayon's global pool would hang there.
pub fn pool(py: Python) -> PyResult<Arc<ThreadPool>> {
    let (mut current, process) = (current_pool(py), std::process::id());
    if let Some((_, pool)) = current.as_ref().filter(|(owner, _)| *owner == process) {
        return Ok(pool.clone());
    }
    let builder = ThreadPoolBuilder::new().thread_name(|number| format!("clipspace-{number}"));
    let pool = (builder.build()).map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    let pool = Arc::new(pool);
    // To drop the parent's pool would signal threads that are not there.
    std::mem::forget(current.replace((process, pool.clone())));
    Ok(pool)
}

/// The result of `work`, or what a signal's handler raises meanwhile.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(CancelFlag) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let (cancel, (sender, mut receiver)) = (CancelFlag::default(), mpsc::channel());
    let flag = cancel.clone();
    pool(py)?.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(flag)))));
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(BETWEEN_LOOKS_FOR_SIGNALS)) {
            Ok(Ok(result)) => return result,
            Err(RecvTimeoutError::Timeout) => {}
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => {
                let message =
                    "clipspace has a fault of its own, which it printed: please report it";
                return Err(PyRuntimeError::new_err(message));
            }
        }
        py.check_signals().inspect_err(|_| {
            cancel.store(true, Ordering::Relaxed);
            // The work may be stuck, as on a pipe, so the next call gets fresh threads.
            *current_pool(py) = None;
        })?;
    }
}
