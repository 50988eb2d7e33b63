//! The reference of commands, keys and settings as Markdown, made from the code that defines them.

use super::commands::TOPICS;
use super::{describe, keys};
use crate::scene::text::{Kind, Setting};

pub fn markdown() -> String {
    let mut page = String::from(
        "# Reference\n\nEvery command, key and setting. This page is the output of `graftal reference`; \
         [console.md](console.md) and [scenes.md](scenes.md) explain the ideas.\n\n## Commands\n",
    );
    for topic in TOPICS {
        page += &format!("\n### {}\n\n| command | does | example |\n| --- | --- | --- |\n", topic.title);
        page.extend(topic.commands.iter().map(|it| row([&code(it.usage), it.help, &code(it.example)])));
    }
    page += "\n## Keys\n\n| key | runs |\n| --- | --- |\n";
    page.extend(keys::default_bindings().iter().map(|(key, commands)| row([&code(key), &code(commands)])));
    page += "\n## Settings\n\nA `*` stands for a name or an index.\n";
    let fields = describe::all_fields();
    let mut parents: Vec<&str> = Vec::new();
    for parent in fields.iter().map(|(path, _)| parent_of(path)) {
        if !parents.contains(&parent) {
            parents.push(parent);
        }
    }
    for parent in parents {
        let title = if parent.is_empty() { "The scene".into() } else { code(parent) };
        page +=
            &format!("\n### {title}\n\n| setting | takes | default | meaning |\n| --- | --- | --- | --- |\n");
        page.extend(
            fields.iter().filter(|(path, _)| parent_of(path) == parent).map(|(_, setting)| rows_of(setting)),
        );
    }
    page
}

fn parent_of(path: &str) -> &str {
    path.rsplit_once('.').map_or("", |(parent, _)| parent)
}

fn rows_of(setting: &Setting) -> String {
    let default =
        setting.default.as_ref().map(|value| code(&setting.shorten(value).to_string())).unwrap_or_default();
    let Kind::Choice(variants) = &setting.kind else {
        return row([&code(&setting.name), &describe::kind(setting), &default, &setting.help]);
    };
    let takes = if setting.optional { "None or one of:" } else { "one of:" };
    let variants = variants
        .iter()
        .map(|it| row(["", &format!("{} {}", code(&it.name), describe::kind(it)), "", &it.help]));
    row([&code(&setting.name), takes, &default, &setting.help]) + &variants.collect::<String>()
}

fn code(text: &str) -> String {
    format!("`{text}`")
}

fn row<const N: usize>(cells: [&str; N]) -> String {
    format!("| {} |\n", cells.map(|cell| cell.trim().replace('|', "\\|")).join(" | "))
}
