//! Names and numbers from a file's text.

use anyhow::{Context, Result};

/// A word from a file, made short and harmless enough for a message.
pub fn quoted(word: &str) -> String {
    format!("`{}`", printable(word).chars().take(80).collect::<String>())
}

/// A name from a file without the control characters that a terminal would obey.
pub fn printable(name: &str) -> String {
    name.replace(char::is_control, "\u{fffd}")
}

/// Reads a decimal number, also one written with a decimal comma.
pub fn number(word: &str) -> Result<f64> {
    let value = word.parse().or_else(|_| word.replacen(',', ".", 1).parse::<f64>());
    value.ok().with_context(|| format!("{} is not a number", quoted(word)))
}
