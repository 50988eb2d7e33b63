//! The last frame once more, for a file: as pixels at any size, or as the parts of a vector drawing.

mod raster;
mod vector;

pub use self::raster::{MAX_PICTURE_SIDE, RasterCapture, RasterOptions, check_image_name, image_names};
pub use self::vector::VectorCapture;
