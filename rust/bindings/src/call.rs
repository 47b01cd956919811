//! Calling the engine without the GIL, so that Ctrl-C and the runner can stop it.

use std::cell::RefCell;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use engine::Error;
use pyo3::exceptions::{PyInterruptedError, PyMemoryError, PyOSError, PyRuntimeError};
use pyo3::prelude::*;

pyo3::import_exception!(lithomarkov.errors, InputError);

const SIGNAL_POLL: Duration = Duration::from_millis(50);

thread_local! {
    static WATCHED: RefCell<Option<engine::Stop>> = const { RefCell::new(None) };
}

/// Stops the engine calls of worker threads, which Python's signals do not reach.
#[pyclass(frozen, module = "lithomarkov._engine")]
#[derive(Default)]
pub struct Stop(engine::Stop);

#[pymethods]
impl Stop {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// From now on, engine calls on this thread end with `InterruptedError` once `request` is called.
    fn watch(&self) {
        WATCHED.set(Some(self.0.clone()));
    }

    fn request(&self) {
        self.0.request();
    }
}

pub fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(_) => InputError::new_err(message),
        Error::Memory { .. } => PyMemoryError::new_err(message),
        Error::Threads(_) => PyOSError::new_err(message),
        Error::Stopped => PyInterruptedError::new_err(message),
    }
}

/// Runs `work` with the GIL released. Unless this thread watches a [`Stop`], the work moves to another thread,
/// because signals can be checked only on the calling one.
pub fn run<T: Send>(py: Python<'_>, work: impl FnOnce(&engine::Stop) -> engine::Result<T> + Send) -> PyResult<T> {
    if let Some(stop) = WATCHED.with_borrow(Clone::clone) {
        return py.detach(|| stop.check().and_then(|()| work(&stop))).map_err(raise);
    }
    let stop = &engine::Stop::default();
    py.detach(|| {
        thread::scope(|scope| {
            let (sender, receiver) = channel();
            thread::Builder::new().spawn_scoped(scope, move || sender.send(work(stop)).is_ok())?;
            loop {
                match receiver.recv_timeout(SIGNAL_POLL) {
                    Ok(outcome) => return outcome.map_err(raise),
                    Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("the engine failed")),
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| stop.request())?;
                    }
                }
            }
        })
    })
}
