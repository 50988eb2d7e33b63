//! Finds where each value lies in RON text, which the `ron` crate does not tell. Whether the text is
//! right is for that crate to say.

use super::{CURLY, Node, ROUND, SQUARE};

const MAX_DEPTH: usize = 48;

impl Node {
    /// The tree of a text that holds one value.
    pub fn parse(text: &str) -> Option<Self> {
        let mut reader = Reader { text, at: 0 };
        let node = reader.value(0)?;
        reader.skip_blanks()?;
        reader.rest().is_empty().then_some(node)
    }
}

/// Where the first thing after `at` starts that is no space and no comment.
pub fn skip_blanks(text: &str, at: usize) -> Option<usize> {
    let mut reader = Reader { text, at };
    reader.skip_blanks()?;
    Some(reader.at)
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn value(&mut self, depth: usize) -> Option<Node> {
        self.skip_blanks()?;
        let start = self.at;
        let mut node = Node::word(self.word()?);
        let mut end = self.at;
        self.skip_blanks()?;
        node.brackets = [ROUND, SQUARE, CURLY].into_iter().find(|[open, _]| self.rest().starts_with(*open));
        if let Some([_, close]) = node.brackets.filter(|_| depth < MAX_DEPTH) {
            self.at += 1;
            while !self.take(close)? {
                node.children.push(self.item(depth + 1)?);
                if !self.take(',')? && !self.rest().starts_with(close) {
                    return None;
                }
            }
            end = self.at;
            let first_key = node.children.first().filter(|first| first.key.is_some());
            node.is_by_index =
                first_key.is_some_and(|first| self.text.as_bytes()[first.start].is_ascii_digit());
        }
        (end > start).then_some(Node { start, span: start..end, ..node })
    }

    fn item(&mut self, depth: usize) -> Option<Node> {
        let first = self.value(depth)?;
        if !self.take(':')? {
            return Some(first);
        }
        let key = if first.word.ends_with(['"', '#']) { first.as_string()? } else { first.word };
        Some(Node { key: Some(key), start: first.start, ..self.value(depth)? })
    }

    /// A number, a name or a string; empty before a bracket.
    fn word(&mut self) -> Option<&'a str> {
        let rest = self.rest();
        let length = if rest.starts_with('"') {
            string_length(rest)?
        } else if rest.starts_with("r\"") || rest.starts_with("r#") {
            let quote = rest.find('"')?;
            let end = format!("\"{}", &rest[1..quote]);
            quote + 1 + rest[quote + 1..].find(&end)? + end.len()
        } else {
            rest.find(|c: char| !c.is_alphanumeric() && !"_+-.".contains(c)).unwrap_or(rest.len())
        };
        self.at += length;
        Some(&rest[..length])
    }

    fn take(&mut self, letter: char) -> Option<bool> {
        self.skip_blanks()?;
        let found = self.rest().starts_with(letter);
        self.at += usize::from(found);
        Some(found)
    }

    /// Skips spaces, comments and attributes; fails on one that is not closed.
    fn skip_blanks(&mut self) -> Option<()> {
        loop {
            let rest = self.rest().trim_start();
            self.at = self.text.len() - rest.len();
            self.at += match rest.as_bytes() {
                [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => block_comment_length(rest.as_bytes())?,
                [b'#', b'!', ..] => rest.find(']')? + 1,
                _ => return Some(()),
            };
        }
    }
}

fn string_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    for (index, byte) in text.bytes().enumerate().skip(1) {
        if byte == b'"' && !escaped {
            return Some(index + 1);
        }
        escaped = byte == b'\\' && !escaped;
    }
    None
}

/// Block comments nest.
fn block_comment_length(text: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        match text.get(at..at + 2)? {
            b"/*" => (at, depth) = (at + 2, depth + 1),
            b"*/" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    Some(at)
}

#[cfg(test)]
mod tests {
    use super::super::Address;
    use super::*;

    #[test]
    fn spans_point_at_values_past_comments_and_strings() {
        let text = r##"( /* a: /* ( */ 1 */ a: "x\"),", // b: 1
            b: {r#"k"ey"#: Dynamic (volume: -3e2,)}, c: [1, (2, 3)])"##;
        let tree = Node::parse(text).unwrap();
        let source = |steps: &[String]| &text[tree.at(steps).unwrap().span.clone()];
        assert_eq!(source(&Address::parse("a").0), r#""x\"),""#);
        assert_eq!(source(&["b", "k\"ey", "volume"].map(String::from)), "-3e2");
        assert_eq!(source(&Address::parse("c.1").0), "(2, 3)");
    }

    #[test]
    fn anything_but_one_whole_value_is_refused() {
        for text in ["", "1, seed: 2", "(a: 1", "(1 2)", "\"open", "1 /* open", &"[".repeat(100_000)] {
            assert!(Node::parse(text).is_none(), "{text}");
        }
    }
}
