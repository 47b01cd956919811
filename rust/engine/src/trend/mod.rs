//! The trend engine.
