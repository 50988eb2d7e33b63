//! The material libraries of OBJ files. Nothing that is wrong in them is worse than a warning.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};

use super::builder::Builder;
use super::obj::{for_each_statement, words};
use super::{channel, number, quoted};
use crate::mesh::Material;

/// Defines the `used` materials from the libraries of some `mtllib` statements.
pub fn read_libraries(statements: &[String], used: &BTreeSet<String>, builder: &mut Builder) {
    let mut names = BTreeSet::new();
    for statement in statements {
        names.extend(library_names(statement, builder));
    }
    let mut complete = !names.is_empty();
    for name in names {
        let result = builder.side_files.read("material library", &name).and_then(|bytes| {
            read_library(&crate::files::decode_text(&bytes), used, builder)
                .with_context(|| format!("in {}", quoted(&name)))
        });
        complete &= builder.warnings.or_warn(result).is_some();
    }
    for name in used {
        if complete && !name.is_empty() && !builder.materials.contains_key(name) {
            builder.warnings.warn(format!("the material {} is not defined", quoted(name)));
        }
    }
}

/// A statement is one name with spaces, or several names. A model that was renamed with its library
/// still names the old one.
fn library_names(statement: &str, builder: &Builder) -> Vec<String> {
    let exists = |name: &String| builder.side_files.find(name).is_some();
    let several = statement.split_whitespace().map(String::from).collect();
    let readings = [vec![statement.into()], several, vec![builder.side_files.namesake("mtl")]];
    readings.into_iter().find(|names| names.iter().any(exists)).unwrap_or_else(|| vec![statement.into()])
}

fn read_library(text: &str, used: &BTreeSet<String>, builder: &mut Builder) -> Result<()> {
    let mut current = None;
    for_each_statement(text, |keyword, rest| {
        match (keyword.to_ascii_lowercase().as_str(), &current) {
            ("newmtl", _) => {
                current = used.get(rest).cloned();
                builder.materials.insert(rest.into(), Material::default());
            }
            ("kd", Some(name)) => {
                let color = builder
                    .warnings
                    .or_warn(color(rest).with_context(|| format!("in the material {}", quoted(name))));
                let material = builder.materials.entry(name.clone()).or_default();
                material.color = color.filter(|_| material.texture.is_none());
            }
            // Beside a texture, `Kd` is mostly an exporter's default grey or black, so it is dropped.
            ("map_kd", Some(name)) => {
                if let Some(texture) = builder.texture(without_options(rest)) {
                    builder
                        .materials
                        .insert(name.clone(), Material { texture: Some(texture), ..Material::default() });
                }
            }
            _ => {}
        }
        Ok(())
    })
}

fn color(text: &str) -> Result<[u8; 3]> {
    match words(text).map(number).collect::<Result<Vec<_>>>()?[..] {
        [grey] => Ok([channel(grey); 3]),
        [red, green, blue, ..] => Ok([red, green, blue].map(channel)),
        _ => bail!("{} is not a colour", quoted(text)),
    }
}

/// The file name after options such as `-s 2 2 2 -clamp on`.
fn without_options(mut text: &str) -> &str {
    let mut in_option = false;
    while let Some((word, rest)) = text.split_once(char::is_whitespace) {
        let is_value =
            word.parse::<f64>().is_ok() || ["on", "off", "r", "g", "b", "m", "l", "z"].contains(&word);
        in_option = word.starts_with('-') || (in_option && is_value);
        if !in_option {
            break;
        }
        text = rest.trim_start();
    }
    text
}
