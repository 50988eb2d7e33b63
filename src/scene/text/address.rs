//! The path of a setting, such as `styles.fur.layers.0.length`.

use std::fmt;

/// The steps from the scene down to one setting: fields, names and indices.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address(pub Vec<String>);

impl Address {
    /// Splits at dots, except between quotes: `objects."old oak".scale`.
    pub fn parse(text: &str) -> Self {
        let mut steps = vec![String::new()];
        let mut quoted = false;
        for letter in text.chars() {
            match letter {
                '"' => quoted = !quoted,
                '.' if !quoted => steps.push(String::new()),
                _ => steps.last_mut().into_iter().for_each(|step| step.push(letter)),
            }
        }
        if steps.last().is_some_and(String::is_empty) {
            steps.pop();
        }
        Self(steps)
    }

    /// One step further down.
    pub fn join(&self, step: impl ToString) -> Self {
        Self(self.0.iter().cloned().chain([step.to_string()]).collect())
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, step) in self.0.iter().enumerate() {
            let is_plain = !step.is_empty() && step.chars().all(|c| c.is_alphanumeric() || "_-*".contains(c));
            let quote = if is_plain { "" } else { "\"" };
            write!(out, "{}{quote}{step}{quote}", if index > 0 { "." } else { "" })?;
        }
        Ok(())
    }
}
