//! What the console says: lines of coloured text, for a terminal or for the window.

use std::io::{ErrorKind, Write};

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};

/// What a piece of text is; the terminal and the window each give it a colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TextStyle {
    Plain,
    /// Explanations, and whatever else is beside the point.
    Faint,
    /// A command or a setting.
    Name,
    Value,
    Warning,
    Error,
}

/// One line of text.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Line(pub Vec<(TextStyle, String)>);

impl Line {
    pub fn new(style: TextStyle, text: impl ToString) -> Self {
        Self::default().and(style, text)
    }

    pub fn and(mut self, style: TextStyle, text: impl ToString) -> Self {
        self.0.push((style, text.to_string()));
        self
    }

    /// Each line of a text.
    pub fn all(style: TextStyle, text: &str) -> Vec<Self> {
        text.lines().map(|line| Self::new(style, line)).collect()
    }

    /// An error with all its causes. Lines after the first show where it happened.
    pub fn of_error(error: &anyhow::Error) -> Vec<Self> {
        let text = format!("{error:#}");
        let line = |(index, line): (usize, &str)| match line.split_at(line.trim_end_matches('^').len()) {
            _ if index == 0 => Self::new(TextStyle::Error, "error: ").and(TextStyle::Plain, line),
            (place, mark) => Self::new(TextStyle::Faint, place).and(TextStyle::Error, mark),
        };
        text.lines().enumerate().map(line).collect()
    }

    pub fn of_warning(text: &str) -> Self {
        Self::new(TextStyle::Warning, "warning: ").and(TextStyle::Plain, text)
    }

    /// Rows whose columns line up, each column in its own style.
    pub fn table<const N: usize>(
        styles: [TextStyle; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Vec<Self> {
        let rows: Vec<_> = rows.into_iter().collect();
        let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: [usize; N] = std::array::from_fn(widest);
        let line = |row: &[String; N]| {
            let last = row.iter().rposition(|cell| !cell.is_empty()).unwrap_or(0);
            let width =
                |column: usize| if column == last || widths[column] == 0 { 0 } else { widths[column] + 2 };
            Self(
                (0..=last)
                    .map(|column| (styles[column], format!("{:1$}", row[column], width(column))))
                    .collect(),
            )
        };
        rows.iter().map(line).collect()
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|(_, text)| text.as_str()).collect()
    }

    fn write_to(&self, out: &mut impl Write) -> std::io::Result<()> {
        let spans = self.0.iter().map(|(kind, text)| {
            let style = match kind {
                TextStyle::Plain => Style::new(),
                TextStyle::Faint => Style::new().dimmed(),
                TextStyle::Name => AnsiColor::Cyan.on_default(),
                TextStyle::Value => AnsiColor::Green.on_default(),
                TextStyle::Warning => AnsiColor::Yellow.on_default().bold(),
                TextStyle::Error => AnsiColor::Red.on_default().bold(),
            };
            format!("{style}{text}{style:#}")
        });
        writeln!(out, "{}", spans.collect::<String>())
    }
}

/// Prints results. They are coloured only on a terminal, and never under `NO_COLOR`.
pub fn print_results(lines: &[Line]) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match lines.iter().try_for_each(|line| line.write_to(&mut out)) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// Prints progress, warnings and errors.
pub fn print_remarks(lines: &[Line]) {
    // If this stream fails there is nowhere left to say so.
    let _ = lines.iter().try_for_each(|line| line.write_to(&mut anstream::stderr().lock()));
}

/// Where the console's words go: to the terminal, to a list that the window takes them from, or both.
#[derive(Default)]
pub struct Output {
    pub kept: Option<Vec<Line>>,
    pub is_muted: bool,
}

impl Output {
    pub fn results(&mut self, lines: Vec<Line>) -> Result<()> {
        if !self.is_muted {
            print_results(&lines)?;
        }
        self.kept.iter_mut().for_each(|kept| kept.extend_from_slice(&lines));
        Ok(())
    }

    pub fn remarks(&mut self, lines: Vec<Line>) {
        if !self.is_muted {
            print_remarks(&lines);
        }
        self.kept.iter_mut().for_each(|kept| kept.extend_from_slice(&lines));
    }

    pub fn value(&mut self, value: impl ToString) -> Result<()> {
        self.results(vec![Line::new(TextStyle::Value, value)])
    }

    pub fn note(&mut self, text: impl ToString) {
        self.remarks(vec![Line::new(TextStyle::Faint, text)]);
    }

    pub fn warn(&mut self, text: &str) {
        self.remarks(vec![Line::of_warning(text)]);
    }

    pub fn error(&mut self, error: &anyhow::Error) {
        self.remarks(Line::of_error(error));
    }

    /// What was said since the last call.
    pub fn take(&mut self) -> Vec<Line> {
        self.kept.as_mut().map(std::mem::take).unwrap_or_default()
    }
}

/// Cuts a text to `width` characters, the last of which then shows that there was more.
pub fn clipped(text: &str, width: usize) -> String {
    if text.chars().count() <= width {
        return text.into();
    }
    text.chars().take(width.saturating_sub(1)).chain(['…']).collect()
}
