//! What has been picked. The console's path `selection` stands for all of it.

use anyhow::{Context, Result};
use glam::Vec3;

use super::Spot;
use crate::engine::{Engine, Region, StaticRoot};
use crate::scene::text::Address;
use crate::scene::{Placed, Scene};

/// How far from a root a click may be, in pixels.
const REACH: f32 = 64.0;

/// What a click selects.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Grain {
    #[default]
    Object,
    Patch,
    Layer,
    Graftal,
}

impl Grain {
    pub const ALL: [(Self, &str); 4] = [
        (Self::Object, "object"),
        (Self::Patch, "patch"),
        (Self::Layer, "layer"),
        (Self::Graftal, "graftal"),
    ];
}

#[derive(Default)]
pub struct Selection {
    pub grain: Grain,
    pub items: Vec<Selected>,
}

#[derive(Clone, PartialEq)]
pub struct Selected {
    pub address: Address,
    pub grain: Grain,
    pub region: Region,
    pub copy: usize,
}

impl Selected {
    pub fn surface(scene: &Scene, spot: &Spot, grain: Grain) -> Self {
        let object = Address::parse("objects").join(&spot.object);
        let address = match (grain, spot.patch) {
            (Grain::Patch, Some(patch)) => object.join("patches").join(patch),
            (Grain::Layer | Grain::Graftal, _) => {
                Address::parse("styles").join(spot.style(&scene.objects[&spot.object]))
            }
            _ => object,
        };
        let patch = (grain != Grain::Object).then(|| spot.patch.map_or(0, |patch| patch as u32 + 1));
        Self { address, grain, region: Region { object: spot.object.clone(), patch }, copy: spot.copy }
    }

    pub fn layer(scene: &Scene, spot: &Spot, layer: usize) -> Self {
        let style = Self::surface(scene, spot, Grain::Layer);
        Self { address: style.address.join("layers").join(layer), ..style }
    }

    pub fn graftal(scene: &Scene, spot: &Spot, layer: usize, placed: usize) -> Self {
        let layer = Self::layer(scene, spot, layer);
        Self { address: layer.address.join("placed").join(placed), grain: Grain::Graftal, ..layer }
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
            .filter(|item| item.grain != Grain::Graftal)
            .map(|item| item.region.clone())
            .collect()
    }
}

/// The static graftal that a click at `spot` is meant for.
pub fn root_near(engine: &Engine, spot: &Spot) -> Option<StaticRoot> {
    let root = engine.nearest_root(
        &spot.object,
        spot.style(&engine.scene().objects[&spot.object]),
        spot.position,
        spot.pixel,
    );
    root.filter(|root| root.position.distance(spot.position) < REACH * spot.pixel)
}

/// Swaps a graftal that the placement made for its like placed by hand, which has settings of its own.
/// Returns its index in the layer's `placed`.
pub fn pin(scene: &mut Scene, spot: &Spot, root: StaticRoot) -> Result<usize> {
    let layer = spot.own_style(scene)?.layers.get_mut(root.layer).context("the layer is gone")?;
    layer.erased.push(Spot { position: root.position, ..spot.clone() }.ball(0.25));
    layer.placed.push(Placed { at: spot.tidy(root.position), seed: Some(root.seed), ..Placed::default() });
    Ok(layer.placed.len() - 1)
}
