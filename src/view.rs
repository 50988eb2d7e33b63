//! Views: a place, a direction and a projection matrix. This is the host's side of `shaders/common/view.glsl`.

use glam::{Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use crate::layout::View;

impl View {
    /// `axes` point to the right, up, and back toward the viewer. Depth is reversed, with no far plane.
    pub fn perspective(eye: Vec3, axes: [Vec3; 3], fov_degrees: f32, size: Vec2, near: f32) -> Self {
        let focal = 0.5 * size.y / (0.5 * fov_degrees.to_radians()).tan();
        let projection = Mat4::from_cols(Vec4::X * focal, Vec4::Y * focal, Vec4::W, Vec4::Z * near);
        Self::new(eye, axes, projection, size, near)
    }

    /// `height` is that of the picture in the world. Depth is reversed, and linear between the two planes.
    pub fn orthographic(
        origin: Vec3,
        axes: [Vec3; 3],
        height: f32,
        size: Vec2,
        [near, far]: [f32; 2],
    ) -> Self {
        /// In depths of the view: so far that the directions to it differ by well under a pixel's worth.
        const EYE_DISTANCE: f32 = 1e4;
        let (scale, depth) = (size.y / height, far - near);
        let projection = Mat4::from_cols(
            Vec4::X * scale,
            Vec4::Y * scale,
            -Vec4::Z / depth,
            Vec4::Z * far / depth + Vec4::W,
        );
        Self { eye: origin + axes[2] * EYE_DISTANCE * far, ..Self::new(origin, axes, projection, size, near) }
    }

    /// The part of an orthographic view that lies within so many pixels from a corner.
    pub fn cropped(&self, corner: Vec2, size: Vec2) -> Self {
        let aside = (corner + 0.5 * (size - self.size)) / self.projection[0][0];
        let step = aside.x * self.right - aside.y * self.up;
        Self { origin: self.origin + step, eye: self.eye + step, size, ..*self }
    }

    fn new(origin: Vec3, [right, up, back]: [Vec3; 3], projection: Mat4, size: Vec2, near: f32) -> Self {
        let projection = projection.to_cols_array_2d();
        Self { origin, right, up, forward: -back, projection, eye: origin, size, near, far: f32::MAX }
    }

    pub fn pixels_per_unit(&self, view_depth: f32) -> f32 {
        self.projection[0][0] / (self.projection[2][3] * view_depth + self.projection[3][3])
    }

    /// The pixel of a point, unless it is behind the near plane.
    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        let seen = Vec3::from([self.right, -self.up, self.forward].map(|axis| axis.dot(point - self.origin)));
        let clip = Mat4::from_cols_array_2d(&self.projection) * seen.extend(1.0);
        (seen.z > self.near).then(|| 0.5 * self.size + clip.xy() / clip.w)
    }
}
