//! Entering a series, changing its channel, and leaving it.

use super::state::State;
use super::{Mode, Series, numbering};
use crate::config::{self, Config};
use crate::diagnostic::{Problem, Result};
use crate::text::{Draft, Edits, Files, Limit};

#[derive(Debug, Problem, thiserror::Error)]
#[error("no prerelease series is on")]
#[diagnostic(help("`mc pre enter CHANNEL` begins one"))]
struct NoSeries;

/// The edits that make the next releases prereleases of `channel`.
pub(crate) fn enter(files: &Files, config: &Config, channel: &str) -> Result<Edits> {
    numbering::suffix(channel)?;
    switch(files, config, Mode::Pre, channel)
}

/// The edits that make the next release the stable one, and the channel that is left.
pub(crate) fn exit(files: &Files, config: &Config) -> Result<(Edits, String)> {
    let Series { channel, .. } = Series::read(files, config)?.ok_or(NoSeries)?;
    Ok((switch(files, config, Mode::Exit, &channel)?, channel))
}

fn switch(files: &Files, config: &Config, mode: Mode, channel: &str) -> Result<Edits> {
    let (mut draft, settings) = (Draft::default(), config.prerelease());
    // While the config has the series on, it overrules the state. So it has to agree, or give way.
    let (stays_on, edit) = match (settings.switch(), &settings.channel) {
        (None, _) => (false, None),
        (Some(_), _) if mode == Mode::Pre && settings.channel() == channel => (true, None),
        (Some(_), Some(written)) if mode == Mode::Pre => {
            (true, Some((written.span(), format!("\"{channel}\""))))
        }
        (Some(enabled), _) => (false, Some((enabled.span(), "false".into()))),
    };
    if let Some((span, value)) = edit
        && let Some(source) = files.source(config::FILE.as_ref(), Limit::Authored)?
    {
        draft.splice(&source, span, value);
    }
    if !stays_on {
        let state = State::read(files, config)?;
        State { channel: Some(channel.into()), mode: Some(mode), ..state }
            .save(&settings, &mut draft);
    }
    draft.finish()
}
