//! Stand-ins as ribbons. The regions of an impostor's cell that `strip.frag` colours alike are traced row by row.

use std::ops::Range;

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::ribbon::{Rib, Ribbon, halves};
use crate::layout::{IMPOSTOR_CELL, IMPOSTOR_DISTANCES, SEGMENT_PAINTED, SEGMENT_ZOOM_SHIFT, Segment};
use crate::tables::Texture;

/// The mip level that is traced, at a zoom of 1.
const LEVEL: usize = 1;

/// Its body with its ink, then its second colour and its shadow.
pub fn ribbons(segment: &Segment, order: u32, impostors: &Texture) -> Vec<Ribbon> {
    let [column, row, layer, reach] = segment.bows.to_le_bytes().map(usize::from);
    let [ink_width, texel_pixels] = halves(segment.edges);
    let zoom = (segment.flags >> SEGMENT_ZOOM_SHIFT & 0xff) as usize;
    let level = LEVEL + zoom.ilog2() as usize;
    let [width, height] = impostors.size.map(|side| side as usize >> level);
    let (texels, side) =
        (impostors.levels[level].as_chunks::<4>().0, (zoom * IMPOSTOR_CELL as usize) >> level);
    let cell_in = |layer: usize| {
        let texel =
            |x: usize, y: usize| texels[(layer * height + row * side + y) * width + column * side + x];
        Vec::from_iter((0..side * side).map(|index| unpack(texel(index % side, index / side))))
    };
    let mut cell = cell_in(layer);
    let [mut first, mut second, shadow] =
        [segment.fill, segment.along, segment.open].map(|word| unpack(word.to_le_bytes()).xyz());
    if segment.flags & SEGMENT_PAINTED != 0 {
        [first, second] =
            split_paint(&cell_in(layer + 1), &mut cell).map(|paint| first + (second - first) * paint);
    }
    let light = Vec4::from(segment.brush.to_le_bytes().map(|byte| f32::from(byte as i8) / 127.0));
    let texel_size = IMPOSTOR_CELL as f32 / side as f32;

    // Each is positive within its region, and changes by about 1 from texel to texel at the region's edge.
    let body = |texel: Vec4| (texel.x - 0.5) * IMPOSTOR_DISTANCES / texel_size;
    let second_color = |texel: Vec4| 2.0 * (texel.w - 0.5);
    let shaded = |texel: Vec4| {
        let slope = 2.0 * texel.yz() - 1.0;
        5.0 * (light.w - slope.extend((1.0 - slope.length_squared()).max(0.0).sqrt()).dot(light.xyz()))
    };
    let (start, end) = (Vec4::from(segment.start), Vec4::from(segment.end));
    let region = |color: Vec3, ink_width: f32, field: Vec<f32>| {
        let rib = |&(y, ref span): &(f32, Range<f32>)| {
            let edges = [span.start, span.end].map(|x| {
                start.xy().lerp(end.xy(), y / side as f32) + (2.0 * x / side as f32 - 1.0) * start.zw()
            });
            let reach = (reach as f32 / 255.0 + 3.0 * (2.0 * y / side as f32 - 1.0).max(0.0)).min(1.0);
            let inward: Vec2 = (edges[1] - edges[0]).normalize_or_zero()
                * (ink_width * reach).min(0.5 * edges[0].distance(edges[1]));
            Rib { edges, core: [edges[0] + inward, edges[1] - inward], depth: segment.depths.x, order }
        };
        let ribbon = |rows: Vec<(f32, Range<f32>)>| Ribbon {
            fill: color.to_array().map(|channel| (channel * 255.0).round() as u8),
            is_brushed: false,
            ..Ribbon::of(&Segment { brush: 0, ..*segment }, rows.iter().map(rib).collect())
        };
        trace(&field, side).into_iter().map(ribbon).collect::<Vec<_>>()
    };
    let inside_ink = |texel: Vec4| body(texel) - 0.5 * ink_width / (texel_pixels * texel_size);
    let mut ribbons = region(first, ink_width, cell.iter().map(|&it| body(it)).collect());
    if first != second {
        ribbons.extend(region(
            second,
            0.0,
            cell.iter().map(|&it| inside_ink(it).min(second_color(it))).collect(),
        ));
    }
    if shadow != Vec3::ONE {
        for (color, sign) in [(second, 1.0), (first, -1.0)] {
            let side = |it: Vec4| sign * if first == second { 1.0 } else { second_color(it) };
            let field = cell.iter().map(|&it| inside_ink(it).min(shaded(it)).min(side(it)));
            ribbons.extend(region(color * shadow, 0.0, field.collect()));
        }
    }
    ribbons
}

/// The two colours that stand for a cell's paint, by k-means. Each texel of its form gets its mix of them.
fn split_paint(paint: &[Vec4], form: &mut [Vec4]) -> [Vec3; 2] {
    let color = |texel: &Vec4| texel.xyz() / texel.w.max(1e-6);
    let mix = |texel: &Vec4, [first, second]: [Vec3; 2]| {
        0.5 + (color(texel) - first.midpoint(second)).dot(second - first)
            / first.distance_squared(second).max(1e-6)
    };
    let mean = color(&paint.iter().sum());
    let variance: Vec3 = paint.iter().map(|it| it.w * (color(it) - mean).powf(2.0)).sum();
    let mut colors = [-0.1, 0.1].map(|step| mean + step * Vec3::AXES[variance.max_position()]);
    for _ in 0..4 {
        let sum =
            |is_second: bool| paint.iter().filter(|it| (mix(it, colors) > 0.5) == is_second).sum::<Vec4>();
        colors = [false, true].map(sum).map(|sum| if sum.w > 0.0 { color(&sum) } else { mean });
    }
    for (form, paint) in form.iter_mut().zip(paint) {
        form.w = mix(paint, colors).clamp(0.0, 1.0);
    }
    colors
}

fn unpack(bytes: [u8; 4]) -> Vec4 {
    Vec4::from(bytes.map(f32::from)) / 255.0
}

/// Where a field is positive, as stacks of spans with their heights. A span goes on the stack that it overlaps.
fn trace(field: &[f32], side: usize) -> Vec<Vec<(f32, Range<f32>)>> {
    let mut stacks: Vec<Vec<(f32, Range<f32>)>> = Vec::new();
    for y in 0..side {
        let (height, mut start) = (y as f32 + 0.5, None);
        for x in 1..side {
            let (before, here) = (field[y * side + x - 1], field[y * side + x]);
            if (before > 0.0) == (here > 0.0) {
                continue;
            }
            let crossing = x as f32 - 0.5 + before / (before - here);
            if here > 0.0 {
                start = Some(crossing);
            } else if let Some(span) = start.take().map(|start| start..crossing) {
                let goes_on = |(below, last): &(f32, Range<f32>)| {
                    *below == height - 1.0 && last.start < span.end && span.start < last.end
                };
                match stacks.iter_mut().find(|stack| stack.last().is_some_and(goes_on)) {
                    Some(stack) => stack.push((height, span)),
                    None => stacks.push(vec![(height, span)]),
                }
            }
        }
    }
    // Both ends are rounded off, half a texel farther on.
    for stack in &mut stacks {
        let cap = |(height, span): &(f32, Range<f32>), step: f32| {
            let inset = 0.35 * (span.end - span.start);
            (height + step, span.start + inset..span.end - inset)
        };
        stack.insert(0, cap(&stack[0], -0.6));
        stack.push(cap(&stack[stack.len() - 1], 0.6));
    }
    stacks
}
