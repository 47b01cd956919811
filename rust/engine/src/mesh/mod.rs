//! The mesh engine.
