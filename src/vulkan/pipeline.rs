//! Pipelines, built on first use from a description.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use ash::vk;
use rayon::prelude::*;

use super::Device;
use super::adapter::{FRAGMENT_RESOURCES, STORAGE_BUFFERS};
use super::shader::{Binding, Shader};
use super::sources::{Define, Sources};

/// The size that every device grants.
const PUSH_CONSTANT_BYTES: u32 = 128;
/// The push descriptors that every device grants.
pub(super) const MAX_BINDINGS: usize = 32;

/// All that tells one pipeline from another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PipelineKey {
    /// The compute or fragment shader, without its extension.
    pub shader: &'static str,
    pub defines: Vec<Define>,
    /// `None` for a compute pipeline.
    pub graphics: Option<(Raster, Targets)>,
}

/// How triangles become fragments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Raster {
    /// The vertex shader, without its extension.
    pub vertex_shader: &'static str,
    /// Attributes take consecutive locations, stream after stream.
    pub streams: Vec<VertexStream>,
    pub topology: vk::PrimitiveTopology,
    pub cull: vk::CullModeFlags,
    pub blend: Blend,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VertexStream {
    pub stride: usize,
    pub rate: vk::VertexInputRate,
    /// Each attribute's format and offset.
    pub attributes: Vec<(vk::Format, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blend {
    Replace,
    /// Premultiplied alpha.
    Over,
}

/// The attachments that a pipeline draws to. Depth is reversed: nearer is greater.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Targets {
    pub colors: Vec<vk::Format>,
    pub tests_depth: bool,
    pub writes_depth: bool,
    /// Turns the depth test round.
    pub passes_behind: bool,
}

pub struct Pipeline {
    pub(super) raw: vk::Pipeline,
    pub(super) layout: vk::PipelineLayout,
    pub(super) bind_point: vk::PipelineBindPoint,
    /// The resources that its shaders use, in the order in which they are bound.
    pub bindings: Vec<Binding>,
    set_layout: vk::DescriptorSetLayout,
    modules: Vec<vk::ShaderModule>,
    device: Arc<Device>,
}

/// The pipelines built so far from one version of the shaders.
pub struct Pipelines {
    pub sources: Sources,
    /// Each key that was asked for, without the macros that its shaders ignore.
    essential: HashMap<PipelineKey, PipelineKey>,
    built: HashMap<PipelineKey, Arc<Pipeline>>,
}

impl Pipelines {
    pub fn new(sources: Sources) -> Self {
        Self { sources, essential: HashMap::new(), built: HashMap::new() }
    }

    /// How many have been built.
    pub fn count(&self) -> usize {
        self.built.len()
    }

    /// The pipeline for each key; the missing ones are built in parallel.
    pub fn get(&mut self, device: &Arc<Device>, keys: &[&PipelineKey]) -> Result<Vec<Arc<Pipeline>>> {
        for &key in keys {
            if !self.essential.contains_key(key) {
                let defines = self.sources.relevant(&key.files(), &key.defines);
                self.essential.insert(key.clone(), PipelineKey { defines, ..key.clone() });
            }
        }
        let keys = keys.iter().map(|&key| &self.essential[key]);
        let mut missing: Vec<&PipelineKey> = Vec::new();
        for key in keys.clone() {
            if !self.built.contains_key(key) && !missing.contains(&key) {
                missing.push(key);
            }
        }
        let build =
            |key: &PipelineKey| Ok((key.clone(), Arc::new(Pipeline::new(device, &self.sources, key)?)));
        let built: Vec<Result<_>> = missing.into_par_iter().map(build).collect();
        self.built.extend(built.into_iter().collect::<Result<Vec<_>>>()?);
        Ok(keys.map(|key| self.built[key].clone()).collect())
    }
}

impl PipelineKey {
    /// One of its files with the macros that it is compiled with, such as `surface.frag PICTURE=1 SHADING=2`.
    fn variant_of(&self, file: &str) -> String {
        self.defines.iter().fold(file.into(), |text, Define { name, value }| format!("{text} {name}={value}"))
    }

    fn files(&self) -> Vec<String> {
        match &self.graphics {
            None => vec![format!("{}.comp", self.shader)],
            Some((raster, _)) => {
                vec![format!("{}.vert", raster.vertex_shader), format!("{}.frag", self.shader)]
            }
        }
    }
}

impl Pipeline {
    fn new(device: &Arc<Device>, sources: &Sources, key: &PipelineKey) -> Result<Self> {
        let bind_point = if key.graphics.is_some() {
            vk::PipelineBindPoint::GRAPHICS
        } else {
            vk::PipelineBindPoint::COMPUTE
        };
        let mut shaders: Vec<Shader> =
            key.files().iter().map(|name| sources.compile(name, &key.defines)).collect::<Result<_>>()?;
        let mut pipeline = Self {
            raw: vk::Pipeline::null(),
            layout: vk::PipelineLayout::null(),
            bind_point,
            bindings: shaders.iter_mut().flat_map(|shader| shader.bindings.drain(..)).collect(),
            set_layout: vk::DescriptorSetLayout::null(),
            modules: Vec::new(),
            device: device.clone(),
        };
        pipeline.check_limits(key)?;
        pipeline.create_layout()?;
        let mut stages = Vec::new();
        for (shader, file) in shaders.iter().zip(key.files()) {
            let info = vk::ShaderModuleCreateInfo::default().code(&shader.code);
            // SAFETY: the code is shaderc's output.
            let module = unsafe { device.raw.create_shader_module(&info, None) }?;
            pipeline.modules.push(module);
            device.set_debug_name(module, &key.variant_of(&file));
            stages.push(
                vk::PipelineShaderStageCreateInfo::default().stage(shader.stage).module(module).name(c"main"),
            );
        }
        let created = match &key.graphics {
            None => pipeline.create_compute(stages[0]),
            Some((raster, targets)) => pipeline.create_graphics(&stages, raster, targets),
        };
        pipeline.raw = created.with_context(|| format!("the driver refused the shader `{}`", key.shader))?;
        Ok(pipeline)
    }

    /// Holds the shaders to what the least of usable devices has, so that they cannot outgrow it unnoticed.
    fn check_limits(&self, key: &PipelineKey) -> Result<()> {
        let storage = || self.bindings.iter().filter(|it| it.kind() == vk::DescriptorType::STORAGE_BUFFER);
        let in_fragments = storage().filter(|it| it.stage() == vk::ShaderStageFlags::FRAGMENT).count()
            + key.graphics.as_ref().map_or(0, |(_, targets)| targets.colors.len());
        for (what, used, most) in [
            ("resources", self.bindings.len(), MAX_BINDINGS),
            ("storage buffers", storage().count(), STORAGE_BUFFERS as usize),
            ("storage buffers and attachments for fragments", in_fragments, FRAGMENT_RESOURCES as usize),
        ] {
            ensure!(used <= most, "the shader `{}` uses {used} {what}, and may use {most}", key.shader);
        }
        Ok(())
    }

    fn create_layout(&mut self) -> Result<()> {
        let describe = |binding: &Binding| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding.number)
                .descriptor_type(binding.kind())
                .descriptor_count(1)
                .stage_flags(binding.stage())
        };
        let bindings: Vec<_> = self.bindings.iter().map(describe).collect();
        let set = vk::DescriptorSetLayoutCreateInfo::default()
            .flags(vk::DescriptorSetLayoutCreateFlags::PUSH_DESCRIPTOR_KHR)
            .bindings(&bindings);
        let push = [vk::PushConstantRange::default()
            .stage_flags(vk::ShaderStageFlags::ALL)
            .size(PUSH_CONSTANT_BYTES)];
        // SAFETY: both descriptions point at locals that outlive the calls.
        unsafe {
            self.set_layout = self.device.raw.create_descriptor_set_layout(&set, None)?;
            let sets = [self.set_layout];
            let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&push);
            self.layout = self.device.raw.create_pipeline_layout(&info, None)?;
        }
        Ok(())
    }

    fn create_compute(
        &self,
        stage: vk::PipelineShaderStageCreateInfo<'_>,
    ) -> Result<vk::Pipeline, vk::Result> {
        let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(self.layout);
        // SAFETY: the layout was reflected from this very shader.
        let created =
            unsafe { self.device.raw.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) };
        created.map(|pipelines| pipelines[0]).map_err(|(_, error)| error)
    }

    fn create_graphics(
        &self,
        stages: &[vk::PipelineShaderStageCreateInfo<'_>],
        raster: &Raster,
        targets: &Targets,
    ) -> Result<vk::Pipeline, vk::Result> {
        let (mut streams, mut attributes) = (Vec::new(), Vec::new());
        for (binding, stream) in (0..).zip(&raster.streams) {
            let stride = stream.stride as u32;
            streams.push(vk::VertexInputBindingDescription { binding, stride, input_rate: stream.rate });
            for &(format, offset) in &stream.attributes {
                let (location, offset) = (attributes.len() as u32, offset as u32);
                attributes.push(vk::VertexInputAttributeDescription { location, binding, format, offset });
            }
        }
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&streams)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(raster.topology);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let rasterization =
            vk::PipelineRasterizationStateCreateInfo::default().cull_mode(raster.cull).line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(targets.tests_depth)
            .depth_write_enable(targets.writes_depth)
            .depth_compare_op(if targets.passes_behind {
                vk::CompareOp::LESS
            } else {
                vk::CompareOp::GREATER_OR_EQUAL
            });
        let blend = vk::PipelineColorBlendAttachmentState::default()
            .blend_enable(raster.blend == Blend::Over)
            .src_color_blend_factor(vk::BlendFactor::ONE)
            .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
            .src_alpha_blend_factor(vk::BlendFactor::ONE)
            .dst_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
            .color_write_mask(vk::ColorComponentFlags::RGBA);
        let blends = vec![blend; targets.colors.len()];
        let blending = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&targets.colors)
            .depth_attachment_format(if targets.tests_depth {
                vk::Format::D32_SFLOAT
            } else {
                vk::Format::UNDEFINED
            });
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blending)
            .dynamic_state(&dynamic)
            .layout(self.layout)
            .push_next(&mut rendering);
        // SAFETY: the layout was reflected from these very shaders, and `info` points only at locals.
        let created =
            unsafe { self.device.raw.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
        created.map(|pipelines| pipelines[0]).map_err(|(_, error)| error)
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        let device = &self.device.raw;
        // SAFETY: a frame keeps its pipelines until it has finished; null handles may be destroyed.
        unsafe {
            device.destroy_pipeline(self.raw, None);
            device.destroy_pipeline_layout(self.layout, None);
            device.destroy_descriptor_set_layout(self.set_layout, None);
            self.modules.iter().for_each(|&module| device.destroy_shader_module(module, None));
        }
    }
}
