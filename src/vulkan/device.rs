//! The logical device, with its allocator and samplers.

use std::ffi::CString;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};
use ash::{ext, khr, vk};
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};
use gpu_allocator::{AllocationSizes, AllocatorDebugSettings};
use raw_window_handle::RawDisplayHandle;

use super::adapter::{Adapter, DeviceReport, TEXEL_BYTES};
use super::instance::Instance;
use super::sampler::Samplers;

const MEMORY_BLOCK: u64 = 32 << 20;

pub struct Device {
    pub(super) raw: ash::Device,
    pub(super) adapter: Adapter,
    pub(super) push_descriptors: khr::push_descriptor::Device,
    pub(super) labels: Option<ext::debug_utils::Device>,
    /// Whether it reads the count of an indirect draw from a buffer. MoltenVK does not.
    pub has_draw_counts: bool,
    pub(super) samplers: Samplers,
    pub(super) bytes_in_use: AtomicU64,
    // Fields drop in order: the allocator, then the device, then the instance.
    allocator: Mutex<Allocator>,
    _owner: Owner,
    pub(super) instance: Instance,
}

struct Owner(ash::Device);

impl Device {
    /// Opens device number `wanted`, or the best one. With a `display` it can present.
    pub fn new(
        wanted: Option<usize>,
        validate: bool,
        display: Option<RawDisplayHandle>,
    ) -> Result<Arc<Self>> {
        let instance = Instance::new(validate, display)?;
        let adapter = Adapter::choose(&instance, wanted, display.is_some())?;
        let owner = Owner(create(&instance, &adapter, display.is_some())?);
        if adapter.properties.device_type == vk::PhysicalDeviceType::CPU {
            keep_freed_memory();
        }
        let raw = owner.0.clone();
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: AllocatorDebugSettings::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(MEMORY_BLOCK, MEMORY_BLOCK),
        })?;
        Ok(Arc::new(Self {
            push_descriptors: khr::push_descriptor::Device::new(&instance.raw, &raw),
            labels: instance.has_labels.then(|| ext::debug_utils::Device::new(&instance.raw, &raw)),
            has_draw_counts: has_draw_counts(&instance, &adapter),
            raw,
            adapter,
            samplers: Samplers::default(),
            bytes_in_use: AtomicU64::new(0),
            allocator: Mutex::new(allocator),
            _owner: owner,
            instance,
        }))
    }

    pub fn report(&self) -> &DeviceReport {
        &self.adapter.report
    }

    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.adapter.properties.limits
    }

    /// The bytes of the largest buffer that a shader can be given, also as texels.
    pub fn largest_buffer(&self) -> u64 {
        let as_texels = TEXEL_BYTES * u64::from(self.limits().max_texel_buffer_elements);
        self.adapter.largest_allocation.min(self.limits().max_storage_buffer_range.into()).min(as_texels)
    }

    pub fn is_software(&self) -> bool {
        self.adapter.properties.device_type == vk::PhysicalDeviceType::CPU
    }

    /// The bytes that buffers and images hold now.
    pub fn memory_in_use(&self) -> u64 {
        self.bytes_in_use.load(Ordering::Relaxed)
    }

    /// Fails if the validation layer has said anything since the last call.
    pub fn check_validation(&self) -> Result<()> {
        let messages = self.instance.take_messages();
        if let Some(first) = messages.first() {
            bail!("the validation layer gave {} message(s); the first: {first}", messages.len());
        }
        Ok(())
    }

    /// Gives an object that no other thread has yet the name that debuggers and layers show.
    pub(super) fn set_debug_name(&self, object: impl vk::Handle, name: &str) {
        if let (Some(labels), Ok(name)) = (&self.labels, CString::new(name)) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&name);
            // SAFETY: the object is this device's, and only this thread has it. A name that is lost harms nothing.
            let _ = unsafe { labels.set_debug_utils_object_name(&info) };
        }
    }

    pub(super) fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn wait_idle(&self) {
        // SAFETY: the one queue is used by one thread. A lost device is idle, so the error is moot.
        let _ = unsafe { self.raw.device_wait_idle() };
    }
}

fn has_draw_counts(instance: &Instance, adapter: &Adapter) -> bool {
    let mut features_1_2 = vk::PhysicalDeviceVulkan12Features::default();
    let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut features_1_2);
    // SAFETY: the adapter belongs to the instance, and has Vulkan 1.3.
    unsafe { instance.raw.get_physical_device_features2(adapter.raw, &mut features) };
    features_1_2.draw_indirect_count == vk::TRUE
        && adapter.properties.limits.max_draw_indirect_count >= 1 << 27
}

fn create(instance: &Instance, adapter: &Adapter, presents: bool) -> Result<ash::Device> {
    let mut extensions = vec![khr::push_descriptor::NAME.as_ptr()];
    extensions.extend(presents.then_some(khr::swapchain::NAME.as_ptr()));
    extensions.extend(
        adapter.offers(khr::portability_subset::NAME).then_some(khr::portability_subset::NAME.as_ptr()),
    );
    let queues = [vk::DeviceQueueCreateInfo::default()
        .queue_family_index(adapter.queue_family)
        .queue_priorities(&[1.0])];
    let features = vk::PhysicalDeviceFeatures::default()
        .multi_draw_indirect(true)
        .draw_indirect_first_instance(true)
        .full_draw_index_uint32(adapter.features.full_draw_index_uint32 == vk::TRUE)
        .pipeline_statistics_query(adapter.features.pipeline_statistics_query == vk::TRUE);
    let mut features_1_2 = vk::PhysicalDeviceVulkan12Features::default()
        .scalar_block_layout(true)
        .draw_indirect_count(has_draw_counts(instance, adapter));
    let mut features_1_3 =
        vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true).synchronization2(true);
    let info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&extensions)
        .enabled_features(&features)
        .push_next(&mut features_1_2)
        .push_next(&mut features_1_3);
    // SAFETY: the adapter belongs to the instance and was checked for all that is enabled here.
    unsafe { instance.raw.create_device(adapter.raw, &info, None) }
        .with_context(|| format!("cannot open the Vulkan device `{}`", adapter.report.name))
}

/// lavapipe allocates and frees megabytes for each frame's triangles. glibc would hand them back to the system
/// every time, and the page faults that follow cost a large scene a twelfth of its frame.
fn keep_freed_memory() {
    // SAFETY: `mallopt` takes any values, and locks the allocator while it sets them.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, 64 << 20);
        // Setting the first stops glibc from raising this one by itself, as far as this.
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: every queue holds an `Arc` of the device and waits for its work before letting go.
        unsafe { self.samplers.destroy(&self.raw) }
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        // SAFETY: everything made from the device holds an `Arc` of it, so all of that is gone.
        unsafe { self.0.destroy_device(None) }
    }
}
