//! The Vulkan instance, and the validation layer's messages.

use std::ffi::{CStr, c_char, c_void};
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use ash::{ext, khr, vk};
use raw_window_handle::RawDisplayHandle;

use super::loader::{self, OperatingSystem};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

type Messages = Mutex<Vec<String>>;

pub struct Instance {
    pub entry: ash::Entry,
    pub raw: ash::Instance,
    pub has_labels: bool,
    messenger: Option<(ext::debug_utils::Instance, vk::DebugUtilsMessengerEXT)>,
    /// Boxed because the messenger holds its address.
    messages: Box<Messages>,
}

impl Instance {
    /// With a `display`, the instance can make surfaces on it.
    pub fn new(validate: bool, display: Option<RawDisplayHandle>) -> Result<Self> {
        let (entry, system) = (loader::load()?, OperatingSystem::CURRENT);
        // SAFETY: these queries have no preconditions.
        let (version, extensions, layers) = unsafe {
            (
                entry.try_enumerate_instance_version()?,
                entry.enumerate_instance_extension_properties(None)?,
                entry.enumerate_instance_layer_properties()?,
            )
        };
        ensure!(version >= Some(vk::API_VERSION_1_3), system.old_loader());
        let offers = |name: &CStr| extensions.iter().any(|found| found.extension_name_as_c_str() == Ok(name));
        ensure!(
            !validate || layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(VALIDATION_LAYER)),
            system.no_validation_layer()
        );

        let mut enabled: Vec<*const c_char> = match display {
            Some(display) => ash_window::enumerate_required_extensions(display)?.to_vec(),
            None => Vec::new(),
        };
        let has_labels = offers(ext::debug_utils::NAME);
        let portable = offers(khr::portability_enumeration::NAME);
        enabled.extend(has_labels.then_some(ext::debug_utils::NAME.as_ptr()));
        enabled.extend(portable.then_some(khr::portability_enumeration::NAME.as_ptr()));
        enabled.extend(validate.then_some(ext::validation_features::NAME.as_ptr()));

        let application =
            vk::ApplicationInfo::default().application_name(c"graftal").api_version(vk::API_VERSION_1_3);
        let layer_names = [VALIDATION_LAYER.as_ptr()];
        let checks = [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
        let mut features = vk::ValidationFeaturesEXT::default().enabled_validation_features(&checks);
        let mut info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_extension_names(&enabled);
        if portable {
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }
        if validate {
            info = info.enabled_layer_names(&layer_names).push_next(&mut features);
        }
        // SAFETY: `info` points only at locals and static strings.
        let raw = unsafe { entry.create_instance(&info, None) }.with_context(|| system.no_driver())?;
        let mut instance = Self { entry, raw, has_labels, messenger: None, messages: Box::default() };
        if validate {
            instance.listen()?;
        }
        Ok(instance)
    }

    fn listen(&mut self) -> Result<()> {
        use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};
        let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::ERROR | Severity::WARNING)
            .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
            .pfn_user_callback(Some(record_message))
            .user_data(std::ptr::from_ref::<Messages>(&self.messages).cast_mut().cast());
        let utils = ext::debug_utils::Instance::new(&self.entry, &self.raw);
        // SAFETY: the messenger is destroyed before the box that it points to.
        let messenger = unsafe { utils.create_debug_utils_messenger(&info, None) }?;
        self.messenger = Some((utils, messenger));
        Ok(())
    }

    /// What the validation layer has said since the last call.
    pub fn take_messages(&self) -> Vec<String> {
        self.messages.lock().map(|mut messages| std::mem::take(&mut *messages)).unwrap_or_default()
    }
}

unsafe extern "system" fn record_message(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    messages: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes valid data, and `messages` is the pointer that `listen` gave it.
    let (text, messages) = unsafe { ((*data).message_as_c_str(), &*messages.cast::<Messages>()) };
    if let (Some(text), Ok(mut messages)) = (text, messages.lock()) {
        messages.push(text.to_string_lossy().into_owned());
    }
    vk::FALSE
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the device, which owns this instance, and its surfaces are gone.
        unsafe {
            if let Some((utils, messenger)) = self.messenger.take() {
                utils.destroy_debug_utils_messenger(messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}
