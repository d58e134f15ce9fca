//! Progress: a spinner on a terminal, and plain lines or JSON events elsewhere.

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::time::Duration;

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::console::say;
use crate::steps::Pace;

#[derive(Clone, Copy, Debug, Eq, PartialEq, ValueEnum)]
pub(super) enum ProgressFormat {
    Auto,
    Unicode,
    Ascii,
    Json,
}

enum Style {
    Silent,
    /// With these frames, and a last one for when it has finished.
    Spinner(&'static str),
    /// With whether quick work gets a line too.
    Lines {
        all: bool,
    },
    Events,
}

pub(super) struct Progress {
    style: Style,
    spinner: RefCell<Option<ProgressBar>>,
}

impl Progress {
    pub(super) fn new(format: ProgressFormat, quiet: bool) -> Self {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        let in_ci = is_set("CI");
        let style = match format {
            _ if quiet || is_set("MONOCHANGE_NO_PROGRESS") => Style::Silent,
            ProgressFormat::Json => Style::Events,
            _ if in_ci || !io::stderr().is_terminal() => {
                Style::Lines { all: in_ci || format != ProgressFormat::Auto }
            }
            ProgressFormat::Ascii => Style::Spinner("-\\|/ "),
            ProgressFormat::Auto | ProgressFormat::Unicode => Style::Spinner("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏ "),
        };
        Self { style, spinner: RefCell::default() }
    }

    pub(super) fn show(&self, what: &str, pace: Pace) {
        match self.style {
            Style::Lines { all } if all || pace == Pace::Slow => say(what),
            Style::Silent | Style::Lines { .. } => {}
            Style::Events => say(&json!({ "event": "progress", "message": what }).to_string()),
            Style::Spinner(frames) => {
                let start = || {
                    let spinner = ProgressBar::new_spinner()
                        .with_style(ProgressStyle::default_spinner().tick_chars(frames));
                    spinner.enable_steady_tick(Duration::from_millis(80));
                    spinner
                };
                self.spinner.borrow_mut().get_or_insert_with(start).set_message(what.to_owned());
            }
        }
    }

    /// Prints something without the spinner in its way.
    pub(super) fn around(&self, print: impl FnOnce()) {
        match &*self.spinner.borrow() {
            Some(spinner) => spinner.suspend(print),
            None => print(),
        }
    }

    pub(super) fn clear(&self) {
        if let Some(spinner) = self.spinner.take() {
            spinner.finish_and_clear();
        }
    }
}
