//! The one hierarchy over everything: groups of instances at the top, and under each instance the trees
//! of its object's pieces, edges and roots, which all of that object's instances share.

use anyhow::{Result, ensure};
use glam::Vec3;

use super::baked_mesh::BakedMesh;
use super::clusters::ANY_DIRECTION;
use super::hierarchy::{self, Tree};
use super::instances::to_world;
use super::memo::Memoized;
use super::meshes::Meshes;
use super::packing;
use super::roots::Roots;
use crate::layout::{
    Instance, MAX_INSTANCES, NODE_CLUSTER, NODE_COPY, NODE_GROUP, NODE_INSTANCE, NODE_TRIANGLES, Node,
};
use crate::mesh::{Component, Geometry};
use crate::tables::Table;

/// What the hierarchy needs of one body of an object: the faces that one set of instances draws.
#[derive(Clone, Debug)]
pub struct Prototype {
    pub object: usize,
    /// As `Geometry::body_of`.
    pub body: u16,
    pub instances: Memoized<Vec<Instance>>,
    /// All of the object's, each with its number among the scene's plantings, and the place of its first root in their table.
    pub plantings: Vec<(u32, u32, Memoized<Roots>)>,
    /// How far its graftals may stand out: in the object's space, and besides that in pixels.
    pub overhang: [f32; 2],
    /// Degrees a second.
    pub spin: f32,
    /// Its place among the crowds, if its copies can give way to stand-ins.
    pub crowd: Option<u32>,
    pub casts_shadow: bool,
    /// If its mesh is animated, the sphere that it stays in.
    pub reach: Option<(Vec3, f32)>,
}

pub struct World {
    /// With the world itself first.
    pub instances: Vec<Instance>,
    /// For each prototype, its first instance.
    pub first_instances: Vec<usize>,
    pub instance_table: Table,
    pub nodes: Table,
    /// The top node, unless the scene is empty.
    pub top: Option<u32>,
    pub depth: u32,
    pub bounds: [Vec3; 2],
    /// The sphere around all that casts a shadow, if anything does.
    pub casters: Option<(Vec3, f32)>,
}

impl World {
    pub fn bake(meshes: &Meshes, baked_meshes: &[BakedMesh], prototypes: &[Prototype]) -> Result<Self> {
        let (mut nodes, mut first_instances, mut casters) = (Vec::new(), Vec::new(), Vec::new());
        let mut instances =
            vec![Instance { scale: 1.0, rotation: [0.0, 0.0, 0.0, 1.0], ..Instance::default() }];
        let (mut leaves, mut depth_below, mut crowd_depth, mut bounds) =
            (Vec::new(), 0, 0, [Vec3::MAX, Vec3::MIN]);
        let count: usize = prototypes.iter().map(|prototype| prototype.instances.len()).sum();
        ensure!(
            count < MAX_INSTANCES as usize,
            "the scene has {count} copies of objects; the most is {MAX_INSTANCES}"
        );
        for prototype in prototypes {
            let (children, depth) =
                shared_nodes(&mut nodes, prototype, meshes, baked_meshes[prototype.object].geometry());
            depth_below = depth_below.max(depth);
            let first = instances.len() as u32;
            first_instances.push(instances.len());
            let crowd = prototype.crowd.map_or(0, |crowd| crowd + 1);
            instances.extend(prototype.instances.iter().map(|instance| Instance { crowd, ..*instance }));
            if children.is_empty() || prototype.instances.is_empty() {
                continue;
            }
            let (mut center, mut radius) =
                hierarchy::enclose(|| children.iter().map(|child| (child.center, child.radius)));
            // A rigid part may get anywhere that the whole can.
            (center, radius) = prototype.reach.filter(|_| prototype.body != 0).unwrap_or((center, radius));
            if prototype.spin != 0.0 {
                (center, radius) = (center * Vec3::Y, radius + center.with_y(0.0).length());
            }
            let children = packing::append(&mut nodes, children);
            let copies = prototype.instances.iter().zip(first..).map(|(instance, owner)| Node {
                center: to_world(instance, center),
                radius: (radius + prototype.overhang[0]) * instance.scale,
                kind: NODE_INSTANCE,
                owner,
                first_child: children.first,
                child_count: children.count,
                spread: prototype.overhang[1],
                ..Node::default()
            });
            bounds = hierarchy::bounds(
                copies
                    .clone()
                    .map(|copy| (copy.center, copy.radius))
                    .chain(bounds.into_iter().filter(|_| !leaves.is_empty()).map(|corner| (corner, 0.0))),
            );
            if prototype.casts_shadow {
                casters.push(hierarchy::enclose(|| copies.clone().map(|copy| (copy.center, copy.radius))));
            }
            let Some(crowd) = prototype.crowd else {
                leaves.extend(copies);
                continue;
            };
            let in_crowd = |(copy, instance): (Node, &Instance)| {
                let spread = if instance.spacing > 0.0 { instance.spacing } else { f32::MAX };
                Node { kind: NODE_COPY, first: crowd, spread, ..copy }
            };
            let tree = Tree::of_copies(&Vec::from_iter(copies.zip(prototype.instances.iter()).map(in_crowd)));
            crowd_depth = crowd_depth.max(tree.depth);
            let top = tree.append_to(&mut nodes, |_| {});
            // The crowd hangs under an instance of the world itself.
            let first_child = packing::append(&mut nodes, [top]).first;
            leaves.push(Node {
                kind: NODE_INSTANCE,
                owner: 0,
                first_child,
                child_count: 1,
                spread: prototype.overhang[1],
                ..top
            });
        }
        let tree = Tree::gather_nearby(
            Node { kind: NODE_GROUP, ..Node::default() },
            leaves.into_iter().map(Tree::leaf).collect(),
        );
        let top = tree.as_ref().map(|tree| tree.append_to(&mut nodes, |_| {}));
        Ok(Self {
            instance_table: Table::new(&instances),
            instances,
            first_instances,
            top: top.map(|top| packing::append(&mut nodes, [top]).first),
            nodes: Table::new(&nodes),
            depth: tree.map_or(0, |tree| tree.depth + crowd_depth + depth_below),
            bounds,
            casters: (!casters.is_empty()).then(|| hierarchy::enclose(|| casters.iter().copied())),
        })
    }
}

/// Adds the nodes that a prototype's instances share. Gives the topmost, which it has not added, and their depth.
fn shared_nodes(
    nodes: &mut Vec<Node>,
    prototype: &Prototype,
    meshes: &Meshes,
    geometry: &Geometry,
) -> (Vec<Node>, u32) {
    let of_mesh = meshes.objects[prototype.object].trees.iter().map(|it| (it.class, &it.tree, None));
    let of_roots = prototype.plantings.iter().filter_map(|(owner, first, roots)| {
        Some((roots.class, roots.tree.as_ref()?, Some((*owner, *first))))
    });
    let (mut tops, mut depth) = (Vec::new(), 0);
    for (class, tree, planting) in
        of_mesh.chain(of_roots).filter(|(class, ..)| geometry.body_of(*class) == prototype.body)
    {
        let reach = prototype.reach.filter(|_| *geometry.component(class) == Component::Posed);
        depth = depth.max(tree.depth);
        tops.push(tree.append_to(nodes, |node| {
            if let Some((owner, first_root)) = planting {
                (node.owner, node.first) = (owner, node.first + first_root);
            }
            reach.into_iter().for_each(|reach| loosen(node, reach));
        }));
    }
    (tops, depth)
}

/// Any part of a posed mesh may be anywhere within its reach, and face any way.
fn loosen(node: &mut Node, reach: (Vec3, f32)) {
    (node.center, node.radius) = reach;
    if [NODE_CLUSTER, NODE_TRIANGLES].contains(&node.kind) {
        node.spread = ANY_DIRECTION;
    }
}
