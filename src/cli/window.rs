//! `graftal [INPUT]`: the window, or a picture where there can be none.

use std::path::Path;

use anyhow::Result;

use super::options::SceneOptions;
use super::render;
use crate::console::output::{Line, TextStyle, print_remarks};
use crate::window;

const FALLBACK_PICTURE: &str = "graftal.png";

#[derive(clap::Args)]
#[group(skip)]
pub struct WindowArguments {
    #[command(flatten)]
    options: SceneOptions,
}

pub fn run(WindowArguments { options }: WindowArguments) -> Result<()> {
    let opened = options.source().read()?;
    match window::connect() {
        Some(display) => {
            window::run(display, options.engine(), opened, &|console| options.run_commands(console))
        }
        None => {
            render::still(&options, Path::new(FALLBACK_PICTURE))?;
            let words =
                format!("there is no display to open a window on, so the picture is in {FALLBACK_PICTURE}");
            print_remarks(&[Line::new(TextStyle::Plain, words)]);
            Ok(())
        }
    }
}
