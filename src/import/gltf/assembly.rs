//! Puts each mesh into the model where the nodes show it: as a repeat if many do, and else as a copy for each.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DMat3, Vec3, Vec4};

use super::animation::{read_clips, read_skin};
use super::cameras::read_cameras;
use super::data::Data;
use super::document::{GltfDocument, GltfNode, item};
use super::groups::{group_names, group_parents};
use super::materials::{MaterialBinding, read_materials};
use super::omissions;
use super::primitive::{DecodedPrimitive, MeshTransform, claimed_size};
use super::tree::NodeTree;
use crate::import::builder::Builder;
use crate::import::warnings::Warnings;
use crate::layout::MAX_INSTANCES;
use crate::mesh::{Influences, Joint, Rig, Skeleton, is_similarity, rotation};

/// A mesh with fewer copies, or fewer triangles in all of them, is quicker to draw as part of what is around it.
const MIN_REPEATS: usize = 8;
const MIN_REPEATED_TRIANGLES: usize = 4096;
/// No more meshes are repeats, since each takes submeshes of its own.
const MAX_REPEATED_MESHES: usize = 256;
/// How far from the first a copy may be, in the file's units.
const MAX_OFFSET: f64 = 1e9;

pub fn assemble(data: &Data, builder: &mut Builder) -> Result<()> {
    let document = data.document;
    let tree = NodeTree::new(document)?;
    let mut users: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for &node in &tree.shown {
        if let Some(mesh) = document.nodes[node].mesh {
            users.entry(mesh).or_default().push(node);
        }
    }
    ensure!(
        !users.is_empty() || tree.in_scene.iter().all(|&node| document.nodes[node].mesh.is_none()),
        "all of its meshes are hidden by `KHR_node_visibility`"
    );
    check_size(data, &users, builder)?;
    read_cameras(document, &tree, builder);
    let groups = group_names(document, &tree);
    builder.group_parents = group_parents(document, &tree, &groups);
    omissions::of_scene(document, &tree, &mut builder.warnings);
    let primitives = users.keys().flat_map(|&mesh| &document.meshes[mesh].primitives);
    let materials = read_materials(data, &primitives.filter_map(|it| it.material).collect(), builder);
    let mut assembly = Assembly {
        data,
        is_driven: driven_nodes(document, &tree),
        repeated_meshes: 0,
        tree,
        materials,
        groups: &groups,
        skeleton: Skeleton::default(),
        influences: Vec::new(),
        morphs: BTreeMap::new(),
    };
    for (&mesh, nodes) in &users {
        assembly.add_mesh(mesh, nodes, builder).with_context(|| format!("in mesh {mesh}"))?;
    }
    let Assembly { tree, skeleton, influences, morphs, .. } = assembly;
    let clips = read_clips(data, &tree, &morphs)?;
    if !clips.is_empty() {
        let skeleton = Arc::new(Skeleton { nodes: tree.nodes, clips, ..skeleton });
        builder.rig = Some(Rig { skeleton, frame: DAffine3::IDENTITY, influences });
    }
    Ok(())
}

/// Counts meshes and their copies before anything is read.
fn check_size(data: &Data, users: &BTreeMap<usize, Vec<usize>>, builder: &mut Builder) -> Result<()> {
    let (mut total, mut copies) = (0usize, 0usize);
    for (&mesh, nodes) in users {
        for &node in nodes {
            let attribute = data.document.nodes[node].extensions.instancing.attributes.values().next();
            copies = copies.saturating_add(
                attribute
                    .map_or(Ok(1), |&accessor| data.accessor(accessor).map(|accessor| accessor.count))?,
            );
        }
        for primitive in &item(&data.document.meshes, "mesh", mesh)?.primitives {
            let [points, triangles] = claimed_size(data, primitive)?;
            builder.loose_points = builder.loose_points.saturating_add(points);
            total = total.saturating_add(triangles);
        }
    }
    ensure!(
        copies < MAX_INSTANCES as usize,
        "it places {copies} copies of meshes, and the limit is {}",
        MAX_INSTANCES - 1
    );
    builder.expect(0, total)
}

struct Assembly<'a> {
    data: &'a Data<'a>,
    tree: NodeTree,
    materials: Vec<MaterialBinding>,
    /// By node.
    groups: &'a [String],
    /// By rank in the tree: whether a clip moves it.
    is_driven: Vec<bool>,
    repeated_meshes: usize,
    skeleton: Skeleton,
    /// Per vertex, if the file has animations.
    influences: Vec<Influences>,
    /// By node, its morphs in the skeleton.
    morphs: BTreeMap<usize, Range<usize>>,
}

impl Assembly<'_> {
    fn add_mesh(&mut self, mesh: usize, nodes: &[usize], builder: &mut Builder) -> Result<()> {
        let mesh = &self.data.document.meshes[mesh];
        let mut primitives = Vec::new();
        for primitive in &mesh.primitives {
            if claimed_size(self.data, primitive)?[1] > 0 {
                primitives.push(DecodedPrimitive::read(self.data, primitive, &self.materials)?);
            }
        }
        let morph_count = mesh.primitives.iter().map(|primitive| primitive.targets.len()).max().unwrap_or(0);
        let mut copies = Vec::new();
        for &index in nodes.iter().filter(|_| !primitives.is_empty()) {
            let node = &self.data.document.nodes[index];
            let weights = node.weights.as_ref().unwrap_or(&mesh.weights);
            let first_morph = self.skeleton.rest_weights.len();
            self.data.spend(morph_count, size_of::<f32>())?;
            self.skeleton
                .rest_weights
                .extend(weights.iter().copied().chain(std::iter::repeat(0.0)).take(morph_count));
            self.morphs.insert(index, first_morph..first_morph + morph_count);
            copies.extend(instances(self.data, node)?.into_iter().map(|instance| (index, instance, weights)));
        }
        let triangles: usize = primitives.iter().map(|primitive| primitive.triangles.len()).sum();
        let add = |assembly: &mut Self,
                   (index, instance, weights): (usize, DAffine3, &Vec<f32>),
                   builder: &mut Builder| {
            let (placement, group) =
                (assembly.place(index, instance, &mut builder.warnings)?, &assembly.groups[index]);
            primitives.iter().try_for_each(|primitive| {
                assembly.add_primitive(primitive, &placement, weights, group, builder)
            })
        };

        // Copies that only turn, move and scale the first still one can share its triangles.
        let placed = |&(index, instance, _): &(usize, DAffine3, _)| {
            self.tree.placed[self.tree.rank_of[index]] * instance
        };
        let is_still = |index: usize| {
            morph_count == 0
                && self.data.document.nodes[index].skin.is_none()
                && !self.is_driven[self.tree.rank_of[index]]
        };
        let from_first = copies
            .iter()
            .find(|copy| is_still(copy.0))
            .map_or(DAffine3::NAN, |first| placed(first).inverse());
        let (alike, others): (Vec<_>, Vec<_>) = copies.iter().copied().partition(|copy| {
            let relative = placed(copy) * from_first;
            is_still(copy.0)
                && is_similarity(relative.as_affine3a().matrix3)
                && relative.translation.length() < MAX_OFFSET
        });
        if alike.len() >= MIN_REPEATS
            && alike.len() * triangles >= MIN_REPEATED_TRIANGLES
            && self.repeated_meshes < MAX_REPEATED_MESHES
        {
            let transforms =
                alike.iter().map(|copy| (placed(copy) * from_first, self.groups[copy.0].clone())).collect();
            builder.repeat(transforms, |builder| add(self, alike[0], builder))?;
            self.repeated_meshes += 1;
            copies = others;
        }
        builder.expect(0, triangles.saturating_mul(copies.len()))?;
        copies.into_iter().try_for_each(|copy| add(self, copy, builder))
    }

    /// Adds the joints for one copy of a node's mesh.
    fn place(&mut self, index: usize, instance: DAffine3, warnings: &mut Warnings) -> Result<MeshTransform> {
        let skin = self.data.document.nodes[index]
            .skin
            .map(|skin| read_skin(self.data, &self.tree, skin))
            .transpose()?;
        let skin = skin.unwrap_or_default();
        // A skinned mesh ignores its own node; at rest it stands where its topmost joint holds it.
        let own = Joint { node: self.tree.rank_of[index], from_rest: instance };
        let root = skin.iter().copied().min_by_key(|joint| joint.node).unwrap_or(own);
        let mut placement = MeshTransform::new(self.tree.placed[root.node] * root.from_rest);
        let animated = !self.data.document.animations.is_empty();
        if animated {
            // A node that is hidden by a scale of zero until a clip shows it must keep its shape.
            if !placement.transform.inverse().is_finite() {
                placement = MeshTransform::new(DAffine3::from_translation(placement.transform.translation));
            }
            let undo = placement.transform.inverse();
            let joints = &mut self.skeleton.joints;
            placement.joint = joints.len() as u32;
            joints.extend(
                [root]
                    .iter()
                    .chain(&skin)
                    .map(|joint| Joint { node: joint.node, from_rest: joint.from_rest * undo }),
            );
            placement.skin = (placement.joint + 1..joints.len() as u32).collect();
            placement.morphs = self.morphs[&index].clone();
        } else if skin
            .iter()
            .any(|joint| is_posed(self.tree.placed[joint.node] * joint.from_rest, &placement))
        {
            warnings.omit("the pose of a skin with no animation");
        }
        Ok(placement)
    }

    fn add_primitive(
        &mut self,
        primitive: &DecodedPrimitive,
        placement: &MeshTransform,
        weights: &[f32],
        group: &str,
        builder: &mut Builder,
    ) -> Result<()> {
        let first = builder.vertex_count() as u32;
        for &row in &primitive.used {
            builder.vertex(primitive.vertex(row, placement, weights))?;
            if !self.data.document.animations.is_empty() {
                let influences = primitive.influences(row, placement)?;
                self.data.spend(influences.morphs.len(), size_of::<(u32, [Vec3; 2])>())?;
                self.influences.push(influences);
            }
        }
        let part = builder.part(group, &primitive.material.name)?;
        let mirrored = placement.transform.matrix3.determinant() < 0.0;
        for &[a, b, c] in &primitive.triangles {
            builder
                .polygon(&if mirrored { [a, c, b] } else { [a, b, c] }.map(|corner| first + corner), part)?;
        }
        Ok(())
    }
}

fn driven_nodes(document: &GltfDocument, tree: &NodeTree) -> Vec<bool> {
    let mut is_driven = vec![false; tree.nodes.len()];
    let targets =
        document.animations.iter().flat_map(|clip| &clip.channels).filter_map(|channel| channel.target.node);
    targets.filter_map(|node| tree.rank_of.get(node)).for_each(|&rank| is_driven[rank] = true);
    for (rank, node) in tree.nodes.iter().enumerate() {
        is_driven[rank] |= node.parent.is_some_and(|parent| is_driven[parent]);
    }
    is_driven
}

/// Whether a joint is turned away from the pose that its mesh was bound in.
fn is_posed(joint: DAffine3, mesh: &MeshTransform) -> bool {
    const TOLERANCE: f64 = 0.02;
    !(mesh.transform.matrix3.inverse() * joint.matrix3).abs_diff_eq(DMat3::IDENTITY, TOLERANCE)
}

/// The copies of `EXT_mesh_gpu_instancing`, relative to their node; without it, the one.
fn instances(data: &Data, node: &GltfNode) -> Result<Vec<DAffine3>> {
    let attributes = &node.extensions.instancing.attributes;
    let Some(&any) = attributes.values().next() else { return Ok(vec![DAffine3::IDENTITY]) };
    let count = data.table(any)?.rows();
    data.spend(count, size_of::<DAffine3>())?;
    let column = |name: &str, default: Vec4| {
        let table = attributes.get(name).map(|&accessor| data.table(accessor)).transpose()?;
        ensure!(table.as_ref().is_none_or(|table| table.rows() >= count), "some instance lacks its `{name}`");
        Ok(move |row: usize| table.as_ref().map_or(default, |table| table.row(row).into()).as_dvec4())
    };
    let (translation, turn, scale) =
        (column("TRANSLATION", Vec4::ZERO)?, column("ROTATION", Vec4::W)?, column("SCALE", Vec4::ONE)?);
    let transform = |row| {
        DAffine3::from_scale_rotation_translation(
            scale(row).truncate(),
            rotation(turn(row)),
            translation(row).truncate(),
        )
    };
    Ok((0..count).map(transform).collect())
}
