//! The part of the view that an image shows.

use ash::vk;
use glam::{UVec2, Vec2, Vec3};

use crate::layout::{View, Viewport};

/// The longest side of an image that every device can draw to.
pub const MAX_IMAGE_SIDE: u32 = 4096;

/// The part of the view that an image shows, and the image's size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RenderTarget {
    pub viewport: Viewport,
    pub size: [u32; 2],
}

impl RenderTarget {
    /// The cells of a grid of `splats.glsl` with so many pixels to a side.
    pub fn grid_cells(&self, side: u32) -> u32 {
        self.size.iter().map(|pixels| pixels / side + 2).product()
    }

    /// The whole view at the given size.
    pub fn whole(view: &View, size: [u32; 2]) -> Self {
        let scale = size[1] as f32 / view.size.y;
        // The reference's width is rounded, so it may differ from the picture's by half a pixel.
        let extent = Vec2::new(size[0] as f32 / scale, view.size.y);
        Self { viewport: Viewport { origin: 0.5 * (view.size - extent), extent, scale }, size }
    }

    /// Whether it can be drawn at once rather than in tiles.
    pub fn fits_one_image(self) -> bool {
        self.size.iter().all(|&side| side <= MAX_IMAGE_SIDE)
    }

    /// A rectangle of its pixels, with so many samples along each one's side.
    pub fn tile(self, corner: [u32; 2], size: [u32; 2], samples: u32) -> Self {
        let origin = self.to_reference(corner.map(|pixel| pixel as f32));
        let extent = UVec2::from(size).as_vec2() / self.viewport.scale;
        Self {
            viewport: Viewport { origin, extent, scale: self.viewport.scale * samples as f32 },
            size: size.map(|side| side * samples),
        }
    }

    /// The same part of the view, to within a pixel, with `scale` pixels for each of the reference's.
    pub fn rescaled(self, scale: f32) -> Self {
        let size = (self.viewport.extent * scale).round().max(Vec2::ONE);
        Self {
            viewport: Viewport { extent: size / scale, scale, ..self.viewport },
            size: size.as_uvec2().into(),
        }
    }

    /// Where one of its own pixels lies in the reference images.
    pub fn to_reference(self, pixel: [f32; 2]) -> Vec2 {
        self.viewport.origin + Vec2::from(pixel) / self.viewport.scale
    }

    /// A rectangle of its pixels around some points of the world, or `None` if any is behind the camera.
    pub fn around(self, view: &View, points: impl IntoIterator<Item = Vec3>) -> Option<vk::Rect2D> {
        /// In the reference's pixels: room for a simpler mesh's error.
        const MARGIN: f32 = 5.0;
        let (mut low, mut high) = (Vec2::MAX, Vec2::MIN);
        for point in points {
            let pixel = view.project(point)?;
            (low, high) = (low.min(pixel - MARGIN), high.max(pixel + MARGIN));
        }
        let own = |pixel: Vec2| {
            ((pixel - self.viewport.origin) * self.viewport.scale).as_uvec2().min(self.size.into())
        };
        let (corner, size) = (own(low), own(high).saturating_sub(own(low)));
        let offset = vk::Offset2D { x: corner.x as i32, y: corner.y as i32 };
        Some(vk::Rect2D { offset, extent: vk::Extent2D { width: size.x, height: size.y } })
    }

    /// The whole view at the size of the reference images.
    pub fn reference(view: &View) -> Self {
        Self::whole(view, view.size.as_uvec2().into())
    }
}
