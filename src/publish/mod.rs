//! From a release commit to the registries, one package at a time.

mod client;
mod registries;
pub(crate) mod trust;
