//! The line syntax that OBJ and MTL share.

use std::borrow::Cow;

use anyhow::{Context, Result};

/// Calls `read` with the first word and the rest of each line, after joining continued lines.
pub fn for_each_statement(text: &str, mut read: impl FnMut(&str, &str) -> Result<()>) -> Result<()> {
    let mut lines = text.lines().map(str::trim_ascii).zip(1..);
    while let Some((line, line_number)) = lines.next() {
        if line.starts_with('#') {
            continue;
        }
        let mut line = Cow::Borrowed(line);
        while line.ends_with('\\') {
            let joined = line.to_mut();
            joined.pop();
            joined.push(' ');
            joined.push_str(lines.next().map_or("", |(next, _)| next));
        }
        let (keyword, rest) =
            line.split_at(line.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(line.len()));
        read(keyword, rest.trim_ascii()).with_context(|| format!("line {line_number}"))?;
    }
    Ok(())
}

/// The words before any comment.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split('#').next().unwrap_or_default().split_whitespace()
}
