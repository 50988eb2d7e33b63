//! Samplers. A device makes each kind once, and every image that needs it shares it.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use ash::vk;

use crate::tables::{Sampler, Wrap};

/// How shaders read an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Filtering {
    /// For integer and depth images, which a device need not be able to filter.
    Nearest,
    /// For colour attachments.
    Bilinear,
    Trilinear(Sampler),
    /// For a `sampler2DShadow`: the share of the four nearest depths that a given one is no farther than.
    Comparison,
}

#[derive(Default)]
pub(super) struct Samplers(Mutex<HashMap<Filtering, vk::Sampler>>);

impl Samplers {
    pub fn get(&self, device: &ash::Device, filtering: Filtering) -> Result<vk::Sampler> {
        let mut made = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&sampler) = made.get(&filtering) {
            return Ok(sampler);
        }
        // SAFETY: the device is alive, and the description is complete.
        let sampler = unsafe { device.create_sampler(&describe(filtering), None) }?;
        made.insert(filtering, sampler);
        Ok(sampler)
    }

    /// # Safety
    /// They must have been made by `device`, and no frame in flight may use them.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        for (_, sampler) in self.0.get_mut().unwrap_or_else(PoisonError::into_inner).drain() {
            // SAFETY: as the caller promises.
            unsafe { device.destroy_sampler(sampler, None) };
        }
    }
}

fn describe(filtering: Filtering) -> vk::SamplerCreateInfo<'static> {
    let wrapped = |wraps: [Wrap; 2]| {
        let [u, v] = wraps.map(|wrap| match wrap {
            Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
            Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
            Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        });
        vk::SamplerCreateInfo::default().address_mode_u(u).address_mode_v(v).max_lod(vk::LOD_CLAMP_NONE)
    };
    let (clamped, linear) = (wrapped([Wrap::Clamp; 2]), vk::Filter::LINEAR);
    match filtering {
        Filtering::Nearest => clamped,
        Filtering::Bilinear => clamped.mag_filter(linear).min_filter(linear),
        Filtering::Comparison => {
            describe(Filtering::Bilinear).compare_enable(true).compare_op(vk::CompareOp::GREATER_OR_EQUAL)
        }
        Filtering::Trilinear(Sampler { wrap, is_nearest }) => wrapped(wrap)
            .mag_filter(if is_nearest { vk::Filter::NEAREST } else { linear })
            .min_filter(linear)
            .mipmap_mode(vk::SamplerMipmapMode::LINEAR),
    }
}
