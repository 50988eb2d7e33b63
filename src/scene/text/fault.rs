//! Errors that say where, what, and what to do.

use std::fmt;
use std::ops::Range;

use super::{Address, Node};
use crate::suggest;

/// An excerpt shows at most this many characters on either side of the place.
const CONTEXT: usize = 60;

/// Something wrong with one setting.
#[derive(Debug)]
pub struct Fault {
    pub address: Address,
    pub message: String,
}

impl Fault {
    pub fn new(address: Address, message: impl Into<String>) -> Self {
        Self { address, message: message.into() }
    }

    /// Where the setting is written, or else the nearest thing around it that is.
    pub fn span_in(&self, source: &Node) -> Range<usize> {
        let steps = &self.address.0;
        (0..=steps.len()).rev().find_map(|depth| source.at(&steps[..depth])).unwrap_or(source).span.clone()
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {}", self.address, self.message)
    }
}

impl std::error::Error for Fault {}

/// The `ron` crate's error, with a suggestion where there is one.
pub fn explain(error: &ron::Error) -> String {
    use ron::Error::*;
    match error {
        NoSuchStructField { expected, found, .. } => suggest::unknown("field", found, *expected),
        NoSuchEnumVariant { expected, found, .. } => suggest::unknown("choice", found, *expected),
        ExpectedFloat => "expected a number".into(),
        ExpectedInteger => "expected a whole number".into(),
        ExpectedBoolean => "expected `true` or `false`".into(),
        ExpectedString => "expected text in double quotes".into(),
        ExpectedStructLike | ExpectedNamedStructLike(_) => "expected opening `(`".into(),
        ExpectedIdentifier | SuggestRawIdentifier(_) => {
            "expected a name: of a field, or of a choice as in `Count(400)` and `File(\"a.obj\")`".into()
        }
        ExpectedComma => "expected a comma or a closing bracket".into(),
        Eof => "the text ends too soon; is a bracket missing?".into(),
        other => {
            let text = other.to_string();
            let mut letters = text.chars();
            letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
        }
    }
}

/// The bytes of `text` that an error of the `ron` crate is about.
pub fn span_of(error: &ron::error::SpannedError, text: &str) -> Range<usize> {
    let offset = |position: ron::error::Position| {
        let line: usize = text.split_inclusive('\n').take(position.line - 1).map(str::len).sum();
        text[line..].char_indices().nth(position.col - 1).map_or(text.len(), |(index, _)| line + index)
    };
    let end = offset(error.span.end);
    // The span starts where the last good token ended, which may be before spaces and comments.
    let start = offset(error.span.start).min(end);
    let start = text[start..end].rfind('\n').map_or(start, |newline| start + newline + 1);
    end - text[start..end].trim_start().len()..end
}

/// The file, line and column of `span`, and that line with a mark under the place.
pub fn excerpt(file: &str, text: &str, span: Range<usize>) -> String {
    let line = text[..span.start].matches('\n').count() + 1;
    let column = text[..span.start].chars().rev().take_while(|&letter| letter != '\n').count() + 1;
    let margins = [format!(" {line} | "), format!(" {} | ", " ".repeat(line.to_string().len()))];
    format!("  --> {file}:{line}:{column}\n{}", underlined(text, span, [&margins[0], &margins[1]]))
}

/// The line that `span` starts on and a mark under it, each after its margin.
pub fn underlined(text: &str, span: Range<usize>, margins: [&str; 2]) -> String {
    let before = text[..span.start].rsplit('\n').next().unwrap_or_default();
    let after = text[span.start..].lines().next().unwrap_or_default();
    let column = before.chars().count();
    let shown = before.chars().skip(column.saturating_sub(CONTEXT)).chain(after.chars().take(CONTEXT));
    let shown: String = shown.map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
    let marked = after[..span.len().min(after.len())].chars().count().clamp(1, CONTEXT);
    format!("{}{shown}\n{}{}{}", margins[0], margins[1], " ".repeat(column.min(CONTEXT)), "^".repeat(marked))
}
