//! A chain of ever simpler versions of some faces, each with its measured error.

use glam::Vec3;
use meshopt::{SimplifyOptions, SimplifyVertex};
use rayon::prelude::*;

use super::deviation::BoxTree;
use super::{adapter, order};
use crate::mesh::groups::{Lists, Sets};
use crate::mesh::{Geometry, LodVertex, Piece, area_vector, bounds_of, corners, gather};

/// No level is made with fewer triangles than this.
const MIN_TRIANGLES: usize = 16;
/// So many vertices with one place and one normal are a pole of the texture coordinates.
const POLE: usize = 8;
/// The share of the gap to the full mesh by which a level's vertices move: about half, as the rest of a
/// triangle then strays as far inward as its corners do outward.
const CENTRING: f32 = 0.58;
/// A level's error is that of this share of its triangles. The shells that stray farther, such as a rope that
/// has collapsed, stay as they were until the others have caught up.
const TYPICAL_SHARE: f32 = 0.8;
/// An edge whose ends move differently may stray from the posed mesh by this share of its length, as the chord of a
/// quarter circle does, whatever it does at rest.
const BENDING: f32 = 0.2;
const MAX_ROUNDS: usize = 80;

/// The share of a level's triangles that the next one keeps. Small steps draw fewer triangles, and large
/// ones keep a large mesh's levels quick to make and within one buffer.
fn step_for(triangles: usize) -> f32 {
    match triangles {
        ..=4_000 => 0.82,
        4_001..=50_000 => 0.7,
        50_001..=200_000 => 0.6,
        200_001..=2_000_000 => 0.5,
        _ => 0.25,
    }
}

#[derive(Clone, Copy)]
pub struct Face {
    pub corners: [u32; 3],
    /// The first of the geometry's pieces that has its class.
    pub class: u32,
}

/// One level. Its faces use its own vertices, and lie class by class.
pub struct Simplified {
    pub vertices: Vec<LodVertex>,
    pub faces: Vec<Face>,
    pub homes: Vec<u32>,
    pub error: f32,
}

pub struct Simplifier<'a> {
    pub geometry: &'a Geometry,
    /// Per vertex, a triangle of the full mesh that uses it.
    touching: Vec<u32>,
    /// Per welded vertex, the pieces that use it.
    users: Lists<u32>,
}

impl<'a> Simplifier<'a> {
    pub fn new(geometry: &'a Geometry) -> Self {
        let (mut touching, mut last_user, mut uses) =
            (vec![0; geometry.positions.len()], vec![u32::MAX; geometry.positions.len()], Vec::new());
        for (piece, number) in geometry.pieces.iter().zip(0..) {
            for triangle in piece.triangles.clone() {
                for vertex in geometry.triangles[triangle as usize] {
                    let place = geometry.welded[vertex as usize];
                    touching[vertex as usize] = triangle;
                    uses.extend(
                        (std::mem::replace(&mut last_user[place as usize], number) != number)
                            .then_some((place, number)),
                    );
                }
            }
        }
        let users = Lists::new(geometry.positions.len(), uses.into_iter());
        Self { geometry, touching, users }
    }

    pub fn faces_of(&self, piece: &Piece) -> impl Iterator<Item = Face> {
        let class = self.geometry.pieces.partition_point(|other| other.class < piece.class) as u32;
        piece
            .triangles
            .clone()
            .map(move |triangle| Face { corners: self.geometry.triangles[triangle as usize], class })
    }

    /// Levels of `faces`, which stray by `error` already and stand for `pieces`, down to about `goal` triangles.
    /// Also gives the last of them on the full mesh's vertices.
    pub fn levels(
        &self,
        faces: Vec<Face>,
        error: f32,
        goal: usize,
        pieces: &[Piece],
    ) -> (Vec<Simplified>, Vec<Face>) {
        if faces.len() <= goal.max(MIN_TRIANGLES) {
            return (Vec::new(), faces);
        }
        let mut numbers: Vec<u32> = pieces
            .iter()
            .map(|own| {
                self.geometry.pieces.partition_point(|it| it.triangles.start < own.triangles.start) as u32
            })
            .collect();
        numbers.sort_unstable();
        let local = Local::new(self, &faces, &numbers);
        let (mut levels, coarsest) = local.chain(goal);
        levels.iter_mut().for_each(|level| level.error = level.error.hypot(error));
        let face = |corners: [u32; 3]| Face {
            corners: corners.map(|it| local.vertices[it as usize]),
            class: local.classes[corners[0] as usize],
        };
        (levels, coarsest.into_iter().map(face).collect())
    }

    /// Walks over the full mesh from each of some vertices toward a point, and gives the nearest triangle found.
    fn home(&self, vertices: [u32; 3], goal: Vec3) -> u32 {
        let gap = |triangle: u32| match self.geometry.neighbours.len() > triangle as usize {
            true => (centre(self.geometry.corners(triangle)).distance_squared(goal), triangle),
            false => (f32::MAX, triangle),
        };
        let nearer = |a: (f32, u32), b: (f32, u32)| if b.0 < a.0 { b } else { a };
        let walk = |vertex: u32| {
            let mut here = gap(self.touching[vertex as usize]);
            loop {
                let around = |triangle: u32| {
                    self.geometry.neighbours.get(triangle as usize).into_iter().flatten().copied()
                };
                let mut next = around(here.1).map(gap).fold(here, nearer);
                // Among slivers the way on may lead through a farther one.
                if next.1 == here.1 {
                    next = around(here.1).flat_map(around).map(gap).fold(here, nearer);
                }
                if next.1 == here.1 {
                    return here;
                }
                here = next;
            }
        };
        vertices.map(walk).into_iter().reduce(nearer).map_or(0, |nearest| nearest.1)
    }
}

/// Some faces with vertex numbers of their own, in a box of side 1. No vertex is in two classes.
struct Local<'a> {
    simplifier: &'a Simplifier<'a>,
    /// Per vertex: the geometry's number, the class, the first vertex at the same place, and the connected shell.
    vertices: Vec<u32>,
    classes: Vec<u32>,
    places: Vec<u32>,
    shells: Vec<u32>,
    shell_count: usize,
    flags: Vec<SimplifyVertex>,
    positions: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    /// Per vertex, one of `triangles` that uses it.
    touching: Vec<u32>,
    /// The box's corner and side in the mesh's units.
    low: Vec3,
    size: f32,
}

impl<'a> Local<'a> {
    fn new(simplifier: &'a Simplifier<'a>, faces: &[Face], pieces: &[u32]) -> Self {
        let geometry = simplifier.geometry;
        let key = |face: &Face, corner: usize| {
            (geometry.welded[face.corners[corner] as usize], face.corners[corner], face.class)
        };
        let mut uses: Vec<_> =
            (0..3 * faces.len()).map(|corner| (key(&faces[corner / 3], corner % 3), corner as u32)).collect();
        uses.par_sort_unstable();
        let (mut vertices, mut classes, mut places, mut touching) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut triangles, mut flags) = (vec![[0; 3]; faces.len()], Vec::new());
        for at_place in uses.chunk_by(|a, b| a.0.0 == b.0.0) {
            let (place, ((welded, first, first_class), _)) = (vertices.len() as u32, at_place[0]);
            for run in at_place.chunk_by(|a, b| a.0 == b.0) {
                run.iter().for_each(|&(_, corner)| {
                    triangles.as_flattened_mut()[corner as usize] = vertices.len() as u32
                });
                let ((_, vertex, class), corner) = run[0];
                vertices.push(vertex);
                classes.push(class);
                places.push(place);
                touching.push(corner / 3);
            }
            let is_textured = is_textured(geometry, first_class);
            let differs = |&((_, vertex, class), _): &((u32, u32, u32), u32)| {
                class != first_class
                    || (is_textured && geometry.uvs.get(vertex as usize) != geometry.uvs.get(first as usize))
            };
            // A place that another region shares must stay, or a crack would open.
            let flag = match simplifier.users.of(welded).iter().all(|user| pieces.binary_search(user).is_ok())
            {
                false => SimplifyVertex::Lock,
                true if at_place.iter().any(differs) => SimplifyVertex::Protect,
                true => SimplifyVertex::None,
            };
            flags.resize(vertices.len(), flag);
        }
        let mut sets = Sets::new(vertices.len());
        (0..).zip(&places).for_each(|(vertex, &place)| sets.join(vertex, place));
        triangles.iter().for_each(|&[a, b, c]| [b, c].into_iter().for_each(|other| sets.join(a, other)));
        let (shells, shell_count) = sets.numbered();
        let mut positions = gather(&geometry.positions, &vertices);
        let [low, high] = bounds_of(positions.iter().copied());
        let size = (high - low).max_element();
        positions.iter_mut().for_each(|position| *position = (*position - low) / size);
        Self {
            simplifier,
            vertices,
            classes,
            places,
            shells,
            shell_count,
            flags,
            positions,
            triangles,
            touching,
            low,
            size,
        }
    }

    fn shell_of(&self, triangle: &[u32; 3]) -> usize {
        self.shells[triangle[0] as usize] as usize
    }

    fn chain(&self, goal: usize) -> (Vec<Simplified>, Vec<[u32; 3]>) {
        let (attributes, full) = (Attributes::of(self), BoxTree::new(&self.positions, &self.triangles));
        let poles = self.with_single_poles();
        let mut kept: Vec<[u32; 3]> =
            self.triangles.iter().map(|it| it.map(|vertex| poles[vertex as usize])).collect();
        let (mut levels, mut last_kept, mut error) = (Vec::new(), kept.clone(), 0.0f32);
        // Per shell, the error that the next step would give it, if that has been tried.
        let mut waiting = vec![0.0f32; self.shell_count];
        let step = step_for(self.simplifier.geometry.neighbours.len());
        for _ in 0..MAX_ROUNDS {
            if last_kept.len() <= goal || kept.len() as f32 * step < MIN_TRIANGLES as f32 {
                break;
            }
            let patience = (2.0 * error).max(self.quantile(&kept, &waiting, 0.4));
            let (free, held): (Vec<_>, Vec<_>) =
                kept.iter().partition(|it| waiting[self.shell_of(it)] <= patience);
            let (simpler, estimate) = attributes.simplify(self, &free, (free.len() as f32 * step) as usize);
            if simpler.len() as f32 > free.len() as f32 * step.midpoint(1.0).midpoint(1.0)
                || patience == f32::MAX
            {
                free.iter().for_each(|it| waiting[self.shell_of(it)] = f32::MAX);
                if held.iter().all(|it| waiting[self.shell_of(it)] == f32::MAX) {
                    break;
                }
                continue;
            }
            let tried = [simpler, held].concat();
            let (level, errors) = self.measure(&tried, &full, error.max(estimate) * 1.01 + 1e-7);
            let limit = 1.25 * self.quantile(&free, &errors, TYPICAL_SHARE).max(error);
            let is_undone = |triangle: &&[u32; 3]| errors[self.shell_of(triangle)] > limit;
            kept.iter()
                .filter(is_undone)
                .for_each(|it| waiting[self.shell_of(it)] = errors[self.shell_of(it)]);
            kept = tried
                .iter()
                .filter(|it| !is_undone(it))
                .chain(kept.iter().filter(is_undone))
                .copied()
                .collect();
            error = errors.iter().copied().filter(|&it| it <= limit).fold(error, f32::max);
            // A level that gets less than halfway there is not worth having.
            if !kept.is_empty() && (kept.len() as f32) <= last_kept.len() as f32 * step.midpoint(1.0) {
                let level = if errors.iter().all(|&it| it <= limit) { level } else { self.arrange(&kept) };
                levels.push(Simplified { error: error * self.size, ..level });
                last_kept = kept.clone();
            }
        }
        (levels, last_kept)
    }

    /// The value, among those of the shells, under which a share of some triangles lie.
    fn quantile(&self, triangles: &[[u32; 3]], of_shell: &[f32], share: f32) -> f32 {
        let mut values: Vec<f32> = triangles.iter().map(|it| of_shell[self.shell_of(it)]).collect();
        let rank = (share * values.len() as f32) as usize;
        *values.select_nth_unstable_by(rank, f32::total_cmp).1
    }

    /// Per vertex, the one to simplify with. Every edge of a pole is a texture seam, which would pin all of
    /// its neighbours, so one of its vertices stands for the others.
    fn with_single_poles(&self) -> Vec<u32> {
        let normal = |vertex: u32| self.simplifier.geometry.normals[self.vertices[vertex as usize] as usize];
        let mut chosen: Vec<u32> = (0..self.vertices.len() as u32).collect();
        for run in chosen.chunk_by_mut(|&a, &b| self.places[a as usize] == self.places[b as usize]) {
            let is_alike = |&it: &u32| {
                normal(it).dot(normal(run[0])) > 0.99
                    && self.classes[it as usize] == self.classes[run[0] as usize]
            };
            if run.len() > POLE && run.iter().all(is_alike) {
                run.fill(run[0]);
            }
        }
        chosen
    }

    /// Arranges a level, and measures each shell's error both ways: from its first vertices to the level, and
    /// from the corners and centres of its triangles in the level to the first mesh.
    fn measure(&self, triangles: &[[u32; 3]], full: &BoxTree, at_least: f32) -> (Simplified, Vec<f32>) {
        let (level, sources) = self.arrange_with_sources(triangles);
        let positions: Vec<Vec3> =
            level.vertices.iter().map(|it| (it.position - self.low) / self.size).collect();
        let triangles: Vec<[u32; 3]> = level.faces.iter().map(|face| face.corners).collect();
        let simpler = BoxTree::new(&positions, &triangles);
        let from_vertex =
            |vertex: usize, point: Vec3| (self.shells[vertex], point, Some(self.touching[vertex]));
        let (mut away, back) = rayon::join(
            || {
                let places =
                    (0..self.positions.len()).filter(|&vertex| self.places[vertex] as usize == vertex);
                simpler.farthest(
                    places.map(|vertex| (self.shells[vertex], self.positions[vertex], None)),
                    vec![at_least; self.shell_count],
                )
            },
            || {
                let centres = triangles.iter().map(|&it| {
                    from_vertex(sources[it[0] as usize] as usize, centre(corners(&positions, it)))
                });
                let tips = sources
                    .iter()
                    .zip(&positions)
                    .map(|(&source, &point)| from_vertex(source as usize, point));
                full.farthest(centres.chain(tips), vec![at_least; self.shell_count])
            },
        );
        away.iter_mut().zip(back).for_each(|(away, back)| *away = away.max(back));
        if let Some(rig) = &self.simplifier.geometry.rig {
            for [from, to] in triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
                let [from, to] = [from, to].map(|corner| sources[corner as usize] as usize);
                let [first, second] =
                    [from, to].map(|vertex| &rig.influences[self.vertices[vertex] as usize]);
                if first.joints != second.joints || first.morphs != second.morphs {
                    let shell = &mut away[self.shells[from] as usize];
                    *shell = shell.max(BENDING * self.positions[from].distance(self.positions[to]));
                }
            }
        }
        (level, away)
    }

    fn arrange(&self, triangles: &[[u32; 3]]) -> Simplified {
        self.arrange_with_sources(triangles).0
    }

    /// Orders and centres a simpler mesh. Also gives the local vertex that each of its own comes from.
    fn arrange_with_sources(&self, triangles: &[[u32; 3]]) -> (Simplified, Vec<u32>) {
        let (mut by_class, class) =
            (triangles.to_vec(), |triangle: &[u32; 3]| self.classes[triangle[0] as usize]);
        by_class.sort_by_key(class);
        let in_runs = |group: &[[u32; 3]]| {
            gather(
                group,
                &order::in_runs(0..group.len() as u32, |it| corners(&self.positions, group[it as usize])),
            )
        };
        let mut triangles: Vec<_> =
            by_class.chunk_by(|a, b| class(a) == class(b)).flat_map(in_runs).collect();
        let goal = |triangle: [u32; 3]| self.low + self.size * centre(corners(&self.positions, triangle));
        let home = |&triangle: &[u32; 3]| {
            self.simplifier.home(triangle.map(|it| self.vertices[it as usize]), goal(triangle))
        };
        let homes: Vec<u32> = triangles.par_iter().with_min_len(512).map(home).collect();
        let shifts = self.centring(&triangles, &homes);
        let sources = number_by_first_use(&mut triangles, self.vertices.len());
        let vertex = |&local: &u32| {
            let source = self.vertices[local as usize];
            LodVertex {
                source,
                position: self.simplifier.geometry.positions[source as usize]
                    + shifts[self.places[local as usize] as usize],
            }
        };
        let face = |&corners: &[u32; 3]| Face {
            corners,
            class: self.classes[sources[corners[0] as usize] as usize],
        };
        let (vertices, faces) = (sources.iter().map(vertex).collect(), triangles.iter().map(face).collect());
        (Simplified { vertices, faces, homes, error: 0.0 }, sources)
    }

    /// How far to move each place. On the full mesh's own vertices, the triangles of a round shape all lie
    /// inside it. Straddling it, three fifths as many have the same error.
    fn centring(&self, triangles: &[[u32; 3]], homes: &[u32]) -> Vec<Vec3> {
        let geometry = self.simplifier.geometry;
        // The widest gap beside each place, outward and inward.
        let mut widest = vec![[Vec3::ZERO; 2]; self.vertices.len()];
        for (&triangle, &home) in triangles.iter().zip(homes) {
            let (own, home) = (
                corners(&geometry.positions, triangle.map(|it| self.vertices[it as usize])),
                geometry.corners(home),
            );
            let normal = area_vector(home).normalize_or_zero();
            // A home round a corner says nothing of the gap.
            let is_below = normal.dot(area_vector(own).normalize_or_zero()) > 0.7;
            let gap = normal.dot(centre(home) - centre(own)) * f32::from(is_below);
            for vertex in
                triangle.into_iter().filter(|&vertex| self.flags[vertex as usize] != SimplifyVertex::Lock)
            {
                let known = &mut widest[self.places[vertex as usize] as usize][usize::from(gap < 0.0)];
                if gap * gap > known.length_squared() {
                    *known = gap * normal;
                }
            }
        }
        widest.into_iter().map(|[outward, inward]| CENTRING * (outward + inward)).collect()
    }
}

fn is_textured(geometry: &Geometry, class: u32) -> bool {
    let material = geometry.material(geometry.pieces[class as usize].class);
    !geometry.uvs.is_empty() && (material.texture.is_some() || material.emissive_texture.is_some())
}

/// What simplifying should keep besides the shape: per vertex its normal, texture coordinates and colour.
struct Attributes {
    values: Vec<f32>,
    has_uvs: bool,
    has_colors: bool,
}

impl Attributes {
    fn of(local: &Local<'_>) -> Self {
        let geometry = local.simplifier.geometry;
        // Per class, areas on the mesh and in the texture, so that a slide of the texture is measured as a length.
        let mut areas = vec![[0.0f32; 2]; geometry.pieces.len()];
        for triangle in
            local.triangles.iter().filter(|it| is_textured(geometry, local.classes[it[0] as usize]))
        {
            let [on_mesh, in_texture] = &mut areas[local.classes[triangle[0] as usize] as usize];
            *on_mesh += area_vector(corners(&local.positions, *triangle)).length();
            *in_texture += area_vector(
                triangle.map(|it| geometry.uvs[local.vertices[it as usize] as usize].extend(0.0)),
            )
            .length();
        }
        let (has_uvs, has_colors) = (areas.iter().any(|area| area[0] > 0.0), !geometry.colors.is_empty());
        let mut values = Vec::new();
        for (&vertex, &class) in local.vertices.iter().zip(&local.classes) {
            let [on_mesh, in_texture] = areas[class as usize];
            values.extend(geometry.normals[vertex as usize].to_array());
            if has_uvs {
                values.extend(
                    (geometry.uvs[vertex as usize] * (on_mesh / in_texture.max(1e-3)).sqrt()).to_array(),
                );
            }
            values.extend(
                geometry
                    .colors
                    .get(vertex as usize)
                    .into_iter()
                    .flatten()
                    .map(|&channel| f32::from(channel) / 128.0),
            );
        }
        Self { values, has_uvs, has_colors }
    }

    /// About `wanted` triangles, and an estimate of their error where the shape alone would not tell it.
    fn simplify(&self, local: &Local<'_>, triangles: &[[u32; 3]], wanted: usize) -> (Vec<[u32; 3]>, f32) {
        // A normal or a colour that is off by 1 costs about as much as a move by an edge's length.
        let edge = (2.0 / triangles.len() as f32).sqrt();
        let counts = [
            (3, if self.has_uvs { 0.1 * edge } else { edge }),
            (2 * usize::from(self.has_uvs), 0.5),
            (4 * usize::from(self.has_colors), edge),
        ];
        let weights: Vec<f32> = counts.into_iter().flat_map(|(count, weight)| vec![weight; count]).collect();
        let mut estimate = 0.0;
        let simpler = meshopt::simplify_with_attributes_and_locks(
            triangles.as_flattened(),
            &adapter(&local.positions),
            &self.values,
            &weights,
            weights.len() * size_of::<f32>(),
            &local.flags,
            3 * wanted,
            f32::MAX,
            SimplifyOptions::Sparse
                | SimplifyOptions::ErrorAbsolute
                | SimplifyOptions::Permissive
                | SimplifyOptions::Prune,
            Some(&mut estimate),
        );
        (simpler.as_chunks().0.to_vec(), if self.has_uvs || self.has_colors { estimate } else { 0.0 })
    }
}

/// Numbers the vertices that some triangles use from 0, which suits a vertex cache. Gives the old numbers.
fn number_by_first_use(triangles: &mut [[u32; 3]], vertex_count: usize) -> Vec<u32> {
    let (mut numbers, mut sources) = (vec![None; vertex_count], Vec::new());
    for corner in triangles.as_flattened_mut() {
        *corner = *numbers[*corner as usize].get_or_insert_with(|| {
            sources.push(*corner);
            sources.len() as u32 - 1
        });
    }
    sources
}

#[inline]
fn centre([a, b, c]: [Vec3; 3]) -> Vec3 {
    (a + b + c) / 3.0
}
