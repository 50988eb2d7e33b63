//! Where each operating system keeps the Vulkan loader, and what to install if a part of Vulkan is missing.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Where the Vulkan SDK's installer, Homebrew on Intel and on Apple silicon, and MacPorts put libraries.
/// macOS searches none of them by itself.
const MACOS_FOLDERS: [&str; 3] = ["/usr/local/lib", "/opt/homebrew/lib", "/opt/local/lib"];

#[derive(Clone, Copy, Debug)]
pub enum OperatingSystem {
    /// And every other Unix.
    Linux,
    MacOs,
    Windows,
}

/// Opens the first of this system's Vulkan libraries that is there.
pub fn load() -> Result<ash::Entry> {
    let system = OperatingSystem::CURRENT;
    let sdk = std::env::var_os("VULKAN_SDK").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let mut first_error = None;
    for library in system.libraries(sdk.as_deref()) {
        // SAFETY: a library of this name implements Vulkan, and the entry keeps it loaded.
        match unsafe { ash::Entry::load_from(library) } {
            Ok(entry) => return Ok(entry),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
    Err(first_error.context(system.no_loader())?).context(system.no_loader())
}

impl OperatingSystem {
    pub const CURRENT: Self = if cfg!(target_os = "macos") {
        Self::MacOs
    } else if cfg!(windows) {
        Self::Windows
    } else {
        Self::Linux
    };

    /// The libraries to try, in order. A bare name is left to the system's own search.
    fn libraries(self, sdk: Option<&Path>) -> Vec<PathBuf> {
        match self {
            Self::Linux => vec!["libvulkan.so.1".into()],
            Self::Windows => vec!["vulkan-1.dll".into()],
            Self::MacOs => {
                let folders: Vec<PathBuf> = [PathBuf::new()]
                    .into_iter()
                    .chain(sdk.map(|sdk| sdk.join("lib")))
                    .chain(MACOS_FOLDERS.map(PathBuf::from))
                    .collect();
                // MoltenVK also works without a loader, but then has no layers, so it comes last.
                ["libvulkan.1.dylib", "libvulkan.dylib", "libMoltenVK.dylib"]
                    .iter()
                    .flat_map(|name| folders.iter().map(move |folder| folder.join(name)))
                    .collect()
            }
        }
    }

    fn no_loader(self) -> String {
        let advice = match self {
            Self::Linux => {
                "install it and a driver (on Debian and Ubuntu: `apt install libvulkan1 mesa-vulkan-drivers`)"
            }
            Self::MacOs => {
                "install it and MoltenVK (`brew install vulkan-loader molten-vk`), or set VULKAN_SDK to the \
                 `macOS` folder of a Vulkan SDK"
            }
            Self::Windows => "it comes with your graphics card's driver from AMD, Intel or NVIDIA",
        };
        format!("no Vulkan driver can be used without the Vulkan loader, which was not found; {advice}")
    }

    pub fn no_driver(self) -> String {
        let advice = match self {
            Self::Linux => {
                "install your graphics card's, or Mesa's software driver (on Debian and Ubuntu: \
                 `apt install libvulkan1 mesa-vulkan-drivers`)"
            }
            Self::MacOs => "install MoltenVK 1.3 or later (`brew install molten-vk`), or the Vulkan SDK",
            Self::Windows => "install your graphics card's latest driver from AMD, Intel or NVIDIA",
        };
        format!("no Vulkan driver was found; {advice}")
    }

    pub fn old_loader(self) -> String {
        let advice = match self {
            Self::Linux => "update it (on Debian and Ubuntu it is `libvulkan1`)",
            Self::MacOs => {
                "update it and MoltenVK (`brew upgrade vulkan-loader molten-vk`), or the Vulkan SDK"
            }
            Self::Windows => "update it with your graphics card's driver",
        };
        format!("the system's Vulkan loader is older than Vulkan 1.3; {advice}")
    }

    pub fn no_validation_layer(self) -> String {
        let advice = match self {
            Self::Linux => "on Debian and Ubuntu: `apt install vulkan-validationlayers`",
            Self::MacOs | Self::Windows => "it comes with the Vulkan SDK",
        };
        format!("the validation layer is not installed ({advice})")
    }
}

#[cfg(test)]
mod tests {
    use super::OperatingSystem::{Linux, MacOs, Windows};
    use super::*;

    #[test]
    fn macos_is_searched_for_a_loader_everywhere_before_moltenvk_alone() {
        let libraries = MacOs.libraries(Some(Path::new("/sdk/macOS")));
        let places = [
            "libvulkan.1.dylib",
            "/sdk/macOS/lib/libvulkan.1.dylib",
            "/usr/local/lib/libvulkan.1.dylib",
            "/opt/homebrew/lib/libvulkan.1.dylib",
            "/opt/homebrew/lib/libvulkan.dylib",
            "/sdk/macOS/lib/libMoltenVK.dylib",
            "/opt/homebrew/lib/libMoltenVK.dylib",
        ]
        .map(|path| libraries.iter().position(|library| library == Path::new(path)).expect(path));
        assert!(places.is_sorted(), "{libraries:?}");
        assert!(MacOs.libraries(None).iter().all(|library| !library.starts_with("lib")));
    }

    #[test]
    fn other_systems_search_for_their_loader_themselves() {
        assert_eq!(Linux.libraries(Some(Path::new("/sdk"))), [Path::new("libvulkan.so.1")]);
        assert_eq!(Windows.libraries(Some(Path::new("/sdk"))), [Path::new("vulkan-1.dll")]);
    }

    #[test]
    fn each_system_gets_its_own_advice_and_no_others() {
        let signs = ["Debian", "brew", "graphics card's"];
        for (own, system) in [Linux, MacOs, Windows].into_iter().enumerate() {
            for advice in [system.no_loader(), system.no_driver(), system.old_loader()] {
                assert_eq!(signs.iter().position(|sign| advice.contains(sign)), Some(own), "{advice}");
            }
            assert!(system.no_loader().contains("loader") && !system.no_driver().contains("loader"));
            assert_eq!(system.no_validation_layer().contains("apt"), matches!(system, Linux));
        }
    }
}
