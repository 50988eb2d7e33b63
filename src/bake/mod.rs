//! From a scene to the flat tables that shaders read. Every slow stage is remembered by its inputs, so an
//! edit rebakes only what depends on it. Knows nothing of Vulkan.

mod baked_mesh;
mod bare;
mod batches;
mod clearance;
mod clusters;
mod crowds;
mod curves;
mod edges;
mod graftals;
mod ground;
mod hatching;
mod hierarchy;
mod images;
mod impostors;
mod instances;
mod materials;
mod memo;
mod meshes;
mod mipmaps;
mod packing;
mod plantings;
mod playback;
mod poses;
mod queries;
mod root_sampler;
mod roots;
mod styles;
mod submeshes;
mod world;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result};

pub use self::{
    baked_mesh::BakedMesh, batches::Batch, instances::corners_in_world, instances::to_object,
    instances::to_world, memo::Memo,
};
use self::{
    graftals::GraftalBaker, images::Images, memo::Memoized, meshes::Meshes, styles::StyleTables, world::World,
};
use crate::cache::fingerprint;
use crate::layout;
use crate::mesh::Component;
use crate::scene::{GrowsOn, Placement, Scene, Shape};
use crate::tables::{Table, Texture};

/// A smaller scene has too little to hide to pay for a depth pyramid. The second is for one of a single material with
/// levels of detail, which is most likely a smooth shell of few triangles on screen.
const MIN_OCCLUDED_TRIANGLES: [usize; 2] = [30_000, 100_000];

pub struct Baked {
    /// In the order of the scene's objects.
    pub objects: Vec<BakedObject>,
    pub meshes: Memoized<Meshes>,
    pub world: Memoized<World>,
    pub crowds: crowds::Crowds,
    pub styles: StyleTables,
    pub submeshes: Vec<layout::Submesh>,
    pub batches: batches::Batches,
    /// Object by object.
    rigid_parts: Vec<RigidPart>,
    /// If any mesh is skinned or morphed.
    pub poses: Option<poses::Poses>,
    pub hatches: hatching::Hatches,
    /// By the names that shaders know them by.
    pub tables: Vec<(&'static str, Table)>,
    /// Whether any that would be a uniform buffer is too long for one.
    pub has_large_tables: bool,
    pub culls_occluded: bool,
    pub images: Arc<Texture>,
    /// The macros that switch on, in shaders, what only some scenes need.
    pub features: Vec<&'static str>,
    /// What the scene asks for and does not get.
    pub warnings: Vec<String>,
    /// The static graftals that the scene holds at full detail.
    pub graftals: f64,
    /// Differs between two bakes if the anchors, layers or instances that graftals remember do.
    pub lineage: u64,
    /// Differs between any two bakes, unless only the camera moved.
    pub serial: u64,
    pub has_shadows: bool,
    pub has_casting_graftals: bool,
    pub crevices: f32,
    pub sky: Vec<layout::SkyGraftal>,
    floors: Vec<ground::Floor>,
    /// Whether the wind or a ramp changes graftals as time passes.
    moves_graftals: bool,
}

pub struct BakedObject {
    pub name: String,
    pub baked_mesh: BakedMesh,
    /// In `World::instances`.
    pub instances: std::ops::Range<usize>,
    pub spin: f32,
    pub is_ground: bool,
    /// Its static graftals, with their layer's number in the scene.
    pub roots: Vec<(u32, Memoized<roots::Roots>)>,
}

/// An instance that a joint of its object moves.
struct RigidPart {
    object: usize,
    instance: usize,
    joint: u32,
}

/// Bakes a scene that is complete and checked.
pub fn bake(scene: &Scene, memo: &mut Memo) -> Result<Baked> {
    static BAKES: AtomicU64 = AtomicU64::new(0);
    let scene = &*ground::with_grounds(scene, memo)?;
    let baked_meshes = bake_meshes(scene, memo)?;
    let shapes: Vec<_> = baked_meshes.iter().map(|baked_mesh| &baked_mesh.prepared).collect();
    let meshes = memo.get(&shapes, || Meshes::bake(&baked_meshes))?;

    let mut images = Images::default();
    let mut baker = GraftalBaker { scene, memo, images: &mut images, tables: Default::default() };
    let mut styles = StyleTables::default();
    let sky = styles.sky(&mut baker)?;
    let (mut submeshes, textures) = submeshes::bake(&mut baker, &mut styles, &meshes, &baked_meshes)?;
    let graftals = baker.tables;

    let mut plantings = plantings::bake(memo, scene, &baked_meshes, &styles)?;
    let crowds = crowds::Crowds::bake(memo, scene, &baked_meshes, &styles, &mut plantings.prototypes)?;
    let world = memo.get((&meshes, &plantings.prototypes), || {
        World::bake(&meshes, &baked_meshes, &plantings.prototypes)
    })?;
    let mut next_instance = 1;
    let objects = scene.objects.iter().zip(baked_meshes.iter().cloned()).zip(&plantings.prototypes).map(
        |(((name, object), baked_mesh), prototype)| {
            let instances = next_instance..next_instance + prototype.instances.len();
            next_instance = instances.end;
            let layer = |planting: u32| plantings.table[planting as usize].layer;
            let is_seen = |planting: u32| plantings.table[planting as usize].views & layout::IN_PICTURE != 0;
            let roots = prototype
                .plantings
                .iter()
                .filter(|(it, ..)| is_seen(*it))
                .map(|(it, _, roots)| (layer(*it), roots.clone()))
                .collect();
            BakedObject {
                name: name.clone(),
                baked_mesh,
                instances,
                roots,
                spin: object.spin,
                is_ground: object.shape == Shape::Ground,
            }
        },
    );
    let objects: Vec<BakedObject> = objects.collect();
    let bare = bare::bake(scene, &objects, &mut styles);
    let rigid_part = |(prototype, &instance): (&world::Prototype, &usize)| match baked_meshes
        [prototype.object]
        .geometry()
        .components[usize::from(prototype.body)]
    {
        Component::Rigid(joint) if !prototype.instances.is_empty() => {
            Some(RigidPart { object: prototype.object, instance, joint })
        }
        _ => None,
    };
    let rigid_parts =
        plantings.prototypes.iter().zip(&world.first_instances).filter_map(rigid_part).collect();
    let batches = batches::Batches::bake(&mut submeshes, &textures, &meshes, &plantings.prototypes);

    let is_painted = !images.is_empty()
        || baked_meshes
            .iter()
            .any(|baked_mesh| !baked_mesh.paint.is_empty() || !baked_mesh.geometry().colors.is_empty());
    let paints = memo.get(("paints", &baked_meshes), || Ok(meshes::paints(&baked_meshes)))?;
    let mut small = SmallTables::default();
    let mut tables = vec![
        ("vertices", meshes.vertices.clone()),
        ("paints", Table::clone(&paints)),
        ("triangles", meshes.triangles.clone()),
        ("links", meshes.links.clone()),
        ("edges", meshes.edges.clone()),
        ("draws", meshes.draws.clone()),
        ("nodes", world.nodes.clone()),
        ("submeshes", small.table(&submeshes, layout::SOME_ROWS)),
        ("styles", Table::padded(&styles.styles, layout::MAX_STYLES)),
        ("layers", small.table(&styles.layers, layout::FEW_ROWS)),
        ("shadow_layers", small.table(&styles.layers_for_shadow(), layout::FEW_ROWS)),
        ("choices", small.table(&styles.choices, layout::MANY_ROWS)),
        ("plantings", small.table(&plantings.table, layout::SOME_ROWS)),
        ("crowds", small.table(&crowds.table, layout::FEW_ROWS)),
        ("impostor_cells", Table::new(&crowds.cells)),
        ("roots", plantings.roots.clone()),
        ("bare", Table::new(&bare)),
        ("overrides", Table::new(&plantings.overrides)),
        ("graftals", small.table(&graftals.graftals, layout::SOME_ROWS)),
        ("primitives", small.table(&graftals.primitives, layout::SOME_ROWS)),
        ("knots", Table::new(&graftals.knots)),
        ("tessellations", small.table(&graftals.tessellations, layout::MANY_ROWS)),
        ("ramps", small.table(&graftals.ramps, layout::SOME_ROWS)),
        ("levels", small.table(&graftals.levels, layout::SOME_ROWS)),
        ("members", small.table(&graftals.members, layout::SOME_ROWS)),
    ];
    if styles.styles.iter().any(|style| style.pen.suggestive > 0.0) {
        let curvatures = memo.get(("curvatures", &shapes), || Ok(meshes::curvatures(&baked_meshes)))?;
        tables.push(("curvatures", Table::clone(&curvatures)));
    }
    let poses = poses::Poses::bake(memo, &baked_meshes, &meshes, &plantings.prototypes)?;
    let is_windy = scene.wind.strength > 0.0 && styles.layers.iter().any(|layer| layer.yielding > 0.0);
    let features = [
        ("BENDING", is_windy || styles.layers.iter().any(|layer| layer.droop > 0.0)),
        ("PAINTED", is_painted),
        ("IMAGES", !images.is_empty()),
        ("CUTOUTS", submeshes.iter().any(|patch| patch.flags & layout::SUBMESH_CUTOUT != 0)),
        ("BARE", !bare.is_empty()),
        ("POSED", poses.is_some()),
        ("BRUTE_FORCE", scene.lab.brute_force),
        ("FEW_LIGHTS", scene.lights.len() > 1),
        ("MANY_LIGHTS", scene.lights.len() > 3),
        ("TUFTS", !graftals.levels.is_empty()),
        ("RAMPED_TUFTS", graftals.graftals.iter().any(|graftal| graftal.ramped != 0)),
        (
            "BY_HAND",
            scene.styles.values().flat_map(|style| &style.layers).any(|layer| !layer.placed.is_empty()),
        ),
        ("CORNERS", graftals.primitives.iter().any(|primitive| primitive.path != layout::PATH_CURVE)),
        ("MORPHS", graftals.has_morphs),
        ("BRUSHES", graftals.has_brushes || styles.styles.iter().any(|style| style.pen.grain > 0.0)),
    ];

    let triangles: usize =
        objects.iter().map(|it| it.baked_mesh.prepared.source_triangles * it.instances.len()).sum();
    let is_one_shell = matches!(submeshes[..], [only] if styles.styles[only.style as usize].tolerance > 0.0);
    let culls_occluded =
        scene.lab.occlusion.unwrap_or(triangles >= MIN_OCCLUDED_TRIANGLES[usize::from(is_one_shell)])
            && !scene.lab.brute_force
            && submeshes.iter().any(|it| it.flags & layout::SUBMESH_YARDSTICK == 0);
    let copies: Vec<_> = objects.iter().map(|object| &object.instances).collect();
    let layers: Vec<_> =
        styles.notes.iter().map(|notes| (&styles.names[notes.style], notes.is_dynamic)).collect();
    let baked = Baked {
        lineage: fingerprint((&meshes, copies, layers, &submeshes, scene.seed)),
        hatches: hatching::bake(memo, scene, &styles.names, &submeshes, &meshes, &baked_meshes)?,
        serial: BAKES.fetch_add(1, Ordering::Relaxed),
        has_shadows: scene.has_shadows(),
        has_casting_graftals: plantings
            .table
            .iter()
            .any(|planting| planting.views & layout::IN_SHADOW_MAP != 0),
        crevices: scene.crevices,
        sky,
        floors: ground::Floor::all_of(scene),
        moves_graftals: (is_windy && scene.wind.frequency > 0.0)
            || graftals.ramps.iter().any(|ramp| ramp.by == layout::BY_TIME),
        poses,
        images: images.texture(memo)?,
        features: features.into_iter().filter(|(_, needed)| *needed).map(|(name, _)| name).collect(),
        warnings: [warnings(scene, &baked_meshes), crowds.warnings.clone()].concat(),
        crowds,
        graftals: plantings.graftals,
        objects,
        rigid_parts,
        meshes,
        world,
        styles,
        submeshes,
        batches,
        tables,
        culls_occluded,
        has_large_tables: small.overflowed,
    };
    memo.sweep();
    Ok(baked)
}

/// In the order of the scene's objects.
fn bake_meshes(scene: &Scene, memo: &mut Memo) -> Result<Vec<BakedMesh>> {
    let bake = |(name, object): (&String, _)| {
        BakedMesh::bake(memo, scene, name, object).with_context(|| format!("in `objects.{name}`"))
    };
    scene.objects.iter().map(bake).collect()
}

fn warnings(scene: &Scene, baked_meshes: &[BakedMesh]) -> Vec<String> {
    let mut warnings: Vec<String> =
        baked_meshes.iter().flat_map(|baked_mesh| baked_mesh.source.warnings.clone()).collect();
    for ((name, object), baked_mesh) in scene.objects.iter().zip(baked_meshes) {
        let geometry = baked_mesh.geometry();
        let is_bare = geometry.pieces.iter().all(|piece| !submeshes::grows_graftals(geometry, piece.class));
        if geometry.lacks_intersections
            && scene.styles[&object.style].outline.is_some_and(|it| it.intersections)
        {
            warnings.push(format!(
                "so many faces of `{name}` overlap that some of their intersections get no line"
            ));
        }
        if is_bare
            && scene.styles[&object.style].layers.iter().any(|layer| layer.grows_on == GrowsOn::Everything)
        {
            warnings.push(format!(
                "`{name}` is all glass, which grows no graftals unless a patch asks for them: \
                 add objects.{name}.patches (style: \"{}\")",
                object.style
            ));
        }
    }
    let sky = scene
        .sky
        .iter()
        .flat_map(|name| scene.styles[name].layers.iter().enumerate().map(move |it| (name, it)));
    for (name, (number, _)) in sky.filter(|(_, (_, layer))| layer.placement != Placement::ByHand) {
        warnings.push(format!(
            "the sky shows only what is `placed`, so `styles.{name}.layers.{number}.placement` is ignored"
        ));
    }
    if scene.sky.is_some() && scene.camera.ortho {
        warnings.push("an orthographic camera does not show the sky".into());
    }
    warnings
}

/// The tables that `scene.glsl` declares with `TABLE`.
#[derive(Default)]
struct SmallTables {
    overflowed: bool,
}

impl SmallTables {
    fn table<T: bytemuck::Pod>(&mut self, items: &[T], rows: u32) -> Table {
        assert!(rows as usize * size_of::<T>() <= 16_384);
        self.overflowed |= items.len() > rows as usize;
        Table::padded(items, rows)
    }
}
