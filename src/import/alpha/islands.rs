//! The connected components of a part's polygons: its UV islands.

use crate::mesh::Mesh;

/// Which of a part's polygons touch.
pub struct Adjacency {
    /// Each polygon's corners as `(vertex, polygon)`, sorted. Equal vertices have one number.
    corners: Vec<(u32, u32)>,
    polygon_count: usize,
}

impl Adjacency {
    /// Polygons touch at corners with the same position and texture coordinates, whatever their normals.
    pub fn new(mesh: &Mesh, polygons: &[&[u32]]) -> Self {
        let (mut keys, mut owners) = (Vec::new(), Vec::new());
        for (triangles, polygon) in polygons.iter().zip(0..) {
            for vertex in triangles.iter().flat_map(|&triangle| mesh.triangles[triangle as usize]) {
                let position = mesh.positions[vertex as usize];
                let uv = mesh.uvs.get(vertex as usize).copied().unwrap_or_default();
                // Adding zero turns -0 into 0.
                keys.push([position.x, position.y, position.z, uv.x, uv.y].map(|it| (it + 0.0).to_bits()));
                owners.push(polygon);
            }
        }
        let (_, vertices) = meshopt::generate_vertex_remap(&keys, None);
        let mut corners: Vec<_> = vertices.into_iter().zip(owners).collect();
        corners.sort_unstable();
        Self { corners, polygon_count: polygons.len() }
    }

    /// Per polygon, the lowest polygon that it is joined to through `included` ones. By union-find.
    pub fn components(&self, included: impl Fn(usize) -> bool) -> Vec<usize> {
        fn root(parents: &mut [usize], mut item: usize) -> usize {
            while parents[item] != item {
                parents[item] = parents[parents[item]];
                item = parents[item];
            }
            item
        }
        let mut parents: Vec<_> = (0..self.polygon_count).collect();
        for fan in self.corners.chunk_by(|a, b| a.0 == b.0) {
            let mut polygons = fan.iter().map(|corner| corner.1 as usize).filter(|&it| included(it));
            let Some(first) = polygons.next() else { continue };
            for other in polygons {
                let (a, b) = (root(&mut parents, first), root(&mut parents, other));
                parents[a.max(b)] = a.min(b);
            }
        }
        (0..self.polygon_count).map(|polygon| root(&mut parents, polygon)).collect()
    }
}
