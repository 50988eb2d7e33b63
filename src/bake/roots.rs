//! Static placement: where one layer's graftals stand on one patch.

use std::collections::BTreeSet;
use std::ops::Range;

use anyhow::{Result, ensure};
use glam::{Vec2, Vec3, Vec4};
use image::RgbaImage;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng, rngs::StdRng};
use rayon::prelude::*;

use super::body::{Body, outside_balls};
use super::hierarchy::Tree;
use super::memo::{Made, Memo};
use super::{images, packing};
use crate::layout::Root;
use crate::mesh::{self, Geometry, SurfacePoint};
use crate::scene::{Amount, Clumping, FrameRule, Layer, Placed, Placement};

/// As many as one storage buffer holds on every device.
pub const MOST_ROOTS: usize = (128 << 20) / size_of::<Root>();

/// The spacing of a root that no thinning takes away.
const ALWAYS: f32 = 1e30;

pub struct Roots {
    /// In the order of their tree's nodes.
    pub roots: Vec<Root>,
    pub tree: Option<Tree>,
    /// On an animated mesh, each root's triangle; else empty.
    pub grounds: Vec<u32>,
    /// The spacing with every root shown.
    pub closest: f32,
}

/// What decides the roots of one layer on one patch.
pub struct Planting<'a> {
    pub body: &'a Body,
    pub patch: u32,
    pub layer: &'a Layer,
    pub seed: u64,
}

impl Planting<'_> {
    pub fn bake(&self, memo: &mut Memo) -> Result<Made<Roots>> {
        let (layer, shaped) = (self.layer, &self.body.shaped);
        let triangles = shaped.geometry.patch_triangles(self.patch);
        let even = if let Placement::Even(even) = &layer.placement { Some(even) } else { None };
        let area = *memo.get(("area", shaped, self.patch), || Ok(shaped.geometry.area(triangles.clone())))?;
        let rule = match &layer.placement {
            Placement::Even(even) => Rule::Even(count_for(even.amount, area, self.body.gauge)),
            Placement::Vertices => Rule::Vertices,
            Placement::Faces(per_polygon) => Rule::Faces(*per_polygon),
            Placement::ByHand | Placement::Dynamic(_) => Rule::Even(0),
        };
        let points = memo.get((shaped, self.patch, rule, self.seed), || {
            rule.points(&shaped.geometry, triangles.clone(), self.seed)
        })?;
        let map = even.and_then(|even| even.map.as_ref()).map(|file| images::load(memo, file)).transpose()?;
        ensure!(
            map.is_none() || !shaped.geometry.uvs.is_empty(),
            "a density `map` needs a mesh with texture coordinates"
        );
        let field = (layer.frame == FrameRule::Following).then(|| self.body.field(memo)).transpose()?;

        let (clumping, levels) =
            (even.and_then(|even| even.clumping), layer.thinning.map_or(0, |thinning| thinning.levels));
        // Finding the nearest point visits every triangle, and a brush adds a few graftals at a time.
        let nearest = layer.placed.iter().map(|placed| {
            let find = || Ok(mesh::nearest_point(&shaped.geometry, triangles.clone(), placed.at.into()));
            memo.get((shaped, self.patch, placed.at), find).map(|point| *point)
        });
        let nearest: Vec<Option<SurfacePoint>> = nearest.collect::<Result<_>>()?;
        let by_hand = (&layer.placed, &layer.erased);
        memo.get((&points, self.body, &map, &field, clumping, levels, by_hand), || {
            let sower = Sower { body: self.body, field: field.as_deref().map(Vec::as_slice) };
            let numbers: Vec<u32> = layer.seeds().into_iter().map(i32::cast_unsigned).collect();
            let taken_over: BTreeSet<u32> = numbers.iter().copied().collect();
            let placed = layer.placed.iter().zip(numbers).enumerate();
            let mut roots: Vec<Root> = placed
                .filter_map(|(index, (placed, number))| {
                    Some(sower.by_hand(index, placed, number, nearest[index]?))
                })
                .collect();
            let mut random = StdRng::seed_from_u64(self.seed);
            let lucks: Vec<f32> = points.iter().map(|_| random.random()).collect();
            roots.par_extend(points.par_iter().zip(lucks).enumerate().filter_map(
                |(number, (&point, luck))| {
                    let root = sower.root(point, number as u32, spacing(number, points.len(), levels, area));
                    let density = clump_density(clumping, root.position / self.body.gauge, self.seed)
                        * map.as_ref().map_or(1.0, |map| sower.darkness(map, point));
                    let is_left_out = outside_balls(&layer.erased, root.position) <= 0.0
                        || taken_over.contains(&root.number);
                    (luck < density && !is_left_out).then_some(root)
                },
            ));
            let tree = Tree::of_roots(&mut roots);
            let ground = |root: &Root| match root.own.checked_sub(1) {
                Some(index) => nearest[index as usize].map_or(0, |point| point.triangle),
                None => points[root.number as usize].triangle,
            };
            Ok(Roots {
                grounds: roots.iter().take_while(|_| shaped.geometry.rig.is_some()).map(ground).collect(),
                roots,
                tree,
                closest: if points.is_empty() { 0.0 } else { (area / points.len() as f32).sqrt() },
            })
        })
    }
}

pub fn count_for(amount: Amount, area: f32, gauge: f32) -> usize {
    match amount {
        Amount::Count(count) => count as usize,
        Amount::Density(density) => (density * area / (gauge * gauge)).round() as usize,
    }
}

/// The share of things that clumping leaves at a point, which is given in gauges.
pub fn clump_density(clumping: Option<Clumping>, point: Vec3, seed: u64) -> f32 {
    clumping.map_or(1.0, |clumping| {
        let within = (0.5 + 4.0 * mesh::noise(point / clumping.size, seed as u32)).clamp(0.0, 1.0);
        1.0 - clumping.strength * (1.0 - within)
    })
}

/// The distance between neighbours when root `number` of `count` is the last that is shown. With priority
/// levels a whole level comes in at once, and the first is always there (Kowalski et al. 1999, §5).
fn spacing(number: usize, count: usize, levels: u32, area: f32) -> f32 {
    let level_ends = (0..levels).rev().map(|finer_levels| count.div_ceil(1 << (2 * finer_levels)));
    match level_ends.enumerate().find(|&(_, end)| number < end) {
        Some((0, _)) => ALWAYS,
        Some((_, end)) => (area / end as f32).sqrt(),
        None => (area / (number + 1) as f32).sqrt(),
    }
}

#[derive(Clone, Copy, Debug)]
enum Rule {
    Even(usize),
    Vertices,
    Faces(f32),
}

impl Rule {
    /// In an order of which any prefix is spread over the whole patch.
    fn points(self, geometry: &Geometry, triangles: Range<u32>, seed: u64) -> Result<Vec<SurfacePoint>> {
        let refuse_past_limit = |count: usize| {
            ensure!(
                count <= MOST_ROOTS,
                "`placement` asks for {count} graftals, and the most is {MOST_ROOTS}; tufts hold more"
            );
            Ok(())
        };
        let mut random = StdRng::seed_from_u64(seed);
        let mut points = Vec::new();
        match self {
            Self::Even(count) => {
                return refuse_past_limit(count)
                    .map(|()| mesh::sample_evenly(geometry, triangles, count, seed));
            }
            Self::Vertices => {
                let mut seen = vec![false; geometry.positions.len()];
                for triangle in triangles {
                    for (corner, weights) in
                        geometry.triangles[triangle as usize].into_iter().zip([Vec2::ZERO, Vec2::X, Vec2::Y])
                    {
                        if !std::mem::replace(&mut seen[geometry.welded[corner as usize] as usize], true) {
                            points.push(SurfacePoint { triangle, weights });
                        }
                    }
                }
                points.shuffle(&mut random);
            }
            Self::Faces(per_polygon) => {
                let mut by_polygon: Vec<u32> = triangles.collect();
                by_polygon.sort_by_key(|&triangle| geometry.polygon_of[triangle as usize]);
                let same_polygon =
                    |a: &u32, b: &u32| geometry.polygon_of[*a as usize] == geometry.polygon_of[*b as usize];
                let mut polygons: Vec<&[u32]> = by_polygon.chunk_by(same_polygon).collect();
                polygons.shuffle(&mut random);
                let count = (polygons.len() as f64 * f64::from(per_polygon)).round() as usize;
                refuse_past_limit(count)?;
                for (number, polygon) in polygons.iter().cycle().take(count).enumerate() {
                    points.push(match number < polygons.len() {
                        true => polygon_center(geometry, polygon),
                        false => random_point(geometry, polygon, &mut random),
                    });
                }
            }
        }
        Ok(points)
    }
}

/// The point of a polygon's triangles that is nearest to their mean.
fn polygon_center(geometry: &Geometry, polygon: &[u32]) -> SurfacePoint {
    let middle = |triangle: u32| SurfacePoint { triangle, weights: Vec2::splat(1.0 / 3.0) };
    let at = |point| geometry.interpolate(&geometry.positions, point);
    let mean = polygon.iter().map(|&triangle| at(middle(triangle))).sum::<Vec3>() / polygon.len() as f32;
    let nearest =
        polygon.iter().filter_map(|&triangle| mesh::nearest_point(geometry, triangle..triangle + 1, mean));
    nearest
        .min_by(|&a, &b| at(a).distance(mean).total_cmp(&at(b).distance(mean)))
        .unwrap_or(middle(polygon[0]))
}

fn random_point(geometry: &Geometry, polygon: &[u32], random: &mut StdRng) -> SurfacePoint {
    let area = |triangle: &u32| geometry.area(*triangle..*triangle + 1);
    let mut left = random.random::<f32>() * polygon.iter().map(area).sum::<f32>();
    let chosen = polygon.iter().find(|triangle| {
        left -= area(triangle);
        left <= 0.0
    });
    let weights = Vec2::from(random.random::<[f32; 2]>());
    SurfacePoint {
        triangle: *chosen.unwrap_or(&polygon[0]),
        weights: if weights.element_sum() > 1.0 { 1.0 - weights } else { weights },
    }
}

/// Gives a point of the surface all that a root takes from there.
struct Sower<'a> {
    body: &'a Body,
    field: Option<&'a [Vec3]>,
}

impl Sower<'_> {
    fn root(&self, point: SurfacePoint, number: u32, spacing: f32) -> Root {
        let geometry = self.body.geometry();
        Root {
            position: geometry.interpolate(&geometry.positions, point),
            normal: packing::direction(geometry.interpolate(&geometry.normals, point)),
            spacing,
            number,
            direction: packing::snorm4(self.direction(point).extend(0.0)),
            color: self.material(point).map_or(0, |color| packing::unorm4(color.with_w(0.5))),
            own: 0,
        }
    }

    fn by_hand(&self, index: usize, placed: &Placed, number: u32, point: SurfacePoint) -> Root {
        let mut root = Root { own: index as u32 + 1, ..self.root(point, number, ALWAYS) };
        if let Some(normal) = placed.normal {
            (root.position, root.normal) = (placed.at.into(), packing::direction(normal.into()));
        }
        if placed.color.is_some() {
            root.color = packing::color(placed.color);
        }
        root
    }

    fn direction(&self, point: SurfacePoint) -> Vec3 {
        let geometry = self.body.geometry();
        let comb = if self.body.paint.is_empty() {
            Vec3::ZERO
        } else {
            geometry.interpolate(&self.body.paint, point).truncate()
        };
        let Some(field) = self.field else { return comb };
        // The field has no sign, so its corners are turned to agree before they are blended.
        let corners = geometry.triangles[point.triangle as usize].map(|corner| field[corner as usize]);
        let leader = corners[0] * corners[0].dot(comb).signum();
        let weights = [1.0 - point.weights.element_sum(), point.weights.x, point.weights.y];
        let blend: Vec3 = corners
            .iter()
            .zip(weights)
            .map(|(corner, weight)| corner * weight * corner.dot(leader).signum())
            .sum();
        blend.normalize_or_zero()
    }

    fn material(&self, point: SurfacePoint) -> Option<Vec4> {
        let geometry = self.body.geometry();
        let piece = geometry.pieces.partition_point(|piece| piece.levels[0].triangles.end <= point.triangle);
        let part = &geometry.parts[geometry.pieces[piece].part as usize].material;
        let own = part.color.map(|color| crate::scene::Color(color).rgb().extend(1.0));
        let texture = part.texture.as_ref().filter(|_| !geometry.uvs.is_empty());
        let texel = texture.map(|map| images::sample(&map.image, geometry.interpolate(&geometry.uvs, point)));
        let vertex = (!geometry.colors.is_empty()).then(|| {
            let corners = geometry.triangles[point.triangle as usize];
            let [a, b, c] =
                corners.map(|corner| Vec4::from(geometry.colors[corner as usize].map(f32::from)) / 255.0);
            a + (b - a) * point.weights.x + (c - a) * point.weights.y
        });
        [own, texel, vertex].into_iter().flatten().reduce(|product, factor| product * factor)
    }

    fn darkness(&self, map: &RgbaImage, point: SurfacePoint) -> f32 {
        let geometry = self.body.geometry();
        1.0 - images::sample(map, geometry.interpolate(&geometry.uvs, point)).truncate().element_sum() / 3.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_priority_levels_grow_fourfold_and_halve_the_spacing() {
        let spacings: Vec<f32> = (0..160).map(|number| spacing(number, 160, 3, 160.0)).collect();
        assert!(spacings[..10].iter().all(|&spacing| spacing == ALWAYS));
        assert!(spacings[10..40].iter().all(|&spacing| spacing == 2.0));
        assert!(spacings[40..].iter().all(|&spacing| spacing == 1.0));
    }

    #[test]
    fn faces_and_vertices_count_polygons_and_places_rather_than_triangles_and_corners() {
        let cube = mesh::built_in(&crate::scene::Shape::Cube).unwrap();
        let geometry = mesh::prepare(&cube, &[0; 12]);
        let count = |rule: Rule| rule.points(&geometry, 0..12, 1).unwrap().len();
        assert_eq!(
            [Rule::Vertices, Rule::Faces(1.0), Rule::Faces(0.5), Rule::Faces(100.0)].map(count),
            [8, 6, 3, 600]
        );
        for point in Rule::Faces(1.0).points(&geometry, 0..12, 1).unwrap() {
            assert!(
                (geometry.interpolate(&geometry.positions, point).length() - 1.0).abs() < 1e-5,
                "a face's centre"
            );
        }
    }
}
