//! From a release commit to the registries, one package at a time.

mod client;
mod order;
mod rate_limits;
mod readiness;
mod registries;
mod report;
mod selection;
mod survey;
pub(crate) mod trust;
mod upload;

pub(crate) use rate_limits::RateLimits;
pub(crate) use readiness::{Readiness, State};
pub(crate) use report::{Earlier, Mode, Report, Status, save};
pub(crate) use selection::{Candidate, Selection};
pub(crate) use survey::{Publisher, in_words};
