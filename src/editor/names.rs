//! Names for the graftals, styles and files that the editor makes.

use anyhow::{Result, ensure};

/// `stem`, or else the first of `stem-2`, `stem-3` and so on that is free.
pub fn unused_name(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let names = (1..).map(|number: u32| if number == 1 { stem.into() } else { format!("{stem}-{number}") });
    names.into_iter().find(|name| !is_taken(name)).unwrap_or_default()
}

pub fn check_file_name(name: &str) -> Result<()> {
    let is_plain =
        !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || "-_ ".contains(letter));
    ensure!(is_plain, "`{name}` must be a name of letters, digits, spaces and dashes");
    Ok(())
}
