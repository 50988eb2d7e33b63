//! GLSL to SPIR-V through shaderc, cached by content, and what each shader binds.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use anyhow::{Result, anyhow, bail};
use ash::vk;
use serde::{Deserialize, Serialize};
use shaderc::ShaderKind;
use spirq::prelude::{AccessType, DescriptorType, ReflectConfig, Type, Variable};

use super::sources::{Define, Sources};
use crate::cache;

/// Each stage numbers its own bindings, so the fragment stage starts past the vertex stage's.
const FIRST_FRAGMENT_BINDING: u32 = 64;

/// Changes whenever a shader is stored otherwise.
const CACHE_VERSION: &str = "2";

/// glslang parses its built-in functions again for each new compiler, which takes longer than most shaders do.
static COMPILER: LazyLock<shaderc::Result<shaderc::Compiler>> = LazyLock::new(shaderc::Compiler::new);

pub struct Shader {
    pub code: Vec<u32>,
    pub stage: vk::ShaderStageFlags,
    pub bindings: Vec<Binding>,
}

/// A resource that a shader uses. Passes supply it by name, so shaders carry no binding numbers.
#[derive(Serialize, Deserialize)]
pub struct Binding {
    pub name: String,
    pub(super) number: u32,
    kind: i32,
    stage: u32,
    /// Whether it is a buffer or a storage image that is not declared `readonly`.
    pub may_write: bool,
    /// Whether it is a `sampler2DShadow`.
    pub(super) compares_depth: bool,
}

impl Binding {
    pub(super) fn kind(&self) -> vk::DescriptorType {
        vk::DescriptorType::from_raw(self.kind)
    }

    pub(super) fn stage(&self) -> vk::ShaderStageFlags {
        vk::ShaderStageFlags::from_raw(self.stage)
    }

    pub fn is_texel_buffer(&self) -> bool {
        self.kind() == vk::DescriptorType::UNIFORM_TEXEL_BUFFER
    }
}

impl Sources {
    /// Compiles the shader `name`, whose extension gives its stage.
    pub(super) fn compile(&self, name: &str, defines: &[Define]) -> Result<Shader> {
        let (kind, stage) = match name.rsplit('.').next() {
            Some("comp") => (ShaderKind::Compute, vk::ShaderStageFlags::COMPUTE),
            Some("vert") => (ShaderKind::Vertex, vk::ShaderStageFlags::VERTEX),
            _ => (ShaderKind::Fragment, vk::ShaderStageFlags::FRAGMENT),
        };
        let (name, source) = self.find(name)?;
        let switches = format!("{defines:?}");
        let inputs: Vec<&[u8]> = [CACHE_VERSION, name, &switches]
            .into_iter()
            .chain(self.closure(name).into_values())
            .map(str::as_bytes)
            .collect();
        // An entry is the bindings as one line of JSON, and then the code.
        let entry = cache::cached("shaders", &inputs, || {
            let mut code: Vec<u32> =
                bytemuck::pod_collect_to_vec(&self.run_shaderc(name, source, kind, defines)?);
            number_bindings(&mut code, if kind == ShaderKind::Fragment { FIRST_FRAGMENT_BINDING } else { 0 });
            let used = variables(&code, false)?;
            let bindings: Vec<_> =
                used.iter().filter_map(|found| binding(found, stage).transpose()).collect::<Result<_>>()?;
            anyhow::Ok([&serde_json::to_vec(&bindings)?[..], b"\n", bytemuck::cast_slice(&code)].concat())
        })?;
        let (bindings, code) =
            entry.split_at(entry.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        Ok(Shader {
            code: bytemuck::pod_collect_to_vec(code),
            stage,
            bindings: serde_json::from_slice(bindings)?,
        })
    }

    fn run_shaderc(&self, name: &str, source: &str, kind: ShaderKind, defines: &[Define]) -> Result<Vec<u8>> {
        let mut options = shaderc::CompileOptions::new()?;
        // From SPIR-V 1.4 on, a shader's interface lists even the included buffers that it never uses.
        options.set_target_env(shaderc::TargetEnv::Vulkan, shaderc::EnvVersion::Vulkan1_1 as u32);
        options.set_auto_bind_uniforms(true);
        for Define { name, value } in defines {
            options.add_macro_definition(name, Some(&format!("{value}u")));
        }
        // Each file is included once, so every one can name all that it needs.
        let included = RefCell::new(BTreeSet::new());
        options.set_include_callback(move |include, _, _, _| {
            let (path, text) = self.find(include).map_err(|_| format!("there is no `{include}`"))?;
            let content = if included.borrow_mut().insert(path) { text } else { "\n" };
            Ok(shaderc::ResolvedInclude { resolved_name: path.to_owned(), content: content.to_owned() })
        });
        let compiler = COMPILER.as_ref().map_err(|error| anyhow!("shaderc does not start: {error}"))?;
        let compiled = compiler.compile_into_spirv(source, kind, name, "main", Some(&options));
        let compiled =
            compiled.map_err(|error| anyhow!("`{name}` does not compile: {}", error.to_string().trim()))?;
        Ok(compiled.as_binary_u8().to_vec())
    }
}

/// Gives every resource a number of its own. glslang gives 0 to all that it takes for unused, and that
/// includes those in a branch on a constant, which Vulkan still counts as used.
fn number_bindings(code: &mut [u32], mut next: u32) {
    const HEADER_WORDS: usize = 5;
    const OP_DECORATE: u32 = 4 << 16 | 71;
    const BINDING: u32 = 33;
    let mut at = HEADER_WORDS;
    while at < code.len() {
        if let [OP_DECORATE, _, BINDING, number, ..] = &mut code[at..] {
            *number = next;
            next += 1;
        }
        at += (code[at] >> 16).max(1) as usize;
    }
}

fn variables(code: &[u32], unused_too: bool) -> Result<Vec<Variable>> {
    let entry_points = ReflectConfig::new().spv(code).ref_all_rscs(unused_too).reflect()?;
    Ok(entry_points.into_iter().flat_map(|entry| entry.vars).collect())
}

fn binding(variable: &Variable, stage: vk::ShaderStageFlags) -> Result<Option<Binding>> {
    let Variable::Descriptor { name, desc_bind, desc_ty, ty, .. } = variable else { return Ok(None) };
    // A block without a name of its own goes by that of its first member.
    let first_member =
        || if let Type::Struct(block) = ty { block.members.first()?.name.clone() } else { None };
    let name = name.clone().filter(|name| !name.is_empty()).or_else(first_member).unwrap_or_default();
    let kind = match desc_ty {
        DescriptorType::UniformBuffer() => vk::DescriptorType::UNIFORM_BUFFER,
        DescriptorType::StorageBuffer(_) => vk::DescriptorType::STORAGE_BUFFER,
        DescriptorType::CombinedImageSampler() => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
        DescriptorType::StorageImage(_) => vk::DescriptorType::STORAGE_IMAGE,
        DescriptorType::UniformTexelBuffer() => vk::DescriptorType::UNIFORM_TEXEL_BUFFER,
        other => bail!("`{name}` is a {other:?}; shaders may use buffers, samplers and storage images"),
    };
    // `usamplerBuffer vertices_texels` is another view of the buffer `vertices`.
    let name = name.trim_end_matches("_texels").to_owned();
    let may_write = matches!(desc_ty, DescriptorType::StorageBuffer(access) | DescriptorType::StorageImage(access) if *access != AccessType::ReadOnly);
    let compares_depth =
        matches!(ty, Type::CombinedImageSampler(sampler) if sampler.sampled_image_ty.is_depth == Some(true));
    let (kind, stage) = (kind.as_raw(), stage.as_raw());
    Ok(Some(Binding { name, number: desc_bind.bind(), kind, stage, may_write, compares_depth }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::OFFSETS;

    fn collect(ty: &Type, found: &mut BTreeSet<(String, String, usize)>) {
        match ty {
            Type::Array(array) => collect(&array.element_ty, found),
            Type::Struct(block) => {
                for member in &block.members {
                    let (owner, name) = (block.name.clone().unwrap(), member.name.clone().unwrap());
                    found.insert((owner, name, member.offset.unwrap()));
                    collect(&member.ty, found);
                }
            }
            _ => {}
        }
    }

    #[test]
    fn every_shared_struct_has_the_offsets_of_its_spirv() {
        let mut sources = Sources::embedded();
        let structs: BTreeSet<&str> = OFFSETS.iter().map(|entry| entry.0).collect();
        let mut probe = String::from("#version 460\n#include \"common/basics.glsl\"\n");
        for name in sources.0.keys().filter(|name| name.starts_with("layout/")) {
            probe += &format!("#include \"{name}\"\n");
        }
        probe += "buffer Probe {\n";
        for name in &structs {
            probe += &format!("{name} a_{name};\n");
        }
        sources.0.insert("probe.comp".into(), probe + "};\nvoid main() {}");
        let mut found = BTreeSet::new();
        for variable in variables(&sources.compile("probe.comp", &[]).unwrap().code, true).unwrap() {
            if let Variable::Descriptor { ty, .. } = variable {
                collect(&ty, &mut found);
            }
        }
        found.retain(|entry| structs.contains(entry.0.as_str()));
        let host: BTreeSet<_> =
            OFFSETS.iter().map(|&(owner, name, at)| (owner.into(), name.into(), at)).collect();
        assert!(host.len() > 100);
        assert_eq!(found, host);
    }

    #[test]
    fn every_include_compiles_with_only_what_it_names() {
        let sources = Sources::embedded();
        for path in sources.0.keys().filter(|path| path.ends_with(".glsl") && !path.starts_with("layout/")) {
            let stage = if ["VARYING", "gl_Frag", "dFdx"].iter().any(|word| sources.0[path].contains(word)) {
                "frag"
            } else {
                "comp"
            };
            let (name, text) = (
                format!("probe.{stage}"),
                format!("#version 460\n#define VARYING in\n#include \"{path}\"\nvoid main() {{}}"),
            );
            sources.clone().with(&name, &text).compile(&name, &[]).unwrap();
        }
    }

    #[test]
    fn a_broken_shader_is_reported_with_its_line() {
        let sources = Sources::embedded().with("broken.comp", "#version 460\nvoid main() {\n  oops;\n}");
        let error = sources.compile("broken.comp", &[]).err().unwrap().to_string();
        assert!(error.contains("broken.comp:3") && error.contains("oops"), "{error}");
    }
}
