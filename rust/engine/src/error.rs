//! How the engine fails: with a named error, never a panic.

/// Why a call gave no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Input(String),
    #[error("{bytes} bytes of memory could not be had; use a smaller grid or fewer threads")]
    Memory { bytes: usize },
    #[error("no threads could be started: {0}")]
    Threads(String),
    #[error("stopped on request")]
    Stopped,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Refuses input for which `holds` is false.
pub fn ensure(holds: bool, message: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Input(message())) }
}

/// `vec![value; len]` for sizes that come from the user: a failed allocation is an error, not an abort.
pub fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(len).map_err(|_| Error::Memory { bytes: len.saturating_mul(size_of::<T>()) })?;
    values.resize(len, value);
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_allocation_is_an_error() {
        assert!(matches!(filled(usize::MAX / 2, 0u64), Err(Error::Memory { .. })));
    }
}
