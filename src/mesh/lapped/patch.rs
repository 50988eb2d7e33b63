//! One patch: its irregular outline, and the feather that fades it into those below.

use std::f32::consts::TAU;

use glam::Vec2;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::Lap;
use super::flatten::Flattener;
use crate::layout::LAP_FEATHER;
use crate::mesh::sites::Front;

pub struct TexturePatch {
    /// With the triangle that each lies on.
    pub laps: Vec<(u32, Lap)>,
    /// Of its opaque part.
    pub area: f32,
}

impl TexturePatch {
    /// A patch that is opaque at least on the seed triangle.
    pub fn grow(flattener: &mut Flattener, seed: u32) -> Self {
        let surface = flattener.surface;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed.into());
        let outline = PatchOutline {
            radius: surface.radius,
            phases: random.random::<[f32; 2]>().map(|turns| turns * TAU),
        };
        flattener.flatten(seed, |coordinates| outline.contains(coordinates));
        let opacities = feather(flattener, seed);
        // Each patch shows another part of the map.
        let shift = Vec2::from(random.random::<[f32; 2]>()) - 0.5;
        let mut patch = Self { laps: Vec::new(), area: 0.0 };
        for &triangle in flattener.nodes.iter().flat_map(|node| surface.triangles_from.of(node.site)) {
            let [Some(a), Some(b), Some(c)] =
                surface.sites.triangles[triangle as usize].map(|site| flattener.index(site))
            else {
                continue;
            };
            let coordinates = [a, b, c].map(|node| flattener.nodes[node].coordinates + shift);
            let lap = Lap { patch: 0, coordinates, opacity: [a, b, c].map(|node| opacities[node]) };
            if lap.is_opaque() {
                patch.area +=
                    0.5 * (coordinates[1] - coordinates[0]).perp_dot(coordinates[2] - coordinates[0]);
            }
            if lap.opacity != [0.0; 3] {
                patch.laps.push((triangle, lap));
            }
        }
        patch
    }
}

/// A lobed disc, so that no straight or round border catches the eye.
struct PatchOutline {
    radius: f32,
    phases: [f32; 2],
}

impl PatchOutline {
    fn contains(&self, point: Vec2) -> bool {
        const LOBES: f32 = 0.12;
        let distance = point.length() / self.radius;
        distance < 1.0 - 2.0 * LOBES || {
            let angle = point.to_angle();
            distance
                < 1.0 + LOBES * ((3.0 * angle + self.phases[0]).sin() + (7.0 * angle + self.phases[1]).sin())
        }
    }
}

/// Per node, an opacity that rises from the rim inward. In a small patch it rises faster, to be 1 on the seed.
fn feather(flattener: &Flattener, seed: u32) -> Vec<f32> {
    let sites = &flattener.surface.sites;
    let mut depths = vec![LAP_FEATHER; flattener.nodes.len()];
    let mut front = Front::default();
    for (index, _) in flattener.nodes.iter().enumerate().filter(|(_, node)| node.rim) {
        depths[index] = 0.0;
        front.push(0.0, index as u32);
    }
    while let Some((depth, index)) = front.pop() {
        let site = flattener.nodes[index as usize].site;
        for &other in sites.neighbours.of(site) {
            let onward = depth + sites.distance(site, other);
            if let Some(next) = flattener.index(other).filter(|&next| onward < depths[next]) {
                depths[next] = onward;
                front.push(onward, next as u32);
            }
        }
    }
    let corners = sites.triangles[seed as usize].into_iter().filter_map(|site| flattener.index(site));
    let width = corners.map(|index| depths[index]).fold(LAP_FEATHER, f32::min);
    depths.into_iter().map(|depth| if depth < width { depth / width } else { 1.0 }).collect()
}
