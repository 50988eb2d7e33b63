//! What is resolved from the ID image for the host: each patch's pixels, and the anchor under one pixel.

use glam::Vec2;

use super::sort::bucket_sort;
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::{FrameResults, Graph};
use crate::layout::{PickResult, SortItem, unpack_pixel};

/// A pixel of a patch, with the picture's colour there.
#[derive(Clone, Copy)]
pub struct PatchPixel {
    pub at: [u32; 2],
    pub color: [u8; 4],
}

/// Reads back the list of pixels of every patch (Kowalski et al. 1999, §3).
pub fn list_pixels(graph: &mut Graph, scene: &Baked, surfaces: &Surfaces) {
    let [width, height] = surfaces.target.size;
    let mut pixels = graph.list::<SortItem>("pixels", width * height / 2);
    (graph.compute("list_pixels").read("ids", &surfaces.id).read("tones", &surfaces.picture))
        .write("pixels", &mut pixels)
        .dispatch(width * height);
    let sorted = bucket_sort(graph, "list_pixels", &pixels, scene.submeshes.len().max(1) as u32);
    graph.read_back("pixels", &pixels);
    graph.read_back("pixel order", &sorted.order);
    graph.read_back("patch starts", &sorted.starts);
}

/// For each patch, what [`list_pixels`] found.
pub fn pixel_lists(finished: &FrameResults) -> Vec<Vec<PatchPixel>> {
    let (pixels, order) = (finished.list::<SortItem>("pixels"), finished.array::<u32>("pixel order"));
    let pixel = |&index: &u32| {
        let item = pixels[index as usize];
        PatchPixel { at: unpack_pixel(item.key[0]).into(), color: item.subject.to_le_bytes() }
    };
    let starts = finished.array::<[u32; 2]>("patch starts");
    starts
        .windows(2)
        .map(|pair| order[pair[0][0] as usize..pair[1][0] as usize].iter().map(pixel).collect())
        .collect()
}

/// Reads back, as `"pick"`, what lies under a pixel of the reference images.
pub fn pick(graph: &mut Graph, scene: &Baked, reference: &Surfaces, pixel: Vec2) {
    let mut result = graph.zeros::<PickResult>("pick", 1);
    (graph.compute("pick").defines(&scene.features).push(&pixel))
        .read("ids", &reference.id)
        .write("result", &mut result)
        .dispatch(1);
    graph.read_back("pick", &result);
}
