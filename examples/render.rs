//! Renders a model or a scene to a PNG: `cargo run --example render -- INPUT OUT.png [STYLE]`.

use anyhow::{Result, bail};
use graftal::{Engine, Options, Scene};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, output, style @ ..] = &arguments[..] else { bail!("usage: render INPUT OUT.png [STYLE]") };
    let mut scene = Scene::open(input)?;
    if let [style] = style {
        scene.set_style(style)?;
    }
    let mut engine = Engine::new(&Options { validate: true, ..Options::default() })?;
    engine.open(scene)?;
    engine.step(0.0)?;
    engine.picture()?.save(output)?;
    engine.finish()
}
