//! What the frame and the engine ask of a baked scene.

use super::{Baked, BakedObject, Batch, ground, instances};
use crate::layout::{self, Instance};
use crate::scene::Shading;

impl Baked {
    /// Those that the scene names, which an implied ground is not.
    pub fn own_objects(&self) -> impl Iterator<Item = &BakedObject> {
        self.objects.iter().filter(|object| object.name != ground::IMPLIED)
    }

    /// The height of the highest terrain or ground at a place.
    pub fn ground_height(&self, x: f32, z: f32) -> Option<f32> {
        self.floors.iter().map(|floor| floor.height(x, z)).reduce(f32::max)
    }

    /// The same of terrains alone.
    pub fn terrain_height(&self, x: f32, z: f32) -> Option<f32> {
        self.floors
            .iter()
            .filter(|floor| floor.terrain.is_some())
            .map(|floor| floor.height(x, z))
            .reduce(f32::max)
    }

    pub fn shows_only_shadows(&self, batch: &Batch) -> bool {
        self.styles.styles[batch.style as usize].shading == layout::SHADING_SHADOWS_ONLY
    }

    /// Whether any stroke looks for the edges around it.
    pub fn needs_room(&self) -> bool {
        self.styles.layers.iter().any(|layer| layer.needs_room != 0)
    }

    /// Whether any patch has this flag.
    pub fn has_submesh(&self, flag: u32) -> bool {
        self.batches.batches.iter().any(|batch| batch.has(flag))
    }

    /// Whether any surface has edges that no ink covers, and that would show stairs.
    pub fn has_bare_edges(&self) -> bool {
        // The sky's style has no surfaces.
        self.submeshes.iter().any(|it| self.styles.antialiased[it.style as usize])
            || self.has_submesh(layout::SUBMESH_CUTOUT)
    }

    pub fn has_shading(&self, shading: Shading) -> bool {
        self.styles.styles.iter().any(|style| style.shading == shading as u32)
    }

    /// Whether all surfaces are hatched on paper of their style's one colour, which hatching can then paint too.
    pub fn is_bare_hatching(&self) -> bool {
        let is_bare = |patch: &layout::Submesh| {
            let style = &self.styles.styles[patch.style as usize];
            style.shading == layout::SHADING_HATCH && (patch.color == 0 || style.material == 0.0)
        };
        let is_tinted = self.batches.batches.iter().any(|batch| batch.is_tinted);
        !self.submeshes.is_empty() && !is_tinted && self.submeshes.iter().all(is_bare)
    }

    pub fn dynamic_layers(&self) -> impl Iterator<Item = &layout::Layer> {
        self.styles
            .layers
            .iter()
            .zip(&self.styles.notes)
            .filter(|(_, notes)| notes.is_dynamic)
            .map(|(layer, _)| layer)
    }

    pub fn has_static_layers(&self) -> bool {
        self.graftals > 0.0
    }

    pub fn has_lines(&self) -> bool {
        self.has_pen(|_| true)
    }

    pub fn has_pen(&self, test: impl Fn(&layout::Pen) -> bool) -> bool {
        self.styles.styles.iter().any(|style| style.pen.width > 0.0 && test(&style.pen))
    }

    /// Whether a pen draws intersections that no mesh knows of: those between instances, or of posed faces.
    pub fn has_contacts(&self) -> bool {
        self.has_pen(|pen| pen.borders & 1 << (layout::EDGE_INTERSECTION - layout::EDGE_OPEN) != 0)
            // The first instance is the world itself.
            && (self.world.instances.len() > 2 || self.poses.is_some())
    }

    /// The tufts that lie one inside another, at most.
    pub fn generations(&self) -> u32 {
        self.styles.notes.iter().map(|notes| notes.generations).max().unwrap_or(0)
    }

    /// Whether anything moves by itself.
    pub fn is_animated(&self) -> bool {
        self.moves_graftals || self.moves_meshes()
    }

    pub fn moves_meshes(&self) -> bool {
        self.objects
            .iter()
            .any(|object| object.spin != 0.0 || object.baked_mesh.playback.is_some_and(|it| it.speed != 0.0))
    }

    /// Whether [`Self::instances_at`] ever differs from the table of instances.
    pub fn moves_instances(&self) -> bool {
        !self.rigid_parts.is_empty() || self.objects.iter().any(|object| object.spin != 0.0)
    }

    /// The instances as they stand after so many seconds.
    pub fn instances_at(&self, seconds: f64) -> Vec<Instance> {
        let mut instances = self.world.instances.clone();
        for object in self.objects.iter().filter(|object| object.spin != 0.0) {
            for instance in &mut instances[object.instances.clone()] {
                *instance = instances::spun(*instance, f64::from(object.spin) * seconds);
            }
        }
        for parts in self.rigid_parts.chunk_by(|a, b| a.object == b.object) {
            let BakedObject { baked_mesh, instances: copies, .. } = &self.objects[parts[0].object];
            let (playback, rig) =
                baked_mesh.playback.zip(baked_mesh.geometry().rig.as_ref()).expect("a rig moves its parts");
            let (whole, pose) = (instances[copies.start], playback.pose(rig, seconds));
            parts.iter().for_each(|part| {
                instances[part.instance] = instances::within(&whole, &pose.joints[part.joint as usize])
            });
        }
        instances
    }

    /// A layer's name in dumps: its style's, and its number there.
    pub fn layer_name(&self, layer: u32) -> String {
        let notes = &self.styles.notes[layer as usize];
        format!("{}.{}", self.styles.names[notes.style], notes.number)
    }
}
