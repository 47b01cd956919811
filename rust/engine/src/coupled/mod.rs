//! The coupled engine.
