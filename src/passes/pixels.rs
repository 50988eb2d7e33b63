//! What is resolved from the ID image for the host: each patch's pixels, and the anchor under one pixel.

use glam::Vec2;

use super::sort::bucket_sort;
use super::surfaces::Surfaces;
use crate::bake::Baked;
use crate::graph::{FrameResults, Graph, Readback};
use crate::layout::{PickResult, SortItem, Tally, unpack_pixel};

/// A pixel of a patch, with the picture's colour there.
#[derive(Clone, Copy)]
pub struct PatchPixel {
    pub at: [u32; 2],
    pub color: [u8; 4],
}

/// Reads back the list of pixels of every patch (Kowalski et al. 1999, §3).
pub fn list_pixels(graph: &mut Graph, scene: &Baked, surfaces: &Surfaces) -> PixelLists {
    let [width, height] = surfaces.target.size;
    let mut pixels = graph.list::<SortItem>("pixels", width * height / 2);
    graph
        .compute("list_pixels")
        .read("ids", &surfaces.id)
        .read("tones", &surfaces.picture)
        .write("pixels", &mut pixels)
        .dispatch(width * height);
    let sorted = bucket_sort(graph, "list_pixels", &pixels, scene.submeshes.len().max(1) as u32);
    let order = sorted.order(graph, "list_pixels", &pixels);
    PixelLists {
        pixels: graph.read_back_list(&pixels),
        order: graph.read_back(&order),
        starts: graph.read_back(&sorted.starts),
    }
}

pub struct PixelLists {
    pixels: Readback<SortItem>,
    order: Readback<u32>,
    starts: Readback<Tally>,
}

/// For each submesh, what [`list_pixels`] found.
pub fn pixel_lists((results, lists): &(FrameResults, PixelLists)) -> Vec<Vec<PatchPixel>> {
    let (pixels, order) = (results.get(&lists.pixels), results.get(&lists.order));
    let pixel = |&index: &u32| {
        let item = pixels[index as usize];
        PatchPixel { at: unpack_pixel(item.key[0]).into(), color: item.subject.to_le_bytes() }
    };
    let starts = results.get(&lists.starts);
    starts
        .windows(2)
        .map(|pair| order[pair[0].count as usize..pair[1].count as usize].iter().map(pixel).collect())
        .collect()
}

/// Reads back what lies under a pixel of the reference images.
pub fn pick(graph: &mut Graph, reference: &Surfaces, pixel: Vec2) -> Readback<PickResult> {
    let mut result = graph.zeros::<PickResult>("pick", 1);
    graph.compute("pick").push(&pixel).read("ids", &reference.id).write("result", &mut result).dispatch(1);
    graph.read_back(&result)
}
