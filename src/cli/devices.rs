//! `graftal devices`: the Vulkan devices, and why any is unusable.

use anyhow::{Result, ensure};

use crate::console::output::{Line, TextStyle, print_results};
use crate::engine;

pub fn run() -> Result<()> {
    let devices = engine::devices()?;
    let rows = devices.iter().enumerate().map(|(index, device)| {
        let problem = device.problem.as_ref().map(|problem| format!("unusable: {problem}"));
        [
            index.to_string(),
            device.name.clone(),
            device.kind.to_string(),
            device.driver.clone(),
            problem.unwrap_or_default(),
        ]
    });
    print_results(&Line::table(
        [TextStyle::Value, TextStyle::Name, TextStyle::Plain, TextStyle::Faint, TextStyle::Error],
        rows,
    ))?;
    ensure!(devices.iter().any(|device| device.problem.is_none()), "no Vulkan device can run graftal");
    Ok(())
}
