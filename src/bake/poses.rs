//! What each vertex and root of an animated mesh follows.

use anyhow::Result;
use glam::Vec3;

use super::baked_mesh::BakedMesh;
use super::memo::{Memo, Memoized};
use super::meshes::Meshes;
use super::world::Prototype;
use crate::layout::{InfluenceRanges, JointMatrix, JointWeight, MorphDelta, NONE};
use crate::mesh::Component;
use crate::tables::Table;

/// All that a scene with any skinned or morphed mesh needs to pose it.
pub struct Poses {
    pub tables: Memoized<PoseTables>,
    baked_meshes: Vec<BakedMesh>,
}

pub struct PoseTables {
    /// For each vertex that is posed.
    pub bindings: Table,
    /// 1 for each of the scene's vertices.
    pub presences: Table,
    pub joint_weights: Table,
    pub morph_deltas: Table,
    /// For each of the scene's roots, the triangle that carries it.
    pub grounds: Table,
    pub posed_count: u32,
    pub root_count: u32,
}

impl Poses {
    pub fn bake(
        memo: &mut Memo,
        baked_meshes: &[BakedMesh],
        meshes: &Memoized<Meshes>,
        prototypes: &[Prototype],
    ) -> Result<Option<Self>> {
        if !baked_meshes.iter().any(|baked_mesh| baked_mesh.geometry().components.contains(&Component::Posed))
        {
            return Ok(None);
        }
        let tables =
            memo.get((meshes, prototypes), || Ok(PoseTables::new(baked_meshes, meshes, prototypes)))?;
        Ok(Some(Self { tables, baked_meshes: baked_meshes.to_vec() }))
    }

    /// Every object's joints, and the weights of its morphs, after so many seconds.
    pub fn at(&self, seconds: f64) -> (Vec<JointMatrix>, Vec<f32>) {
        let (mut joints, mut weights) = (Vec::new(), Vec::new());
        for (playback, rig) in self
            .baked_meshes
            .iter()
            .filter_map(|baked_mesh| baked_mesh.playback.zip(baked_mesh.geometry().rig.as_ref()))
        {
            let pose = playback.pose(rig, seconds);
            joints.extend(pose.joints.iter().map(|joint| {
                let [x_axis, y_axis, z_axis, origin] = joint.to_cols_array_2d().map(Vec3::from);
                JointMatrix { x_axis, y_axis, z_axis, origin }
            }));
            weights.extend(pose.weights);
        }
        (joints, weights)
    }
}

impl PoseTables {
    fn new(baked_meshes: &[BakedMesh], meshes: &Meshes, prototypes: &[Prototype]) -> Self {
        let (mut bindings, mut joint_weights, mut morph_deltas) = (Vec::new(), Vec::new(), Vec::new());
        let (mut joints_before, mut morphs_before, mut vertex_count) = (0, 0, 0);
        for geometry in baked_meshes.iter().map(BakedMesh::geometry) {
            let first_vertex = vertex_count as u32;
            vertex_count += geometry.vertex_count();
            let Some(rig) = &geometry.rig else { continue };
            let mut is_posed = vec![false; geometry.positions.len()];
            let posed = geometry.triangles_where(|class| *geometry.component(class) == Component::Posed);
            posed
                .flat_map(|triangle| geometry.triangles[triangle as usize])
                .for_each(|it| is_posed[it as usize] = true);
            let sources =
                (0..geometry.vertex_count() as u32).map(|own| (own, geometry.vertex(own).source as usize));
            for (own, source) in sources.filter(|&(_, source)| is_posed[source]) {
                let (vertex, influences) = (first_vertex + own, &rig.influences[source]);
                let (first_joint, first_morph) = (joint_weights.len() as u32, morph_deltas.len() as u32);
                joint_weights.extend(
                    influences
                        .joints
                        .iter()
                        .map(|&(joint, share)| JointWeight { joint: joints_before + joint, share }),
                );
                morph_deltas.extend(influences.morphs.iter().map(|&(morph, [position, normal])| {
                    MorphDelta { morph: morphs_before + morph, position, normal }
                }));
                let (end_joint, end_morph) = (joint_weights.len() as u32, morph_deltas.len() as u32);
                bindings.push(InfluenceRanges { vertex, first_joint, end_joint, first_morph, end_morph });
            }
            joints_before += rig.skeleton.joints.len() as u32;
            morphs_before += rig.skeleton.rest_weights.len() as u32;
        }
        let mut grounds = Vec::new();
        for (prototype, place) in prototypes.iter().zip(&meshes.objects) {
            for (_, first, roots) in &prototype.plantings {
                grounds.extend(roots.grounds.iter().map(|triangle| place.first_triangle + triangle));
                grounds.resize(*first as usize + roots.roots.len(), NONE);
            }
        }
        Self {
            posed_count: bindings.len() as u32,
            presences: Table::new(&vec![1.0f32; vertex_count]),
            root_count: grounds.len() as u32,
            bindings: Table::new(&bindings),
            joint_weights: Table::new(&joint_weights),
            morph_deltas: Table::new(&morph_deltas),
            grounds: Table::new(&grounds),
        }
    }
}
