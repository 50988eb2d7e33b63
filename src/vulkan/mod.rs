//! A thin layer over Vulkan 1.3 whose handles free themselves. It holds all of the crate's `unsafe`.
//!
//! Its callers owe it two things, and the frame graph is the only caller that records commands:
//! accesses are separated by barriers, and whatever a frame uses is handed to [`Commands::keep`].

#![allow(unsafe_code)]

mod adapter;
mod commands;
mod device;
mod instance;
mod loader;
mod memory;
mod pipeline;
mod queue;
mod sampler;
mod shader;
mod sources;
mod surface;
mod swapchain;

pub use adapter::{device_for_window, devices};
pub use commands::{Attachment, Commands, Descriptor};
pub use device::Device;
pub use memory::{Buffer, Image, ImageInfo, ImageKind, Memory};
pub use pipeline::{Blend, Pipeline, PipelineKey, Pipelines, Raster, Targets, VertexStream};
pub use queue::{FRAMES_IN_FLIGHT, Presentation, Queue};
pub use shader::Binding;
pub use sources::{Define, Sources};
pub use surface::Window;
pub use swapchain::Swapchain;
