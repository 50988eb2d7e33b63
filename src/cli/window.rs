//! `graftal [INPUT]`: the window, or a picture where there can be none.

use std::path::Path;

use anyhow::Result;

use super::options::Options;
use super::render;
use crate::console::output::{Line, Tone, print_remarks};

const FALLBACK_PICTURE: &str = "graftal.png";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    options: Options,
}

pub fn run(Arguments { options }: Arguments) -> Result<()> {
    render::still(&options, Path::new(FALLBACK_PICTURE))?;
    print_remarks(&[Line::new(Tone::Plain, format!("the picture is in {FALLBACK_PICTURE}"))]);
    Ok(())
}
