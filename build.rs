//! Links shaderc on Debian, and turns the structs and constants that shaders declare into Rust.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

/// GLSL files whose structs and constants the host shares.
const SHARED_FOLDER: &str = "shaders/layout";

fn main() {
    link_debian_shaderc();
    generate_layout();
    // Both folders are embedded in the binary.
    println!("cargo:rerun-if-changed=shaders");
    println!("cargo:rerun-if-changed=scenes");
}

/// Debian 12's `libshaderc.so` leaves glslang undefined, and its "combined" archive combines nothing.
fn link_debian_shaderc() {
    let folder = format!("/usr/lib/{}-linux-gnu", env::var("CARGO_CFG_TARGET_ARCH").unwrap_or_default());
    let parts = [
        "glslang",
        "MachineIndependent",
        "OSDependent",
        "OGLCompiler",
        "GenericCodeGen",
        "SPIRV",
        "SPIRV-Tools-opt",
        "SPIRV-Tools",
    ];
    let exists = |name: &&str| Path::new(&folder).join(format!("lib{name}.a")).exists();
    if env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux")
        || !(exists(&"shaderc_combined") && parts.iter().all(exists))
    {
        return;
    }
    println!("cargo:rustc-link-search=native={folder}");
    println!("cargo:rustc-link-lib=static:+whole-archive=shaderc_combined");
    for part in parts {
        println!("cargo:rustc-link-lib=static={part}");
    }
    println!("cargo:rustc-link-lib=stdc++");
}

/// Shaders use the scalar block layout, which for 32-bit members is the same as `repr(C)`.
fn generate_layout() {
    let files = fs::read_dir(SHARED_FOLDER).expect("the shared GLSL folder is part of the package");
    let mut paths: Vec<_> = files.map(|entry| entry.expect("a readable folder").path()).collect();
    paths.sort();
    let (mut rust, mut offsets, mut open_struct) = (String::new(), String::new(), "");
    let sources: Vec<String> =
        paths.iter().map(|path| fs::read_to_string(path).expect("readable GLSL")).collect();
    for line in sources.iter().flat_map(|source| source.lines()) {
        let code = line.split("//").next().unwrap_or_default();
        let words: Vec<&str> = code.split([' ', ';']).filter(|word| !word.is_empty()).collect();
        let _ = match words[..] {
            ["const", kind, name, "=", value] => {
                writeln!(rust, "pub const {name}: {} = {};", rust_type(kind), value.trim_end_matches('u'))
            }
            ["struct", name, "{"] => {
                open_struct = name;
                rust += "#[repr(C)]\n#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]\n";
                writeln!(rust, "pub struct {name} {{")
            }
            ["}"] => writeln!(rust, "}}"),
            [kind, member] if !kind.starts_with('#') => {
                let (name, kind) = match member.trim_end_matches(']').split_once('[') {
                    Some((name, length)) => (name, format!("[{}; {length} as usize]", rust_type(kind))),
                    None => (member, rust_type(kind).to_owned()),
                };
                let _ = writeln!(
                    offsets,
                    "({open_struct:?}, {name:?}, std::mem::offset_of!({open_struct}, {name})),"
                );
                writeln!(rust, "    pub {name}: {kind},")
            }
            _ => Ok(()),
        };
    }
    let _ = write!(rust, "#[cfg(test)]\npub const OFFSETS: &[(&str, &str, usize)] = &[{offsets}];");
    let out = Path::new(&env::var("OUT_DIR").expect("cargo sets OUT_DIR")).join("layout.rs");
    fs::write(out, rust).expect("OUT_DIR is writable");
}

fn rust_type(glsl: &str) -> &str {
    match glsl {
        "uint" => "u32",
        "int" => "i32",
        "float" => "f32",
        "vec2" => "glam::Vec2",
        "vec3" => "glam::Vec3",
        // glam aligns its four-wide types to 16 bytes; the scalar layout does not.
        "vec4" => "[f32; 4]",
        "mat4" => "[[f32; 4]; 4]",
        "uvec2" => "[u32; 2]",
        "uvec3" => "[u32; 3]",
        "uvec4" => "[u32; 4]",
        name => name,
    }
}
