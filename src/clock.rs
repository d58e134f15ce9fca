//! The time of a release, which the environment can fix so that the same input gives the same bytes.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use crate::diagnostic::Problem;

#[derive(Debug, Problem, thiserror::Error)]
#[error("`{variable}` is `{value}`, which is no time")]
#[diagnostic(help("set it to {form}, or unset it"))]
pub(crate) struct InvalidTime {
    variable: &'static str,
    value: String,
    form: &'static str,
}

pub(crate) fn now() -> Result<Timestamp, InvalidTime> {
    let read = |variable, form, parse: fn(&str) -> Option<Timestamp>| {
        let value = std::env::var(variable).ok().filter(|value| !value.trim().is_empty())?;
        Some(parse(value.trim()).ok_or(InvalidTime { variable, value, form }))
    };
    let epoch = |seconds: &str| Timestamp::from_second(seconds.parse().ok()?).ok();
    read("MONOCHANGE_RELEASE_DATE", "`YYYY-MM-DD` or `YYYY-MM-DDTHH:MM:SS`", date)
        .or_else(|| read("SOURCE_DATE_EPOCH", "a count of seconds since 1970", epoch))
        .unwrap_or_else(|| Ok(Timestamp::now()))
}

/// A time without a zone is in UTC.
fn date(text: &str) -> Option<Timestamp> {
    text.parse().ok().or_else(|| TimeZone::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok())
}
