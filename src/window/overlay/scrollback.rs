//! What the console has said, wrapped to the window's width, and the part of it that is selected.

use std::collections::VecDeque;

use crate::console::output::{Line, TextStyle};

const MAX_LINES: usize = 4000;
/// A whole scene printed as one value would fill the scrollback by itself.
const MAX_ROWS_PER_LINE: usize = 200;

/// One row on the screen.
pub struct Row {
    pub line: Line,
    /// The spaces before a row that goes on from the one above; none for a line's first row.
    indent: Option<usize>,
}

#[derive(Default)]
pub struct Scrollback {
    lines: VecDeque<Line>,
    pub rows: Vec<Row>,
    columns: usize,
    /// From where the button went down to where it is, as `(row, column)`.
    pub selection: Option<[(usize, usize); 2]>,
}

impl Scrollback {
    pub fn push(&mut self, line: Line) {
        self.rows.extend(wrap(&line, self.columns));
        self.lines.push_back(line);
        if self.lines.len() > MAX_LINES {
            self.lines.drain(..MAX_LINES / 4);
            self.rewrap();
        }
    }

    pub fn set_columns(&mut self, columns: usize) {
        if std::mem::replace(&mut self.columns, columns) != columns {
            self.rewrap();
        }
    }

    fn rewrap(&mut self) {
        self.rows = self.lines.iter().flat_map(|line| wrap(line, self.columns)).collect();
        self.selection = None;
    }

    /// The selected columns of a row.
    pub fn selected(&self, row: usize) -> Option<std::ops::Range<usize>> {
        let [a, b] = self.selection.filter(|[a, b]| a != b)?;
        let (first, last) = (a.min(b), a.max(b));
        let length =
            self.rows.get(row).filter(|_| (first.0..=last.0).contains(&row))?.line.text().chars().count();
        Some(
            if row == first.0 { first.1.min(length) } else { 0 }..if row == last.0 {
                last.1.min(length)
            } else {
                length
            },
        )
    }

    /// The selection, with wrapped lines whole again.
    pub fn selected_text(&self) -> Option<String> {
        let mut text: Option<String> = None;
        for (index, row) in self.rows.iter().enumerate() {
            let Some(columns) = self.selected(index) else { continue };
            text.iter_mut().filter(|_| row.indent.is_none()).for_each(|text| text.push('\n'));
            let skipped = columns.start.max(row.indent.unwrap_or(0));
            text.get_or_insert_default().extend(row.line.text().chars().take(columns.end).skip(skipped));
        }
        text
    }
}

/// Breaks after spaces. The last column of a table goes on under itself.
fn wrap(line: &Line, columns: usize) -> Vec<Row> {
    let columns = columns.max(20);
    let letters: Vec<(TextStyle, char)> =
        line.0.iter().flat_map(|(style, text)| text.chars().map(|it| (*style, it))).collect();
    let last_column = letters.len() - line.0.last().map_or(0, |(_, text)| text.chars().count());
    let hanging = if last_column + 24 < columns { last_column } else { 2 };
    let (mut rows, mut rest) = (Vec::new(), &letters[..]);
    while rows.is_empty() || (!rest.is_empty() && rows.len() < MAX_ROWS_PER_LINE) {
        let indent = (!rows.is_empty()).then_some(hanging);
        let room = columns - indent.unwrap_or(0);
        let after_space =
            || rest[..room].iter().rposition(|&(_, letter)| letter == ' ').map(|space| space + 1);
        let length = if rest.len() <= room {
            rest.len()
        } else {
            after_space().filter(|&end| end > room / 2).unwrap_or(room)
        };
        let spans = rest[..length].chunk_by(|a, b| a.0 == b.0);
        let start = Line::new(TextStyle::Plain, " ".repeat(indent.unwrap_or(0)));
        let line = spans
            .fold(start, |line, span| line.and(span[0].0, span.iter().map(|it| it.1).collect::<String>()));
        rows.push(Row { line, indent });
        rest = &rest[length..];
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapped_lines_fit_and_are_copied_whole() {
        let long = "größe ".repeat(30);
        let mut scrollback = Scrollback::default();
        scrollback.push(Line::new(TextStyle::Name, "name  ").and(TextStyle::Faint, &long));
        scrollback.push(Line::new(TextStyle::Plain, "next line"));
        scrollback.set_columns(40);
        assert!(scrollback.rows.iter().all(|row| row.line.text().chars().count() <= 40));
        scrollback.selection = Some([(scrollback.rows.len() - 1, 4), (0, 2)]);
        assert_eq!(scrollback.selected_text().unwrap(), format!("me  {long}\nnext"));
    }
}
