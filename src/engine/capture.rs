//! The last frame once more, for a file: at any size in tiles, or as the parts of a vector drawing.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use glam::Vec4;
use image::RgbaImage;
use rayon::prelude::*;

use super::Engine;
use crate::frame::{self, FrameInputs};
use crate::layout::{MAX_EDGE_SEARCH, SHADING_DITHER, SHADING_HATCH, SHADING_WIREFRAME, Segment};
use crate::passes::{MAX_IMAGE_SIDE, RenderTarget};
use crate::scene::{Outline, Scene};

/// The longest side of a picture, in pixels.
pub const MAX_PICTURE_SIDE: u32 = 32_768;
/// The side of a tile, in samples.
const TILE: u32 = 2048;
/// In pixels.
const TILE_OVERLAP: u32 = MAX_EDGE_SEARCH + 2;
/// The most samples to a pixel's side with which a vector drawing finds what is hidden.
const SKETCH_SCALE: f32 = 3.0;

/// How a frame becomes pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RasterOptions {
    /// Each pixel is the mean of this many samples, squared.
    pub supersample: u32,
    /// Whether to leave the paper out.
    pub transparent: bool,
}

impl RasterOptions {
    /// As the window shows it.
    pub const PLAIN: Self = Self { supersample: 1, transparent: false };
}

/// A frame taken apart. Lengths are in the pixels of the reference images.
pub struct VectorCapture {
    /// The picture's part of the view, and its size.
    pub target: RenderTarget,
    pub paper: [u8; 3],
    /// Back to front.
    pub segments: Vec<Segment>,
    pub layer_names: Vec<String>,
    /// The surfaces alone, on nothing; with the depth at each sample, and the samples to a pixel's side.
    pub surfaces: RgbaImage,
    pub depths: Vec<f32>,
    pub scale: f32,
}

impl Engine {
    /// Hands the last frame's pixels to `take`, in bands of whole rows from the top.
    pub(crate) fn capture_pixels(
        &mut self,
        raster: RasterOptions,
        take: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        if raster == RasterOptions::PLAIN && self.last_inputs()?.target.fits_one_image() {
            return take(&self.picture()?);
        }
        self.capture_image(&self.shown.clone().unwrap_or_else(|| "picture".into()), raster, take)
    }

    /// Like [`Self::capture_pixels`], for any image that `show` knows.
    pub(super) fn capture_image(
        &mut self,
        name: &str,
        raster: RasterOptions,
        take: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.collect(true)?;
        let mut inputs = self.last_inputs()?.clone();
        let (whole, samples) = (inputs.target, raster.supersample);
        let [width, height] = whole.size;
        let [across, down] =
            if samples == 1 && whole.fits_one_image() { whole.size } else { [TILE / samples; 2] };
        if raster.transparent {
            inputs.background = [0.0; 4];
        }
        for top in (0..height).step_by(down as usize) {
            let rows = down.min(height - top);
            let mut band = vec![[0; 4]; width as usize * rows as usize];
            for left in (0..width).step_by(across as usize) {
                let columns = across.min(width - left);
                let (before, after) = ([left, top], [width - left - columns, height - top - rows]);
                // Tiles overlap, so that a pass which reads a pixel's neighbours finds the same ones in each.
                let [[west, north], [east, south]] =
                    [before, after].map(|room| room.map(|room| room.min(TILE_OVERLAP)));
                inputs.target = whole.tile(
                    [left - west, top - north],
                    [west + columns + east, north + rows + south],
                    samples,
                );
                let (results, tile) = self.executor.run(true, |graph| {
                    let image = frame::declare(graph, &inputs).image(graph, name, inputs.target);
                    graph.read_back::<[u8; 4]>(&image)
                })?;
                let tile = results.bytes(&tile).as_chunks().0;
                let strips = tile.par_chunks((inputs.target.size[0] * samples) as usize).skip(north as usize);
                band.par_chunks_mut(width as usize).zip(strips).for_each(|(row, strip)| {
                    resolve(
                        strip,
                        samples as usize,
                        west as usize,
                        &mut row[left as usize..][..columns as usize],
                    )
                });
            }
            take(band.as_flattened())?;
        }
        Ok(())
    }

    /// The last frame's strips, and the surfaces that hide them.
    pub(crate) fn capture_vectors(&mut self, is_for_plotter: bool) -> Result<VectorCapture> {
        self.check_vector_form()?;
        self.collect(true)?;
        let mut last = self.last_inputs()?.clone();
        if is_for_plotter {
            last.scene = Arc::new(self.baker.bake(&with_bare_edges_inked(&self.scene))?);
        }
        let segments = self.executor.fetch(true, |graph| {
            let frame = frame::declare(graph, &last);
            graph.read_back_list(&frame.strips.segments)
        })?;
        let (scene, extent) = (&last.scene, last.target.viewport.extent);
        let scale = SKETCH_SCALE.min(MAX_IMAGE_SIDE as f32 / extent.max_element());
        let target = last.target.rescaled(scale);
        // Glass is blended over the paper's colour, and only its alpha tells it from bare paper.
        let inputs =
            FrameInputs { target, background: last.environment.paper.extend(0.0).into(), ..last.clone() };
        let (results, (fills, depths)) = self.executor.run(true, |graph| {
            let surfaces = frame::declare_fills(graph, &inputs);
            (graph.read_back(&surfaces.picture), graph.read_back(&surfaces.depth))
        })?;
        let mut fills: Vec<[u8; 4]> = results.get(&fills);
        fills.iter_mut().for_each(|fill| fill[3] = if fill[3] > 0 { u8::MAX } else { 0 });
        Ok(VectorCapture {
            target: last.target,
            paper: self.scene.paper.0,
            segments,
            layer_names: (0..scene.styles.layers.len() as u32).map(|layer| scene.layer_name(layer)).collect(),
            surfaces: RgbaImage::from_raw(target.size[0], target.size[1], fills.into_flattened())
                .context("the picture came back short")?,
            depths: results.get(&depths),
            scale,
        })
    }

    fn check_vector_form(&self) -> Result<()> {
        let styles = &self.baked.styles;
        for (style, name) in styles.styles.iter().zip(&styles.names) {
            let what = match style.shading {
                SHADING_HATCH => "its strokes come from a texture",
                SHADING_DITHER => "its dots are pixels",
                SHADING_WIREFRAME => "its wires are found pixel by pixel",
                _ => continue,
            };
            bail!(
                "the style `{name}` has no vector form, since {what}; write a .png, or use a style of strokes such as `pen`"
            );
        }
        Ok(())
    }
}

/// A plotter draws no fills, so a shape with no outline gets one in its own colour.
fn with_bare_edges_inked(scene: &Scene) -> Scene {
    let mut scene = scene.clone();
    for style in scene.styles.values_mut().filter(|style| style.has_bare_edges()) {
        let plain = Outline {
            color: style.surface.color,
            light: 0.0,
            wobble: 0.0,
            thin_below: 0.0,
            ..Outline::default()
        };
        style.outline = Some(Outline { cusps: 180.0, open_borders: false, ..plain });
    }
    scene
}

/// Averages a strip that is one pixel high, from its pixel `first` on.
/// Samples are premultiplied by their alpha, and pixels are not.
fn resolve(strip: &[[u8; 4]], samples: usize, first: usize, pixels: &mut [[u8; 4]]) {
    let width = strip.len() / samples;
    for (column, pixel) in (first..).zip(pixels) {
        if samples == 1 && strip[column][3] == u8::MAX {
            *pixel = strip[column];
            continue;
        }
        let within = (0..samples).flat_map(|row| &strip[row * width + column * samples..][..samples]);
        let sum: Vec4 = within.map(|sample| Vec4::from(sample.map(f32::from))).sum();
        let straight = (sum * 255.0 / sum.w.max(1.0)).with_w(sum.w / (samples * samples) as f32);
        *pixel = (straight + 0.5).to_array().map(|channel| channel as u8);
    }
}
