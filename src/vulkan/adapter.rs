//! The physical devices of this machine: which are usable, and which is best.

use std::ffi::CStr;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use ash::{khr, vk};

use super::instance::Instance;
use super::loader::OperatingSystem;
use super::surface::{Window, WindowSurface};

/// The storage buffers that a pipeline may use. The specification promises only 4 to a shader.
pub(super) const STORAGE_BUFFERS: u32 = 24;
/// The storage buffers and attachments that a fragment shader may use together. It promises 4 of these too.
pub(super) const FRAGMENT_RESOURCES: u32 = 8;
/// Buffers are also fetched as texels of this many bytes.
pub(super) const TEXEL_BYTES: u64 = 16;
/// The length of a buffer that every device grants a shader, though it need not grant that as texels.
const MIN_BUFFER_BYTES: u64 = 128 << 20;

/// A Vulkan device, as `graftal devices` lists it.
#[derive(Clone, Debug)]
pub struct DeviceReport {
    pub name: String,
    pub kind: String,
    pub driver: String,
    /// Why it cannot be used.
    pub problem: Option<String>,
}

pub struct Adapter {
    pub raw: vk::PhysicalDevice,
    pub report: DeviceReport,
    pub properties: vk::PhysicalDeviceProperties,
    pub features: vk::PhysicalDeviceFeatures,
    pub largest_allocation: u64,
    pub queue_family: u32,
    pub timestamp_bits: u32,
    extensions: Vec<vk::ExtensionProperties>,
}

/// Every Vulkan device, in the order in which `--device` counts them.
pub fn devices() -> Result<Vec<DeviceReport>> {
    let instance = Instance::new(false, None)?;
    Ok(Adapter::all(&instance, false)?.into_iter().map(|adapter| adapter.report).collect())
}

/// The number of the device to draw this window with: `wanted`, or else the best that can present to it. On a
/// laptop with two graphics cards, the faster may not be connected to the display.
pub fn device_for_window(window: Arc<dyn Window>, wanted: Option<usize>) -> Result<usize> {
    let instance = Instance::new(false, Some(window.display_handle()?.as_raw()))?;
    // SAFETY: the instance is for this display, and locals drop in reverse order.
    let surface = unsafe { WindowSurface::new(&instance, window) }?;
    let mut adapters = Adapter::all(&instance, true)?;
    for adapter in adapters.iter_mut().filter(|adapter| adapter.report.problem.is_none()) {
        if !surface.is_supported_by(adapter.raw, adapter.queue_family) {
            adapter.report.problem = Some("it cannot present to this window".into());
        }
    }
    choose_among(&adapters, wanted)
}

/// The given number, or else that of the usable device of the fastest kind.
fn choose_among(adapters: &[Adapter], wanted: Option<usize>) -> Result<usize> {
    let best = (0..adapters.len()).min_by_key(|&index| adapters[index].rank()).unwrap_or(0);
    let index = wanted.unwrap_or(best);
    let DeviceReport { name, problem, .. } = adapters.get(index).map(|it| &it.report).with_context(|| {
        format!("there is no device {index}; `graftal devices` lists {}, counting from 0", adapters.len())
    })?;
    let Some(problem) = problem else { return Ok(index) };
    let advice = match &adapters[best].report {
        DeviceReport { name, problem: None, .. } => {
            format!("; `--device {best}` chooses `{name}`, which can")
        }
        _ => String::new(),
    };
    bail!("the Vulkan device `{name}` cannot be used: {problem}{advice}")
}

impl Adapter {
    /// The device of the given number, or else the usable one of the fastest kind.
    pub fn choose(instance: &Instance, wanted: Option<usize>, presents: bool) -> Result<Self> {
        let mut adapters = Self::all(instance, presents)?;
        Ok(adapters.swap_remove(choose_among(&adapters, wanted)?))
    }

    /// There is at least one.
    fn all(instance: &Instance, presents: bool) -> Result<Vec<Self>> {
        let no_driver = || OperatingSystem::CURRENT.no_driver();
        // SAFETY: the instance is alive.
        let found = unsafe { instance.raw.enumerate_physical_devices() }.with_context(no_driver)?;
        ensure!(!found.is_empty(), no_driver());
        found.into_iter().map(|raw| Self::new(&instance.raw, raw, presents)).collect()
    }

    fn new(instance: &ash::Instance, raw: vk::PhysicalDevice, presents: bool) -> Result<Self> {
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut memory = vk::PhysicalDeviceMaintenance3Properties::default();
        let mut layout = vk::PhysicalDeviceScalarBlockLayoutFeatures::default();
        let mut properties =
            vk::PhysicalDeviceProperties2::default().push_next(&mut driver).push_next(&mut memory);
        let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut layout);
        // SAFETY: `raw` came from this instance.
        let (families, depth, extensions) = unsafe {
            instance.get_physical_device_properties2(raw, &mut properties);
            instance.get_physical_device_features2(raw, &mut features);
            (
                instance.get_physical_device_queue_family_properties(raw),
                instance.get_physical_device_format_properties(raw, vk::Format::D32_SFLOAT),
                instance.enumerate_device_extension_properties(raw)?,
            )
        };
        let (properties, features) = (properties.properties, features.features);
        let work = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        let family = families.iter().position(|family| family.queue_flags.contains(work));
        let text = |name: Result<&CStr, _>| name.unwrap_or_default().to_string_lossy().into_owned();
        let mut adapter = Self {
            raw,
            report: DeviceReport {
                name: text(properties.device_name_as_c_str()),
                kind: kind(properties.device_type).1.into(),
                driver: format!(
                    "{} {}",
                    text(driver.driver_name_as_c_str()),
                    text(driver.driver_info_as_c_str())
                ),
                problem: None,
            },
            properties,
            features,
            largest_allocation: memory.max_memory_allocation_size,
            queue_family: family.unwrap_or(0) as u32,
            timestamp_bits: family.map_or(0, |family| families[family].timestamp_valid_bits),
            extensions,
        };
        let (limits, depth) = (&properties.limits, depth.optimal_tiling_features);
        let needs = [
            ("Vulkan 1.3", properties.api_version >= vk::API_VERSION_1_3),
            ("a queue for graphics and compute", family.is_some()),
            ("VK_KHR_push_descriptor", adapter.offers(khr::push_descriptor::NAME)),
            ("VK_KHR_swapchain", !presents || adapter.offers(khr::swapchain::NAME)),
            ("scalarBlockLayout", layout.scalar_block_layout == vk::TRUE),
            ("multiDrawIndirect", features.multi_draw_indirect == vk::TRUE),
            ("drawIndirectFirstInstance", features.draw_indirect_first_instance == vk::TRUE),
            ("a D32_SFLOAT depth buffer", depth.contains(vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT)),
            (
                &format!("texel buffers of {} MiB", MIN_BUFFER_BYTES >> 20),
                TEXEL_BYTES * u64::from(limits.max_texel_buffer_elements) >= MIN_BUFFER_BYTES,
            ),
            (
                &format!("{STORAGE_BUFFERS} storage buffers in a shader"),
                limits.max_per_stage_descriptor_storage_buffers >= STORAGE_BUFFERS,
            ),
            (
                &format!("{FRAGMENT_RESOURCES} buffers and attachments in a fragment shader"),
                limits.max_fragment_combined_output_resources >= FRAGMENT_RESOURCES,
            ),
        ];
        let missing: Vec<&str> = needs.iter().filter(|(_, met)| !met).map(|(need, _)| *need).collect();
        adapter.report.problem = (!missing.is_empty()).then(|| format!("it lacks {}", missing.join(", ")));
        Ok(adapter)
    }

    pub fn offers(&self, extension: &CStr) -> bool {
        self.extensions.iter().any(|found| found.extension_name_as_c_str() == Ok(extension))
    }

    fn rank(&self) -> (bool, u32) {
        (self.report.problem.is_some(), kind(self.properties.device_type).0)
    }
}

/// A kind's place in the order of preference, and its name.
fn kind(kind: vk::PhysicalDeviceType) -> (u32, &'static str) {
    match kind {
        vk::PhysicalDeviceType::DISCRETE_GPU => (0, "discrete GPU"),
        vk::PhysicalDeviceType::INTEGRATED_GPU => (1, "integrated GPU"),
        vk::PhysicalDeviceType::VIRTUAL_GPU => (2, "virtual GPU"),
        vk::PhysicalDeviceType::CPU => (4, "software"),
        _ => (3, "other"),
    }
}
