//! Tokens, and keeping them out of what is shown or stored.

use std::fmt;
use std::sync::{LazyLock, Mutex, PoisonError};

/// A variable whose name holds one of these is taken for a credential.
const TELLTALES: [&str; 5] = ["TOKEN", "SECRET", "PASSWORD", "_AUTH", "_OTP"];
/// Anything shorter would blot out ordinary words.
const SHORTEST: usize = 6;

/// Those of the environment, and every [`Secret`] made so far.
static KNOWN: LazyLock<Mutex<Vec<String>>> = LazyLock::new(|| {
    let variables = std::env::vars_os().filter_map(|(name, value)| {
        Some((name.into_string().ok()?.to_uppercase(), value.into_string().ok()?))
    });
    let secrets =
        variables.filter(|(name, _)| TELLTALES.iter().any(|telltale| name.contains(telltale)));
    Mutex::new(secrets.map(|(_, value)| value.trim().to_owned()).collect())
});

#[derive(Clone)]
pub(crate) struct Secret(String);

impl Secret {
    pub(crate) fn new(token: &str) -> Self {
        KNOWN.lock().unwrap_or_else(PoisonError::into_inner).push(token.trim().to_owned());
        Self(token.trim().to_owned())
    }

    /// The first of these variables that is set and not blank.
    pub(crate) fn from_env(names: &[&str]) -> Option<Self> {
        let mut values = names.iter().filter_map(|name| std::env::var(name).ok());
        values.find(|value| !value.trim().is_empty()).map(|value| Self::new(&value))
    }

    pub(crate) fn expose(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("***")
    }
}

/// `text` with every known token blotted out. All that a server or a client says goes through here.
pub(crate) fn redact(text: &str) -> String {
    let known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known
        .iter()
        .filter(|secret| secret.len() >= SHORTEST)
        .fold(text.to_owned(), |text, secret| text.replace(secret, "***"))
}
