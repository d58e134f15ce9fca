//! Versioned files.
