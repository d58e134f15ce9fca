//! Waiting out a rate limit, up to a cap.

use std::time::Duration;

use jiff::Timestamp;

use super::Response;
use crate::diagnostic::Problem;

/// The longest single wait, unless `MC_MAX_WAIT_SECONDS` gives another.
const CAP: Duration = Duration::from_mins(15);

#[derive(Debug, Problem, thiserror::Error)]
#[error("{what} lasts another {seconds} s, which is too long to wait")]
#[diagnostic(help(
    "run this again after {until}, or raise `MC_MAX_WAIT_SECONDS`; what is done is not repeated"
))]
pub(crate) struct TooLong {
    what: String,
    seconds: u64,
    until: String,
}

pub(crate) fn longest_wait() -> Duration {
    let seconds = std::env::var("MC_MAX_WAIT_SECONDS").ok().and_then(|text| text.parse().ok());
    seconds.map_or(CAP, Duration::from_secs)
}

/// Hears what is being waited for.
pub(crate) type Waiting<'a> = &'a dyn Fn(&str);

#[derive(Clone, Copy)]
pub(crate) enum Patience<'a> {
    /// For work that must be done.
    Patient(Waiting<'a>),
    /// For what is merely nice to have: one attempt, within this time.
    Hurried(Duration),
}

impl Patience<'_> {
    /// Sleeps for `duration`, which is how long `what` lasts.
    pub(crate) fn wait(self, duration: Duration, what: &str) -> Result<(), TooLong> {
        match self {
            Self::Patient(waiting) if duration <= longest_wait() => {
                waiting(&format!("Waiting {} s for {what}", duration.as_secs()));
                std::thread::sleep(duration);
                Ok(())
            }
            _ => {
                let until = Timestamp::now().saturating_add(duration).unwrap_or(Timestamp::MAX);
                Err(TooLong {
                    what: what.into(),
                    seconds: duration.as_secs(),
                    until: format!("{until:.0}"),
                })
            }
        }
    }

    pub(super) fn is_hurried(self) -> bool {
        self.timeout().is_some()
    }

    pub(super) fn timeout(self) -> Option<Duration> {
        if let Self::Hurried(timeout) = self { Some(timeout) } else { None }
    }
}

/// How long `response` asks us to wait, if it is a rate limit, after `earlier` such answers.
pub(super) fn asked_to_wait(response: &Response, earlier: u32) -> Option<Duration> {
    let spent = response.header("x-ratelimit-remaining") == Some("0");
    // GitHub's GraphQL limits with 200.
    let in_graphql = spent && response.says(r#""type":"RATE_LIMIT"#);
    if !matches!(response.status, 403 | 429) && !in_graphql {
        return None;
    }
    let until = |time: Timestamp| {
        Duration::try_from(time.duration_since(Timestamp::now())).unwrap_or_default()
            + Duration::from_secs(1)
    };
    let epoch =
        |name| Some(until(Timestamp::from_second(response.header(name)?.parse().ok()?).ok()?));
    let retry_after = response.header("retry-after").and_then(|text| {
        let date =
            || jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok().map(until);
        text.parse().ok().map(Duration::from_secs).or_else(date)
    });
    // GitHub limits with 403 too, which is otherwise a refusal.
    let limited = response.status == 429 || response.says("secondary rate limit");
    retry_after
        .or_else(|| epoch("x-ratelimit-reset").filter(|_| spent))
        .or_else(|| epoch("ratelimit-reset").filter(|_| limited))
        .or_else(|| limited.then(|| Duration::from_secs(60 << earlier)))
}
