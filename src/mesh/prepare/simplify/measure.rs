//! How far a level strays from the mesh that it stands for.

use glam::Vec3;

use super::{Local, Simplified, centre};
use crate::mesh::corners;
use crate::mesh::prepare::deviation::BoxTree;

impl Local<'_> {
    /// Arranges a level, and measures each shell's error both ways: from its first vertices to the level, and
    /// from the corners and centres of its triangles in the level to the first mesh.
    pub(super) fn measure(
        &self,
        triangles: &[[u32; 3]],
        full: &BoxTree,
        at_least: f32,
    ) -> (Simplified, Vec<f32>) {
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
                let parting = rig.parting(self.vertices[from], self.vertices[to]);
                let shell = &mut away[self.shells[from] as usize];
                *shell = shell.max(parting * self.positions[from].distance(self.positions[to]));
            }
        }
        (level, away)
    }
}
