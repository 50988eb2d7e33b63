//! `graftal list`: what is built in.

use anyhow::Result;

use crate::console::output::{Line, TextStyle, print_results};
use crate::scene::BuiltIns;

pub fn run() -> Result<()> {
    let shelves =
        [("Scenes", BuiltIns::Scenes), ("Styles", BuiltIns::Styles), ("Graftals", BuiltIns::Graftals)];
    let sections = shelves.map(|(title, built_ins)| {
        let rows = built_ins
            .names()
            .into_iter()
            .map(|name| [format!("  {name}"), built_ins.description(name).into()]);
        [vec![Line::new(TextStyle::Plain, title)], Line::table([TextStyle::Name, TextStyle::Faint], rows)]
            .concat()
    });
    print_results(&sections.join(&Line::default()))
}
