//! The keyframer of a 3DS file: a tree of nodes, which place copies of the objects.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

use anyhow::Result;
use glam::{DAffine3, DQuat, DVec3, Vec3};

use super::chunks::{chunks, string};
use crate::import::bytes::Bytes;
use crate::import::hierarchy;

const NODES: RangeInclusive<u16> = 0xb001..=0xb007;
const OBJECT_NODE: u16 = 0xb002;
const NODE_HEADER: u16 = 0xb010;
const INSTANCE_NAME: u16 = 0xb011;
const PIVOT: u16 = 0xb013;
const TRACKS: RangeInclusive<u16> = 0xb020..=0xb029;
const POSITION_TRACK: u16 = 0xb020;
const ROTATION_TRACK: u16 = 0xb021;
const SCALE_TRACK: u16 = 0xb022;
const NODE_ID: u16 = 0xb030;

/// The object of a node that only holds others. Such a node has a name of its own.
const DUMMY: &str = "$$$DUMMY";
/// The bytes of a track before its count of keys.
const TRACK_FLAG_BYTES: usize = 10;

#[derive(Default)]
pub struct Keyframer {
    nodes: Vec<KeyframerNode>,
    pub is_animated: bool,
}

/// At its first key.
struct KeyframerNode {
    name: String,
    parent: Option<usize>,
    has_faces: bool,
    /// With the transforms of its ancestors.
    placed: DAffine3,
    pivot: Vec3,
}

impl Keyframer {
    /// Adds the nodes of one section.
    pub fn read(&mut self, section: Bytes) -> Result<()> {
        let mut by_id = HashMap::new();
        let nodes = chunks(section)?.into_iter().filter(|chunk| NODES.contains(&chunk.0));
        for (index, (kind, body)) in nodes.enumerate() {
            let (id, mut node) = self.read_node(body, &by_id)?;
            node.has_faces &= kind == OBJECT_NODE;
            by_id.insert(id.unwrap_or(index as u16), self.nodes.len());
            self.nodes.push(node);
        }
        Ok(())
    }

    fn read_node(
        &mut self,
        bytes: Bytes,
        by_id: &HashMap<u16, usize>,
    ) -> Result<(Option<u16>, KeyframerNode)> {
        let (mut id, mut name, mut own_name, mut parent) = (None, String::new(), String::new(), None);
        let (mut pivot, mut position, mut rotation, mut scale) =
            (Vec3::ZERO, Vec3::ZERO, DQuat::IDENTITY, Vec3::ONE);
        for (kind, mut body) in chunks(bytes)? {
            self.is_animated |= TRACKS.contains(&kind) && key_count(&mut body.clone()).is_ok_and(|it| it > 1);
            match kind {
                NODE_ID => id = Some(body.u16()?),
                NODE_HEADER => {
                    name = string(&mut body)?;
                    let _flags = body.u32()?;
                    parent = by_id.get(&body.u16()?).copied();
                }
                INSTANCE_NAME => own_name = string(&mut body).unwrap_or_default(),
                PIVOT => pivot = body.vec3()?,
                POSITION_TRACK if skip_to_first_key(&mut body)? => position = body.vec3()?,
                SCALE_TRACK if skip_to_first_key(&mut body)? => scale = body.vec3()?,
                ROTATION_TRACK if skip_to_first_key(&mut body)? => {
                    let (clockwise, axis) = (f64::from(body.f32()?), body.vec3()?.as_dvec3());
                    rotation = DQuat::from_scaled_axis(-clockwise * axis.normalize_or(DVec3::ZERO));
                }
                _ => {}
            }
        }
        let own = DAffine3::from_scale_rotation_translation(scale.as_dvec3(), rotation, position.as_dvec3());
        let placed = parent.map_or(DAffine3::IDENTITY, |parent| self.nodes[parent].placed) * own;
        let has_faces = name != DUMMY;
        Ok((
            id,
            KeyframerNode { name: if has_faces { name } else { own_name }, parent, has_faces, placed, pivot },
        ))
    }

    /// By object, the transform of each node that shows it.
    pub fn placements(&self) -> BTreeMap<&str, Vec<DAffine3>> {
        let mut placements: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for node in self.nodes.iter().filter(|node| node.has_faces) {
            let transform = node.placed * DAffine3::from_translation(-node.pivot.as_dvec3());
            placements.entry(node.name.as_str()).or_default().push(transform);
        }
        placements
    }

    pub fn group_parents(&self) -> BTreeMap<String, String> {
        let nodes = self.nodes.iter();
        let nodes = nodes.map(|it| hierarchy::FileNode {
            parent: it.parent,
            name: &it.name,
            has_faces: it.has_faces,
        });
        hierarchy::group_parents(&nodes.collect::<Vec<_>>())
    }
}

fn key_count(track: &mut Bytes) -> Result<u32> {
    track.take(TRACK_FLAG_BYTES)?;
    track.u32()
}

/// Moves to the value of a track's first key, and tells whether it has one.
fn skip_to_first_key(track: &mut Bytes) -> Result<bool> {
    if key_count(track)? == 0 {
        return Ok(false);
    }
    let (_frame, spline_terms) = (track.u32()?, track.u16()? & 0b11111);
    track.take(4 * spline_terms.count_ones() as usize)?;
    Ok(true)
}
