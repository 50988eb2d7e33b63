//! `graftal list`: what is built in.

use anyhow::Result;

use crate::console::output::{Line, Tone, print_results};
use crate::scene::Shelf;

pub fn run() -> Result<()> {
    let shelves = [("Scenes", Shelf::Scenes), ("Styles", Shelf::Styles), ("Graftals", Shelf::Graftals)];
    let sections = shelves.map(|(title, shelf)| {
        let rows =
            shelf.names().into_iter().map(|name| [format!("  {name}"), shelf.description(name).into()]);
        [vec![Line::new(Tone::Plain, title)], Line::table([Tone::Name, Tone::Faint], rows)].concat()
    });
    print_results(&sections.join(&Line::default()))
}
