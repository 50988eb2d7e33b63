//! What an object's impostor shows, how much detail it needs, and up to what size it can stand in.

use glam::{FloatExt, Vec2, Vec3, Vec4};

use super::baked_mesh::BakedMesh;
use super::styles::{StyleTables, style_of};
use crate::layout;
use crate::mesh::impostor::{Detail, Finish, Impostor, Subject};
use crate::mesh::{
    AlphaMode, EdgeKind, FaceClass, FeatureEdge, Geometry, LodTree, MeshPoint, Role, bounds_of,
};
use crate::scene::Object;

/// For each zoom from 1, the pixels across at which a copy gives way by default.
pub const HANDOVERS: [f32; 4] = [28.0, 48.0, 72.0, 100.0];
/// An impostor has no graftals of its own and does not move, so it waits until either makes a difference of so many pixels.
const MAX_LOST_PIXELS: f32 = 4.0;
/// A large impostor has plain tufts in place of graftals. They are so many times as long as a graftal is drawn, and
/// that share of its diameter at most.
const TUFT_SHARE: f32 = 1.2;
const MAX_TUFT: f32 = 0.19;
/// An animation is sampled at so many moments, and so many of its vertices.
const MOMENTS: u32 = 16;
const MOVING_VERTICES: usize = 1024;

/// One body of an object's mesh, with its styles.
pub struct Looks<'a> {
    pub object: &'a Object,
    pub baked_mesh: &'a BakedMesh,
    pub body: u16,
    pub styles: &'a StyleTables,
}

/// All that a style says of how a piece looks in an impostor.
#[derive(Clone, Copy, Debug)]
pub struct Fill {
    color: Vec3,
    /// The model's share in the colour.
    material: f32,
    glass: f32,
    has_graftals: bool,
    /// The colour of any pen, the least angle of its creases, and its borders.
    pen: Option<(u32, f32, u32)>,
}

/// What follows from a body's mesh alone.
#[derive(Clone, Copy, Debug)]
pub struct Survey {
    pub diameter: f32,
    /// The pixels across up to which an impostor is the better way to draw it.
    handover: f32,
    /// The moment of its animation that is most like the others.
    seconds: f32,
}

impl Looks<'_> {
    pub fn geometry(&self) -> &Geometry {
        self.baked_mesh.geometry()
    }

    pub fn has(&self, class: FaceClass) -> bool {
        class.role != Role::InvertedHull && self.geometry().body_of(class) == self.body
    }

    pub fn style_number(&self, class: FaceClass) -> usize {
        let name = style_of(self.object, class.patch);
        self.styles.names.iter().position(|known| known == name).expect("its styles are baked")
    }

    fn style(&self, class: FaceClass) -> &layout::Style {
        &self.styles.styles[self.style_number(class)]
    }

    pub fn is_yardstick(&self) -> bool {
        self.geometry().pieces.iter().any(|piece| self.style(piece.class).shading == layout::SHADING_FLAT)
    }

    /// For each piece.
    pub fn fills(&self) -> Vec<Fill> {
        let fill = |style: usize| {
            let layout::Style { color, material, glass, pen, .. } = self.styles.styles[style];
            let has_graftals =
                self.styles.layers.iter().any(|it| it.in_sky == 0 && it.style as usize == style);
            Fill {
                color,
                material,
                glass,
                has_graftals,
                pen: (pen.width > 0.0).then_some((pen.color, pen.cusps, pen.borders)),
            }
        };
        self.geometry().pieces.iter().map(|piece| fill(self.style_number(piece.class))).collect()
    }

    /// A mesh is kept down to the size at which its triangles and edges outnumber the pixels of its square.
    pub fn survey(&self) -> Survey {
        let geometry = self.geometry();
        let corners = geometry.triangles_where(|class| self.has(class)).flat_map(|it| geometry.corners(it));
        let [low, high] = bounds_of(corners);
        let diameter = (high - low).max_element().midpoint(low.distance(high));
        let work = |pixel: f32| {
            let edges = geometry.edges.iter().filter(|edge| self.has(edge.class) && edge.chain > pixel);
            let lengths = edges.map(|edge| edge.vertices.map(|end| geometry.vertex(end).position));
            lengths.map(|[from, to]| (from.distance(to) / pixel).min(1.0)).sum::<f32>()
                + geometry.lod_trees.iter().map(|tree| self.triangles_within(tree, pixel)).sum::<usize>()
                    as f32
        };
        let is_light = |&pixels: &f32| work(diameter / pixels) <= pixels * pixels;
        let handover = HANDOVERS.into_iter().find(is_light).unwrap_or(HANDOVERS[HANDOVERS.len() - 1]);
        let (seconds, motion) = self.typical_moment().unwrap_or_default();
        Survey {
            diameter,
            seconds,
            handover: handover.min(MAX_LOST_PIXELS * diameter / motion).max(HANDOVERS[0]),
        }
    }

    fn triangles_within(&self, tree: &LodTree, error: f32) -> usize {
        match tree.lods.iter().rfind(|lod| lod.error <= error) {
            Some(lod) => lod.pieces.iter().filter(|it| self.has(it.class)).map(|it| it.triangles.len()).sum(),
            None => tree.children.iter().map(|child| self.triangles_within(child, error)).sum(),
        }
    }

    /// The time in its clip whose pose is nearest to the others, and the root mean square of how far a vertex gets from there.
    fn typical_moment(&self) -> Option<(f32, f32)> {
        let geometry = self.geometry();
        let (playback, rig) = self.baked_mesh.playback.zip(geometry.rig.as_ref())?;
        let step = rig.skeleton.clips[playback.clip].duration() / MOMENTS as f32;
        let at = |moment: u32| {
            let seconds = if playback.speed == 0.0 { playback.start } else { moment as f32 * step };
            let (pose, count) = (rig.pose(playback.clip, seconds), geometry.positions.len());
            let some = (0..count).step_by(count.div_ceil(MOVING_VERTICES).max(1));
            (
                seconds,
                Vec::from_iter(
                    some.map(|it| pose.apply(&rig.influences[it], geometry.positions[it], Vec3::Y).0),
                ),
            )
        };
        let moments = Vec::from_iter((0..MOMENTS).map(at));
        let motion_from = |(seconds, own): &(f32, Vec<Vec3>)| {
            let distances =
                moments.iter().flat_map(|other| other.1.iter().zip(own).map(|(a, b)| a.distance_squared(*b)));
            (*seconds, (distances.sum::<f32>() / (moments.len() * own.len()) as f32).sqrt())
        };
        moments.iter().map(motion_from).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Each with whether it is dynamic.
    fn layers(&self) -> impl Iterator<Item = (&layout::Layer, bool)> {
        let pieces = || self.geometry().pieces.iter().filter(|piece| self.has(piece.class));
        let is_own = move |style: u32| pieces().any(|piece| self.style_number(piece.class) == style as usize);
        let layers = self.styles.layers.iter().zip(self.styles.notes.iter().map(|notes| notes.is_dynamic));
        layers.filter(move |(layer, _)| layer.in_sky == 0 && is_own(layer.style))
    }

    /// The pixels across at which a copy gives way. Hatching and dots come to a plain tone, so they last longer.
    pub fn handover(&self, survey: &Survey) -> f32 {
        let lengths = self.layers().map(|(layer, _)| layer.size * layer.reach.min(1.0));
        let longest = lengths.fold(0.0, f32::max) * self.baked_mesh.gauge;
        let mut styles = self.geometry().pieces.iter().map(|piece| self.style(piece.class));
        let is_patterned = styles.any(|style| style.shading >= layout::SHADING_DITHER);
        let usual = if is_patterned { survey.handover.min(HANDOVERS[1]) } else { survey.handover };
        self.object.stand_in.unwrap_or(usual).min(MAX_LOST_PIXELS * survey.diameter / longest)
    }

    /// How far its graftals stand out when it is so many pixels across, in the object's units. Static ones with `thinning` are few by then, and do not count.
    pub fn tuft_length(&self, survey: &Survey, pixels: f32) -> f32 {
        let pixel = survey.diameter / pixels;
        let length = |(layer, is_dynamic): (&layout::Layer, bool)| {
            let natural = layer.size * self.baked_mesh.gauge / pixel;
            let stands_out = layer.frame < layout::FRAME_LYING
                && (is_dynamic || (natural > layer.vanish && layer.spacing == 0.0));
            f32::from(stands_out) * natural.lerp(layer.pixels, layer.hold) * layer.reach.min(1.0) * pixel
        };
        (TUFT_SHARE * self.layers().map(length).fold(0.0, f32::max)).min(MAX_TUFT * survey.diameter)
    }

    /// Two colours do for a small impostor of a mesh that has no more.
    pub fn detail(&self, handover: f32) -> Detail {
        let (geometry, mut colors) = (self.geometry(), Vec::new());
        let mut is_varied = false;
        for (piece, fill) in geometry.pieces.iter().zip(self.fills()).filter(|(it, _)| self.has(it.class)) {
            let material = geometry.material(piece.class);
            is_varied |= fill.material > 0.0 && (material.texture.is_some() || !geometry.colors.is_empty());
            let color = self.finish(&fill, piece.class, Vec2::ZERO, None).color;
            colors.extend((colors.len() <= 2 && !colors.contains(&color)).then_some(color));
        }
        let zoom = ((handover / layout::SMALL_HANDOVER).ceil() as u32).clamp(1, HANDOVERS.len() as u32);
        Detail { zoom, is_painted: is_varied || colors.len() > 2 || zoom > 1 }
    }

    fn finish(&self, fill: &Fill, class: FaceClass, uv: Vec2, painted: Option<&[u8; 4]>) -> Finish {
        let material = self.geometry().material(class);
        let color =
            material.color_at(uv) * painted.map_or(Vec4::ONE, |it| Vec4::from(it.map(f32::from)) / 255.0);
        let opacity = match material.alpha_mode {
            AlphaMode::Opaque => 1.0,
            AlphaMode::Cutout(cutoff) => f32::from(color.w >= cutoff),
            AlphaMode::Glass => color.w.min(fill.glass),
        };
        let share = fill.material * f32::from(material.has_color() || painted.is_some());
        Finish {
            color: fill.color.lerp(color.truncate(), share).extend(opacity),
            has_tufts: fill.has_graftals && material.alpha_mode == AlphaMode::Opaque,
            is_inked: fill.pen.is_some() && material.alpha_mode == AlphaMode::Opaque,
        }
    }

    /// With `is_tinted`, every copy has a colour of its own in place of the mesh's.
    pub fn impostor(&self, survey: &Survey, detail: Detail, tuft_length: f32, is_tinted: bool) -> Impostor {
        let (geometry, fills) = (self.geometry(), self.fills());
        let pose = self.baked_mesh.playback.zip(geometry.rig.as_ref()).filter(|_| self.body == 0);
        let pose = pose.map(|(playback, rig)| (rig.pose(playback.clip, survey.seconds), rig));
        let posed = |index: u32| {
            let (vertex, source) = (geometry.vertex(index), geometry.vertex(index).source as usize);
            let rest = (vertex.position, geometry.normals[source]);
            pose.as_ref().map_or(rest, |(pose, rig)| pose.apply(&rig.influences[source], rest.0, rest.1))
        };
        let (positions, normals): (Vec<_>, Vec<_>) = (0..geometry.positions.len() as u32).map(posed).unzip();
        let fill_of = |class: FaceClass| &fills[geometry.pieces.partition_point(|piece| piece.class < class)];
        let is_drawn = |edge: &&FeatureEdge| {
            self.has(edge.class)
                && !matches!(geometry.material(edge.class).alpha_mode, AlphaMode::Cutout(_))
                && fill_of(edge.class)
                    .pen
                    .is_some_and(|(_, cusps, borders)| is_always_drawn(edge, cusps, borders))
        };
        let lines =
            geometry.edges.iter().filter(is_drawn).map(|it| (it.vertices.map(|end| posed(end).0), it.chain));
        let ink = fills.iter().find_map(|fill| fill.pen).map_or(0, |pen| pen.0).to_le_bytes();
        let subject = Subject {
            geometry,
            positions: &positions,
            normals: &normals,
            triangles: &Vec::from_iter(geometry.triangles_where(|class| self.has(class))),
            tuft_length,
            lines: &Vec::from_iter(lines),
            ink: Vec4::from(ink.map(f32::from)).truncate() / 255.0,
        };
        Impostor::of(&subject, detail, |point: MeshPoint| {
            let piece = geometry.piece_of(point.triangle);
            let uv =
                if geometry.uvs.is_empty() { Vec2::ZERO } else { geometry.interpolate(&geometry.uvs, point) };
            let painted = geometry.colors.get(geometry.triangles[point.triangle as usize][0] as usize);
            let finish = self.finish(&fills[piece], geometry.pieces[piece].class, uv, painted);
            Finish {
                color: if is_tinted { Vec3::ONE.extend(finish.color.w) } else { finish.color },
                ..finish
            }
        })
    }
}

/// Whether a pen draws an edge wherever it shows, and not only as a silhouette.
fn is_always_drawn(edge: &FeatureEdge, cusps: f32, borders: u32) -> bool {
    match (edge.kind, super::edges::culled_kind(edge)) {
        (EdgeKind::Crease(_), _) => edge.turn >= cusps,
        (EdgeKind::Fold | EdgeKind::Facet | EdgeKind::Crest, _) => false,
        (kind, border) => {
            borders >> (border - layout::EDGE_OPEN) & 1 != 0
                && (kind != EdgeKind::Bevel || edge.turn >= cusps)
        }
    }
}
