//! The anneal engine.
