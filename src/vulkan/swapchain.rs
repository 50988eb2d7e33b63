//! A window's swapchain, rebuilt whenever it goes out of date.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use ash::{khr, vk};

use super::surface::{Window, WindowSurface};
use super::{Device, FRAMES_IN_FLIGHT, Image, ImageInfo, Presentation, Queue};

pub struct Swapchain {
    raw: vk::SwapchainKHR,
    /// Each image has its own semaphore, since only acquiring it again shows that its present is over.
    images: Vec<(Arc<Image>, vk::Semaphore)>,
    acquired: [vk::Semaphore; FRAMES_IN_FLIGHT],
    /// The window's size and the vsync that it was built for; `None` once out of date.
    built_for: Option<([u32; 2], bool)>,
    /// Whether it was last rebuilt only for being suboptimal. Some drivers say so of every swapchain, so that
    /// answer is then ignored until something else calls for a rebuild.
    ignores_suboptimal: bool,
    pub vsync: bool,
    swapchains: khr::swapchain::Device,
    // Fields drop in order: the surface goes before the device's instance.
    surface: WindowSurface,
    device: Arc<Device>,
}

impl Swapchain {
    /// The device must have been opened for the window's display.
    pub fn new(device: &Arc<Device>, window: Arc<dyn Window>) -> Result<Self> {
        // SAFETY: the swapchain keeps the device, and so its instance, for longer than the surface.
        let surface = unsafe { WindowSurface::new(&device.instance, window) }?;
        let adapter = &device.adapter;
        ensure!(
            surface.is_supported_by(adapter.raw, adapter.queue_family),
            "`{}` cannot present to this window; choose another device with `--device`",
            adapter.report.name
        );
        let mut swapchain = Self {
            raw: vk::SwapchainKHR::null(),
            images: Vec::new(),
            acquired: Default::default(),
            built_for: None,
            ignores_suboptimal: false,
            vsync: true,
            swapchains: khr::swapchain::Device::new(&device.instance.raw, &device.raw),
            surface,
            device: device.clone(),
        };
        for slot in 0..FRAMES_IN_FLIGHT {
            swapchain.acquired[slot] = swapchain.semaphore()?;
        }
        Ok(swapchain)
    }

    /// What the next image will be like, or `None` while the window is minimised.
    pub fn prepare(&mut self) -> Result<Option<ImageInfo>> {
        let wanted = (self.surface.window.size(), self.vsync);
        if self.built_for != Some(wanted) {
            if self.built_for.take().is_some() {
                self.ignores_suboptimal = false;
            }
            if !self.rebuild(wanted.0)? {
                return Ok(None);
            }
            self.built_for = Some(wanted);
        }
        Ok(self.images.first().map(|(image, _)| image.info))
    }

    /// The image to draw to, or `None` if the swapchain has just gone out of date. The frame that last
    /// used `slot` must have finished.
    pub fn acquire(&mut self, slot: usize) -> Result<Option<(Arc<Image>, Presentation)>> {
        let acquired = self.acquired[slot];
        // SAFETY: the slot's last frame has finished, so nothing waits on its semaphore.
        let result =
            unsafe { self.swapchains.acquire_next_image(self.raw, u64::MAX, acquired, vk::Fence::null()) };
        self.heed(result.map(|(_, suboptimal)| suboptimal))?;
        Ok(result.ok().map(|(index, _)| {
            let (image, drawn) = self.images[index as usize].clone();
            (image, Presentation { acquired, drawn, image: index })
        }))
    }

    pub fn present(&mut self, queue: &Queue, presentation: Presentation) -> Result<()> {
        let (drawn, swapchains, images) = ([presentation.drawn], [self.raw], [presentation.image]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&drawn)
            .swapchains(&swapchains)
            .image_indices(&images);
        self.surface.window.will_present();
        // SAFETY: the image was acquired, and a submitted frame signals `drawn`.
        self.heed(unsafe { self.swapchains.queue_present(queue.raw, &info) })
    }

    /// Whether the window has yet to be drawn at its present size.
    pub fn is_stale(&self) -> bool {
        self.built_for.is_none() && !self.images.is_empty()
    }

    /// Takes the driver's answer to an acquire or a present, which may call for a rebuild.
    fn heed(&mut self, suboptimal: Result<bool, vk::Result>) -> Result<()> {
        match suboptimal {
            Ok(true) if !self.ignores_suboptimal => (self.built_for, self.ignores_suboptimal) = (None, true),
            Ok(_) => {}
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {
                (self.built_for, self.ignores_suboptimal) = (None, false)
            }
            Err(error) => return Err(error).context("cannot draw to the window"),
        }
        Ok(())
    }

    /// Returns false if the window has no area.
    fn rebuild(&mut self, [width, height]: [u32; 2]) -> Result<bool> {
        self.release_images();
        let (adapter, surface, surfaces) =
            (self.device.adapter.raw, self.surface.raw, &self.surface.functions);
        // SAFETY: the adapter and the surface belong to one instance.
        let (limits, formats, modes) = unsafe {
            (
                surfaces.get_physical_device_surface_capabilities(adapter, surface)?,
                surfaces.get_physical_device_surface_formats(adapter, surface)?,
                surfaces.get_physical_device_surface_present_modes(adapter, surface)?,
            )
        };
        // Wayland leaves the size to the application; elsewhere the least and the most are the same.
        let extent = vk::Extent2D {
            width: width.max(limits.min_image_extent.width).min(limits.max_image_extent.width),
            height: height.max(limits.min_image_extent.height).min(limits.max_image_extent.height),
        };
        if [width, height, extent.width, extent.height].contains(&0) {
            return Ok(false);
        }
        // The picture is already sRGB-encoded, so a format that encodes nothing suits it best.
        let plain = [vk::Format::B8G8R8A8_UNORM, vk::Format::R8G8B8A8_UNORM];
        let format =
            formats.iter().min_by_key(|found| !plain.contains(&found.format)).context("no surface format")?;
        let unsynced = [vk::PresentModeKHR::IMMEDIATE, vk::PresentModeKHR::MAILBOX];
        let mode = unsynced.into_iter().find(|mode| !self.vsync && modes.contains(mode));
        let most_images = if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
        // The lowest bit is OPAQUE wherever that is offered.
        let alphas = limits.supported_composite_alpha.as_raw();
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface)
            .min_image_count((limits.min_image_count + 1).min(most_images))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(limits.current_transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alphas & alphas.wrapping_neg()))
            .present_mode(mode.unwrap_or(vk::PresentModeKHR::FIFO))
            .clipped(true)
            .old_swapchain(self.raw);
        // SAFETY: the device is idle, so nothing uses the old swapchain.
        let images = unsafe {
            let new = self.swapchains.create_swapchain(&info, None);
            self.swapchains
                .destroy_swapchain(std::mem::replace(&mut self.raw, new.unwrap_or_default()), None);
            self.swapchains.get_swapchain_images(new.context("cannot draw to the window")?)?
        };
        let info = ImageInfo::attachment([extent.width, extent.height], format.format);
        for raw in images {
            self.images.push((Arc::new(Image::of_swapchain(&self.device, raw, info)?), self.semaphore()?));
        }
        Ok(true)
    }

    fn semaphore(&self) -> Result<vk::Semaphore> {
        // SAFETY: the device is alive.
        Ok(unsafe { self.device.raw.create_semaphore(&vk::SemaphoreCreateInfo::default(), None) }?)
    }

    fn release_images(&mut self) {
        self.device.wait_idle();
        for (_, drawn) in self.images.drain(..) {
            // SAFETY: the device is idle.
            unsafe { self.device.raw.destroy_semaphore(drawn, None) };
        }
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.release_images();
        // SAFETY: the device is idle; null handles may be destroyed.
        unsafe {
            self.acquired.iter().for_each(|&semaphore| self.device.raw.destroy_semaphore(semaphore, None));
            self.swapchains.destroy_swapchain(self.raw, None);
        }
    }
}
