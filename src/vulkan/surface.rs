//! A window as Vulkan knows it.

use std::sync::Arc;

use anyhow::{Context, Result};
use ash::{khr, vk};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::instance::Instance;

/// What a swapchain needs of a window.
pub trait Window: HasDisplayHandle + HasWindowHandle + Send + Sync {
    /// In pixels; either side may be zero.
    fn size(&self) -> [u32; 2];
    /// Called just before each image is presented, and at no other time.
    fn will_present(&self);
}

pub(super) struct WindowSurface {
    pub raw: vk::SurfaceKHR,
    pub functions: khr::surface::Instance,
    pub window: Arc<dyn Window>,
}

impl WindowSurface {
    /// # Safety
    /// The instance must have been made for the window's display, and must outlive the surface.
    pub unsafe fn new(instance: &Instance, window: Arc<dyn Window>) -> Result<Self> {
        let (entry, instance) = (&instance.entry, &instance.raw);
        let (display, handle) = (window.display_handle()?.as_raw(), window.window_handle()?.as_raw());
        // SAFETY: the surface keeps the window, which therefore outlives it.
        let raw = unsafe { ash_window::create_surface(entry, instance, display, handle, None) }
            .context("cannot draw to the window")?;
        Ok(Self { raw, functions: khr::surface::Instance::new(entry, instance), window })
    }

    /// Whether a queue family of one of the instance's devices can present here. A driver that fails to say cannot.
    pub fn is_supported_by(&self, device: vk::PhysicalDevice, queue_family: u32) -> bool {
        // SAFETY: the device and the surface belong to one instance.
        unsafe { self.functions.get_physical_device_surface_support(device, queue_family, self.raw) }
            .unwrap_or(false)
    }
}

impl Drop for WindowSurface {
    fn drop(&mut self) {
        // SAFETY: the instance is alive, and a swapchain is destroyed before the surface that it owns.
        unsafe { self.functions.destroy_surface(self.raw, None) }
    }
}
