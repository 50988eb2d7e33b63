//! What has been picked. The console's path `selection` stands for all of it.

use anyhow::{Context, Result};
use glam::Vec3;

use super::Hit;
use crate::engine::{Engine, Region, StaticRoot};
use crate::scene::text::Address;
use crate::scene::{Placed, Scene};

/// How far from a root a click may be, in pixels.
const REACH: f32 = 64.0;

/// What a click selects.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Granularity {
    #[default]
    Object,
    Patch,
    Layer,
    Graftal,
}

impl Granularity {
    pub const ALL: [(Self, &str); 4] = [
        (Self::Object, "object"),
        (Self::Patch, "patch"),
        (Self::Layer, "layer"),
        (Self::Graftal, "graftal"),
    ];
}

#[derive(Default)]
pub struct Selection {
    pub granularity: Granularity,
    pub items: Vec<Selected>,
}

#[derive(Clone, PartialEq)]
pub struct Selected {
    pub address: Address,
    pub granularity: Granularity,
    pub region: Region,
    pub copy: usize,
}

impl Selected {
    pub fn surface(scene: &Scene, hit: &Hit, granularity: Granularity) -> Self {
        let object = Address::parse("objects").join(&hit.object);
        let address = match (granularity, hit.patch) {
            (Granularity::Patch, Some(patch)) => object.join("patches").join(patch),
            (Granularity::Layer | Granularity::Graftal, _) => {
                Address::parse("styles").join(hit.style(&scene.objects[&hit.object]))
            }
            _ => object,
        };
        let patch =
            (granularity != Granularity::Object).then(|| hit.patch.map_or(0, |patch| patch as u32 + 1));
        Self { address, granularity, region: Region { object: hit.object.clone(), patch }, copy: hit.copy }
    }

    pub fn layer(scene: &Scene, hit: &Hit, layer: usize) -> Self {
        let style = Self::surface(scene, hit, Granularity::Layer);
        Self { address: style.address.join("layers").join(layer), ..style }
    }

    pub fn graftal(scene: &Scene, hit: &Hit, layer: usize, placed: usize) -> Self {
        let layer = Self::layer(scene, hit, layer);
        Self {
            address: layer.address.join("placed").join(placed),
            granularity: Granularity::Graftal,
            ..layer
        }
    }

    /// For a single graftal, where it stands in the world.
    pub fn root(&self, engine: &Engine) -> Option<Vec3> {
        let [_, style, _, layer, _, placed] = &self.address.0[..] else { return None };
        let layer = engine.scene().styles.get(style)?.layers.get(layer.parse::<usize>().ok()?)?;
        let at = layer.placed.get(placed.parse::<usize>().ok()?)?.at;
        Some(engine.transform_of(&self.region.object, self.copy)?.transform_point3(at.into()))
    }
}

impl Selection {
    /// Adds an item, or takes it out if it is there.
    pub fn toggle(&mut self, item: Selected) {
        match self.items.iter().position(|old| old.address == item.address) {
            Some(index) => drop(self.items.remove(index)),
            None => self.items.push(item),
        }
    }

    /// The surfaces to tint; single graftals get rings instead.
    pub fn regions(&self) -> Vec<Region> {
        self.items
            .iter()
            .filter(|item| item.granularity != Granularity::Graftal)
            .map(|item| item.region.clone())
            .collect()
    }
}

/// The static graftal that a click at `spot` is meant for.
pub fn root_near(engine: &Engine, hit: &Hit) -> Option<StaticRoot> {
    let root = engine.nearest_root(
        &hit.object,
        hit.style(&engine.scene().objects[&hit.object]),
        hit.position,
        hit.pixel,
    );
    root.filter(|root| root.position.distance(hit.position) < REACH * hit.pixel)
}

/// Swaps a graftal that the placement made for its like placed by hand, which has settings of its own.
/// Returns its index in the layer's `placed`.
pub fn pin(scene: &mut Scene, hit: &Hit, root: StaticRoot) -> Result<usize> {
    let layer = hit.own_style(scene)?.layers.get_mut(root.layer).context("the layer is gone")?;
    layer.erased.push(Hit { position: root.position, ..hit.clone() }.ball(0.25));
    layer.placed.push(Placed { at: hit.tidy(root.position), seed: Some(root.seed), ..Placed::default() });
    Ok(layer.placed.len() - 1)
}
