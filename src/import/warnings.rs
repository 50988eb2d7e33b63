//! What a model's user is told: each fault on a line, and all that is not drawn on one more.

use std::collections::{BTreeMap, HashSet};

use anyhow::Result;

use super::text::printable;

const MAX_FAULTS: usize = 20;
const MAX_OMISSIONS: usize = 24;

#[derive(Default)]
pub struct Warnings {
    /// The first `MAX_FAULTS` of `distinct_faults`.
    faults: Vec<String>,
    distinct_faults: HashSet<String>,
    /// With a count, for the things that are counted.
    omissions: BTreeMap<String, Option<usize>>,
}

impl Warnings {
    pub fn warn(&mut self, fault: String) {
        if self.distinct_faults.insert(fault.clone()) && self.faults.len() < MAX_FAULTS {
            self.faults.push(fault);
        }
    }

    /// The value, or else a warning: for what a model can do without.
    pub fn or_warn<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.warn(printable(&format!("{error:#}")))).ok()
    }

    /// Notes a kind of thing that would change the picture and is not drawn, such as "normal maps".
    pub fn omit(&mut self, things: &str) {
        if !self.omissions.contains_key(things) {
            self.omissions.insert(things.into(), None);
        }
    }

    /// Like [`Self::omit`], for things that are worth counting. `thing` is in the singular.
    pub fn omit_some(&mut self, count: usize, thing: &str) {
        if count > 0 {
            *self.omissions.entry(thing.into()).or_default().get_or_insert(0) += count;
        }
    }

    pub fn into_lines(self) -> Vec<String> {
        let mut lines = self.faults;
        if self.distinct_faults.len() > MAX_FAULTS {
            lines.push(format!("and {}", counted(self.distinct_faults.len() - MAX_FAULTS, "more warning")));
        }
        let named = |(thing, count): (&String, &Option<usize>)| {
            count.map_or_else(|| thing.clone(), |count| counted(count, thing))
        };
        let mut omissions: Vec<_> = self.omissions.iter().take(MAX_OMISSIONS).map(named).collect();
        if self.omissions.len() > MAX_OMISSIONS {
            omissions.push(format!("and {} more", self.omissions.len() - MAX_OMISSIONS));
        }
        if !omissions.is_empty() {
            lines.push(format!("not drawn: {}", omissions.join(", ")));
        }
        lines
    }
}

/// "1 light", "2 lights".
pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
