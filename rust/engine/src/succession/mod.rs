//! The succession engine.
