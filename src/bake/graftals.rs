//! Example graftals as tables: primitives, ramps, and the levels of tufts.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use glam::{Vec3, Vec3Swizzles, Vec4};

use super::images::Images;
use super::memo::Memo;
use super::{curves, packing};
use crate::knots::knots;
use crate::layout::{self, Span};
use crate::scene::{Graftal, Member, Pose, Primitive, PrimitiveKind, Property, Ramp, Scene, Tuft};

/// Tufts within tufts; each generation is a dispatch.
const MAX_GENERATIONS: u32 = 16;
/// Tufts that contain each other are baked once for each way down to them, which must end somewhere.
const MAX_GRAFTALS: usize = 0xffff;
/// The length on screen at which a stroke's widths are judged when it is cut into segments.
const TYPICAL_PIXELS: f32 = 80.0;
/// In seconds: less than any frame, and yet not 0 as a half.
const MIN_TRANSITION: f32 = 1e-4;

#[derive(Default)]
pub struct GraftalTables {
    pub graftals: Vec<layout::Graftal>,
    pub primitives: Vec<layout::Primitive>,
    pub knots: Vec<layout::Knot>,
    pub tessellations: Vec<layout::Tessellation>,
    pub ramps: Vec<layout::Ramp>,
    pub levels: Vec<layout::Level>,
    pub members: Vec<layout::Member>,
    pub has_morphs: bool,
    pub has_brushes: bool,
    /// A tuft that contains itself is baked once for each generation.
    baked: BTreeMap<(String, Ancestry), Example>,
}

/// How often each tuft with a `depth` has appeared on the way down to a graftal.
type Ancestry = BTreeMap<String, u32>;

/// What a layer needs to know of one of its graftals.
#[derive(Clone, Copy, Debug, Default)]
pub struct Example {
    pub index: u32,
    /// How far anything of it lies from its root, in lengths.
    pub reach: f32,
    /// The tufts that lie one inside another in it.
    pub generations: u32,
    /// The graftals that it draws at full detail.
    pub count: f64,
    pub solid: bool,
}

/// Bakes graftals by name as they are asked for.
pub struct GraftalBaker<'a> {
    pub scene: &'a Scene,
    pub memo: &'a mut Memo,
    pub images: &'a mut Images,
    pub tables: GraftalTables,
}

impl GraftalBaker<'_> {
    pub fn example(&mut self, name: &str) -> Result<Example> {
        Ok(self.graftal(name, &Ancestry::new(), 0)?.unwrap_or_default())
    }

    /// `None` where a tuft has reached its depth.
    fn graftal(&mut self, name: &str, ancestry: &Ancestry, generation: u32) -> Result<Option<Example>> {
        let key = (name.to_owned(), ancestry.clone());
        if let Some(example) = self.tables.baked.get(&key) {
            return Ok(Some(*example));
        }
        let graftal =
            self.scene.graftals.get(name).with_context(|| format!("there is no graftal `{name}`"))?;
        let mut ancestry = ancestry.clone();
        if let Some(depth) = graftal.tuft.as_ref().and_then(|tuft| tuft.depth) {
            let appearances = ancestry.entry(name.to_owned()).or_default();
            if *appearances == depth {
                return Ok(None);
            }
            *appearances += 1;
        }
        ensure!(
            generation <= MAX_GENERATIONS,
            "`graftals.{name}` lies more than {MAX_GENERATIONS} tufts deep; lower a `tuft.depth`"
        );
        let mut example = Example {
            solid: graftal.solid,
            count: f64::from(!graftal.primitives.is_empty()),
            ..Example::default()
        };
        let mut baked = layout::Graftal { solid: graftal.solid.into(), ..Default::default() };
        let mut primitives = Vec::new();
        for (index, primitive) in graftal.primitives.iter().enumerate() {
            let primitive = self.primitive(graftal, primitive, &mut example.reach);
            primitives.push(primitive.with_context(|| format!("in `graftals.{name}.primitives.{index}`"))?);
        }
        baked.primitives = packing::append(&mut self.tables.primitives, primitives);
        if let Some(tuft) = &graftal.tuft {
            baked.levels = self.levels(tuft, &ancestry, generation, &mut example)?;
            (baked.memory, baked.hysteresis, baked.stagger) = (tuft.memory, tuft.hysteresis, tuft.stagger);
            (baked.transitions, baked.ramped) = (transitions(tuft), tuft.ramped.into());
        }
        ensure!(
            self.tables.graftals.len() < MAX_GRAFTALS,
            "`graftals.{name}` unfolds into too many kinds of tuft"
        );
        example.index = packing::append(&mut self.tables.graftals, [baked]).first;
        self.tables.baked.insert(key, example);
        Ok(Some(example))
    }

    fn levels(
        &mut self,
        tuft: &Tuft,
        ancestry: &Ancestry,
        generation: u32,
        whole: &mut Example,
    ) -> Result<Span> {
        whole.generations = 1;
        let mut levels = Vec::new();
        for level in &tuft.levels {
            whole.reach += Vec3::from(level.aside).length();
            let mut members = Vec::new();
            for member in &level.members {
                let Some(part) = self.graftal(&member.graftal, ancestry, generation + 1)? else { continue };
                let (from, to) = (starting_pose(tuft, member), member.pose);
                let reach =
                    |pose: Pose| Vec3::from(pose.at).length() + member.spread + pose.size * part.reach;
                whole.reach = whole.reach.max(reach(from)).max(reach(to));
                whole.generations = whole.generations.max(part.generations + 1);
                whole.count += f64::from(member.count) * part.count;
                whole.solid |= part.solid;
                let (graftal, count, spread) = (part.index, member.count, member.spread);
                let moves_out = member.from.is_some_and(|from| from.size > 0.0).into();
                members.push(layout::Member {
                    graftal,
                    count,
                    spread,
                    moves_out,
                    from: pose(from),
                    to: pose(to),
                });
            }
            let members = packing::append(&mut self.tables.members, members);
            levels.push(layout::Level { threshold: level.threshold, members, aside: level.aside.into() });
        }
        Ok(packing::append(&mut self.tables.levels, levels))
    }

    fn primitive(
        &mut self,
        graftal: &Graftal,
        primitive: &Primitive,
        reach: &mut f32,
    ) -> Result<layout::Primitive> {
        let (kind, image, width_scale) = match &primitive.kind {
            PrimitiveKind::Strip => (layout::PRIMITIVE_STRIP, 0, 1.0),
            PrimitiveKind::Stroke => (layout::PRIMITIVE_STROKE, 0, 1.0 / TYPICAL_PIXELS),
            PrimitiveKind::Fan => (layout::PRIMITIVE_FAN, 0, 0.0),
            PrimitiveKind::Bands(_) => (layout::PRIMITIVE_BANDS, 0, 1.0),
            PrimitiveKind::Image(file) => {
                (layout::PRIMITIVE_IMAGE, self.images.add_file(self.memo, file)?, 1.0)
            }
        };
        let mut paths = vec![path_of(graftal, primitive, &graftal.vertices)];
        paths.extend((!graftal.morph.is_empty()).then(|| path_of(graftal, primitive, &graftal.morph)));
        let skipped = usize::from(kind == layout::PRIMITIVE_FAN);
        ensure!(paths[0].len() >= 2 + skipped, "its `path` needs at least {} vertices", 2 + skipped);

        let curve =
            self.memo.get(("curve", &paths, &primitive.widths, &primitive.kind, primitive.smooth), || {
                let shapes: Vec<_> = paths
                    .iter()
                    .map(|path| knots(&path[skipped..], &primitive.widths, primitive.smooth))
                    .collect();
                let cuts = match primitive.kind {
                    PrimitiveKind::Bands(count) => curves::bands(&shapes[0], count),
                    _ if !primitive.smooth => curves::stretches(&shapes[0]),
                    _ => {
                        curves::tessellations(&shapes, width_scale, (skipped == 1).then(|| paths[0][0].xy()))
                    }
                };
                Ok((shapes, cuts))
            })?;
        let (shapes, cuts) = &*curve;
        let tables = &mut self.tables;
        let mut spans = Vec::new();
        for (path, knots) in paths.iter().zip(shapes) {
            tables.knots.push(layout::Knot { position: path[0], width: 0.0 });
            spans.push(packing::append(&mut tables.knots, knots.iter().copied()));
            let farthest = knots
                .iter()
                .map(|knot| knot.position.length() + 0.5 * width_scale * knot.width)
                .fold(0.0, f32::max);
            *reach = reach.max(ramped_reach(farthest, &primitive.ramps));
        }
        let is_image = kind == layout::PRIMITIVE_IMAGE;
        tables.has_morphs |= paths.len() > 1;
        tables.has_brushes |= is_image || primitive.bristles > 0.0 || primitive.grain > 0.0;
        Ok(layout::Primitive {
            kind,
            knots: spans[0],
            morph_knots: spans[spans.len() - 1].first,
            tessellations: packing::append(&mut tables.tessellations, cuts.iter().copied()).first,
            path: path_kind(primitive, &paths[0][skipped..]),
            ramps: packing::append(&mut tables.ramps, primitive.ramps.iter().map(ramp)),
            edges: primitive.edges.into(),
            open: packing::unorm2(primitive.open),
            color: packing::color(primitive.color),
            opacity: primitive.opacity,
            brush: packing::unorm4(Vec4::new(primitive.bristles, primitive.grain, 0.0, 0.0)) | image << 16,
        })
    }
}

fn path_of(graftal: &Graftal, primitive: &Primitive, vertices: &[[f32; 2]]) -> Vec<Vec3> {
    let point = |index: usize| {
        Vec3::new(vertices[index][0], vertices[index][1], graftal.depths.get(index).copied().unwrap_or(0.0))
    };
    match primitive.path.is_empty() {
        true => (0..vertices.len()).map(point).collect(),
        false => primitive.path.iter().map(|&index| point(index as usize)).collect(),
    }
}

/// Bands stand anywhere along their path, and need no ribs on its corners.
fn path_kind(primitive: &Primitive, points: &[Vec3]) -> u32 {
    match primitive.smooth || matches!(primitive.kind, PrimitiveKind::Bands(_)) {
        true => layout::PATH_CURVE,
        false if points.first() == points.last() => layout::PATH_POLYGON,
        false => layout::PATH_POLYLINE,
    }
}

fn transitions(tuft: &Tuft) -> [u32; 3] {
    let seconds = |level: usize| Some(tuft.levels.get(level)?.transition?.max(MIN_TRANSITION));
    [0, 2, 4].map(|level| packing::halves([level, level + 1].map(|level| seconds(level).unwrap_or(0.0))))
}

fn starting_pose(tuft: &Tuft, member: &Member) -> Pose {
    member.from.unwrap_or(if tuft.ramped { member.pose } else { Pose { size: 0.0, ..member.pose } })
}

fn pose(pose: Pose) -> layout::Pose {
    layout::Pose {
        at: pose.at.into(),
        turn: pose.turn.to_radians(),
        size: pose.size,
        side: if pose.mirror { -1.0 } else { 1.0 },
    }
}

pub fn ramp(ramp: &Ramp) -> layout::Ramp {
    let keys: [[f32; 2]; 4] = std::array::from_fn(|index| ramp.keys[index.min(ramp.keys.len() - 1)]);
    layout::Ramp {
        of: ramp.of as u32,
        by: ramp.by as u32,
        signals: keys.map(|key| key[0]),
        values: keys.map(|key| key[1]),
    }
}

/// How far something reaches at most once ramps have scaled and shifted it.
pub fn ramped_reach(reach: f32, ramps: &[Ramp]) -> f32 {
    let greatest = |ramp: &Ramp| ramp.keys.iter().map(|key| key[1].abs()).fold(0.0, f32::max);
    let of = |properties: &'static [Property]| {
        ramps.iter().filter(move |ramp| properties.contains(&ramp.of)).map(greatest)
    };
    reach * of(&[Property::Size]).product::<f32>() + of(&[Property::ShiftX, Property::ShiftY]).sum::<f32>()
}
