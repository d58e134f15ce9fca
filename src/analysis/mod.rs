//! How a package's public surface differs between two points in history.

mod compare;
mod sources;
mod surface;
#[cfg(test)]
mod testing;
