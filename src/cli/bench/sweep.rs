//! The runs that a benchmark is made of: every input with every value of every sweep.

use std::str::FromStr;

use anyhow::Result;

use crate::cli::options::{SceneOptions, parse_size};
use crate::cli::wrong_usage;

/// A setting, and the values to time it at.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    path: String,
    values: Vec<String>,
}

/// One run.
#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub options: SceneOptions,
    /// To run after those of the options.
    pub commands: Vec<String>,
}

impl FromStr for Sweep {
    type Err = &'static str;

    /// Commas within brackets or quotes belong to a value.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const USAGE: &str = "write a path and its values, as in `ambient=0,0.5,1` or `size=640x360,1280x720`";
        let (path, values) = text.split_once('=').ok_or(USAGE)?;
        let (mut depth, mut quoted) = (0, false);
        let is_separator = |character| {
            match character {
                '"' => quoted = !quoted,
                '(' | '[' | '{' if !quoted => depth += 1,
                ')' | ']' | '}' if !quoted => depth -= 1,
                _ => {}
            }
            character == ',' && depth == 0 && !quoted
        };
        let values: Vec<String> = values.split(is_separator).map(|value| value.trim().to_owned()).collect();
        if path.trim().is_empty() || values.iter().any(String::is_empty) {
            return Err(USAGE);
        }
        Ok(Self { path: path.trim().to_owned(), values })
    }
}

pub fn cases(options: &SceneOptions, inputs: &[String], sweeps: &[Sweep]) -> Result<Vec<Case>> {
    let case = |input: &String| {
        let mut options = options.clone();
        options.input.clone_from(input);
        let style = options.style.as_ref().filter(|_| sweeps.iter().all(|sweep| sweep.path != "style"));
        let name = style.map_or(input.clone(), |style| format!("{input} style={style}"));
        Case { name, options, commands: Vec::new() }
    };
    sweeps.iter().try_fold(inputs.iter().map(case).collect(), |cases: Vec<Case>, sweep| {
        cases.iter().flat_map(|case| sweep.values.iter().map(|value| case.with(&sweep.path, value))).collect()
    })
}

impl Case {
    fn with(&self, path: &str, value: &str) -> Result<Self> {
        let mut case = Self { name: format!("{} {path}={value}", self.name), ..self.clone() };
        match path {
            "size" => case.options.size = parse_size(value).map_err(wrong_usage)?,
            "style" => case.options.style = Some(value.to_owned()),
            _ => case.commands.push(format!("set {path} {value}")),
        }
        Ok(case)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_outer_commas_separate_values() {
        let sweep: Sweep = r#"camera.eye=(0, 1, 5), "a,(b",Count(3)"#.parse().unwrap();
        assert_eq!(sweep.path, "camera.eye");
        assert_eq!(sweep.values, ["(0, 1, 5)", r#""a,(b""#, "Count(3)"]);
        assert!(
            ["ambient", "ambient=", "=1", "ambient=1,,2"].iter().all(|text| text.parse::<Sweep>().is_err())
        );
    }
}
