//! `graftal run`: the console with no window.

use std::io::{BufRead, Cursor, IsTerminal, Read};

use anyhow::{Context, Result};

use super::options::SceneOptions;
use crate::console::{Console, syntax};
use crate::files;

const EXAMPLES: &str = "\
Without -c and --exec, commands are read from standard input. The first that fails ends the run with
status 1, unless a person is typing them. Frames are drawn by `step` alone.

Examples:
  graftal run sphere -c 'help; ls styles.fur.layers.0'
  graftal run bunny.obj -c 'style leaves; step 10; screenshot leaves.png; save bunny.ron'
  graftal run garden.ron < edits.txt";

const UNREADABLE: &str = "cannot read standard input";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct RunArguments {
    #[command(flatten)]
    options: SceneOptions,
}

pub fn run(RunArguments { options }: RunArguments) -> Result<()> {
    let mut console = options.console()?;
    if !options.has_commands() {
        read_commands(&mut console)?;
    }
    console.engine.finish()
}

fn read_commands(console: &mut Console) -> Result<()> {
    let is_typed = std::io::stdin().is_terminal();
    if is_typed {
        console.output.note("`help` lists the commands, and `quit` ends");
        console.start_recovery();
    }
    let mut input = standard_input(is_typed).context(UNREADABLE)?;
    while !console.has_quit
        && let Some(text) = read_command(&mut input, is_typed).context(UNREADABLE)?
    {
        if is_typed { console.attempt(&text) } else { console.run(&text)? }
    }
    console.take_leave();
    Ok(())
}

/// UTF-16, which its zero bytes give away, cannot be cut into lines before it is decoded.
fn standard_input(is_typed: bool) -> std::io::Result<Box<dyn BufRead>> {
    let mut input = std::io::stdin().lock();
    if is_typed || !input.fill_buf()?.contains(&0) {
        return Ok(Box::new(input));
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    Ok(Box::new(Cursor::new(files::decode_text(&bytes))))
}

/// One line, and more while a bracket is open.
fn read_command(input: &mut dyn BufRead, is_typed: bool) -> std::io::Result<Option<String>> {
    let mut bytes = Vec::new();
    loop {
        if is_typed {
            eprint!("{} ", if bytes.is_empty() { '>' } else { '…' });
        }
        let is_over = input.read_until(b'\n', &mut bytes)? == 0;
        let text = files::decode_text(&bytes);
        if is_over || !syntax::split(&text).is_open {
            return Ok((!bytes.is_empty()).then_some(text));
        }
    }
}
