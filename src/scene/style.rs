//! Styles: a surface, an outline, and layers of graftals.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Color, Hatching, Layer};

/// How a patch is drawn.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Style {
    /// Another style to start from, so that a file states only what differs. Its own name means the built-in one.
    pub based_on: Option<String>,
    /// The fill of its faces.
    pub surface: Surface,
    /// Its ink lines.
    pub outline: Option<Outline>,
    /// Its graftals; at most four of the layers are dynamic.
    #[schemars(length(max = 16))]
    pub layers: Vec<Layer>,
    /// Whether it switches cast shadows on, in a scene that leaves `shadows` open.
    pub shadows: bool,
    /// Whether its objects throw a shadow on the paper under them, in a scene that has no ground.
    pub ground_shadow: bool,
}

impl Style {
    /// Whether it draws plain shapes of colour with no ink around them, at least far away. Their edges are antialiased.
    pub fn has_bare_edges(&self) -> bool {
        let has_pattern =
            matches!(self.surface.shading, Shading::Wireframe | Shading::Dither | Shading::Hatch);
        self.outline.is_none_or(|outline| outline.vanish > 0.0)
            && !has_pattern
            && !matches!(self.surface.shading, Shading::Flat | Shading::ShadowsOnly)
    }
}

/// The fill of a patch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Surface {
    /// How light changes its colour.
    pub shading: Shading,
    /// Its colour in full light.
    pub color: Color,
    /// The colour that multiplies it in shadow; for `Gooch`, the cool tone.
    pub shadow: Color,
    /// The warm tone of `Gooch`.
    pub warm: Color,
    /// The ink of `Wireframe`, `Dither` and `Hatch`, and of lines in shadows.
    pub ink: Color,
    /// The light below which `Toon` is in shadow.
    #[schemars(range(min = 0, max = 1))]
    pub threshold: f32,
    /// How much the model's own colours and textures replace `color`, where it has any.
    #[schemars(range(min = 0, max = 1))]
    pub material: f32,
    /// How far a dark model's colours are lifted, until most of it is light. It acts on an object's own style.
    #[schemars(range(min = 0, max = 1))]
    pub lighten: f32,
    /// Reduces the model's colours to so many flat ones; 0 keeps them all. It acts on an object's own style.
    #[schemars(range(min = 0, max = 32))]
    pub palette: u32,
    /// Whether hatching and strokes run along the edges of flat faces. It acts on an object's own style.
    pub follows_edges: bool,
    /// How strongly lines of `ink` hatch the shadows of `Toon` and `ShadowsOnly`.
    #[schemars(range(min = 0, max = 1))]
    pub shadow_hatching: f32,
    /// How strongly a fine line of `ink` marks the edges of their cast shadows.
    #[schemars(range(min = 0, max = 1))]
    pub shadow_ink: f32,
    /// The greatest opacity of the model's glass. Lower it to see through dark windows.
    #[schemars(range(min = 0, max = 1))]
    pub glass: f32,
    /// The strokes of `Hatch`.
    pub hatching: Hatching,
}

impl Default for Surface {
    fn default() -> Self {
        Self {
            shading: Shading::Unlit,
            color: Color([0xf3, 0xee, 0xe3]),
            shadow: Color([0xc9, 0xc2, 0xd2]),
            warm: Color([0xf2, 0xd8, 0x5a]),
            ink: Color::INK,
            threshold: 0.35,
            material: 1.0,
            lighten: 0.0,
            palette: 0,
            follows_edges: false,
            shadow_hatching: 0.0,
            shadow_ink: 0.0,
            glass: 1.0,
            hatching: Hatching::default(),
        }
    }
}

/// How light changes a surface's colour.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum Shading {
    /// One plain draw of the whole mesh in one colour, back faces culled: the yardstick for timings.
    Flat,
    /// Its own colour, whatever the light.
    Unlit,
    /// Two flat tones, lit and shadowed.
    Toon,
    /// From the shadow's tone to full colour, by the light.
    Smooth,
    /// The colour plus every light's (Kaplan et al. 2000, equation 3).
    Additive,
    /// From cool to warm (Gooch et al. 1998).
    Gooch,
    /// The edges of its visible triangles.
    Wireframe,
    /// Floyd–Steinberg dots.
    Dither,
    /// Strokes of `ink` on `color`, as dense as the light is low (Praun et al. 2001).
    Hatch,
    /// Nothing but a wash where shadows fall on it. A `Ground` under hatched or pen-drawn objects takes their medium.
    ShadowsOnly,
}

/// Ink lines.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Outline {
    /// The width in pixels, at a picture height of 720. 0 draws none, and also leaves the edge unsmoothed.
    #[schemars(range(min = 0, max = 40))]
    pub width: f32,
    /// The ink's colour.
    pub color: Color,
    /// How much thinner the line is in full light.
    #[schemars(range(min = 0, max = 1))]
    pub light: f32,
    /// Objects whose gauge is smaller than this many pixels get thinner lines; 0 keeps the width.
    #[schemars(range(min = 0, max = 10000))]
    pub thin_below: f32,
    /// Lines have thinned to nothing on objects whose gauge is this many pixels.
    #[schemars(range(min = 0, max = 10000))]
    pub vanish: f32,
    /// How much heavier the line is where the surface bends sharply.
    #[schemars(range(min = 0, max = 1))]
    pub curvature: f32,
    /// How much the pen's pressure and path waver; the wobble is fixed to the surface.
    #[schemars(range(min = 0, max = 1))]
    pub wobble: f32,
    /// Edges whose faces turn by at least this many degrees are drawn.
    #[schemars(range(min = 30, max = 180))]
    pub cusps: f32,
    /// Whether the open edges of the mesh are drawn.
    pub open_borders: bool,
    /// Whether the borders with other patches are drawn.
    pub patch_borders: bool,
    /// Whether the borders between a model's materials are drawn.
    pub material_borders: bool,
    /// Whether lines are drawn where objects, or a model's parts, pass through each other.
    pub intersections: bool,
    /// How many lines show a model's form: its ridges and valleys, and one for each rounded edge; 0 draws none.
    #[schemars(range(min = 0, max = 1))]
    pub form: f32,
    /// How far suggestive contours carry silhouettes on into the surface; 0 draws none.
    #[schemars(range(min = 0, max = 1))]
    pub suggestive: f32,
    /// Over how many pixels a line narrows toward an end that meets no other line.
    #[schemars(range(min = 0, max = 100))]
    pub taper: f32,
    /// How much lighter overlaps, and then creases, are than the outer contour.
    #[schemars(range(min = 0, max = 1))]
    pub hierarchy: f32,
    /// How strictly lines thin where they crowd. The lesser ones then fade out, and so do specks.
    #[schemars(range(min = 0, max = 1))]
    pub crowding: f32,
    /// How lines are drawn where a surface hides them.
    pub hidden: HiddenLines,
    /// How many pixels a stroke runs on past a corner.
    #[schemars(range(min = 0, max = 40))]
    pub overshoot: f32,
    /// How many pixels a second, lighter stroke strays from each line; 0 draws none.
    #[schemars(range(min = 0, max = 10))]
    pub retrace: f32,
    /// How much of the paper's grain shows through the ink.
    #[schemars(range(min = 0, max = 1))]
    pub grain: f32,
}

/// How lines are drawn where a surface hides them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum HiddenLines {
    /// Not at all.
    Omitted,
    /// As thin dashes.
    Dashed,
    /// As thin, pale lines.
    Faint,
}

impl Default for Outline {
    fn default() -> Self {
        Self {
            width: 3.0,
            color: Color::INK,
            light: 0.5,
            thin_below: 300.0,
            vanish: 0.0,
            curvature: 0.0,
            wobble: 0.25,
            cusps: 90.0,
            open_borders: true,
            patch_borders: false,
            material_borders: false,
            intersections: false,
            form: 0.0,
            suggestive: 0.0,
            taper: 0.0,
            hierarchy: 0.0,
            crowding: 0.0,
            hidden: HiddenLines::Omitted,
            overshoot: 0.0,
            retrace: 0.0,
            grain: 0.0,
        }
    }
}
