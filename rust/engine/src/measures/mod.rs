//! The measures engine.
