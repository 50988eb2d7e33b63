//! Trees of bounding spheres, which `cull.comp` walks one level at a time.

use glam::Vec3;

use crate::layout::{NODE_COPY, NODE_CROWD, NODE_INSTANCE, NODE_ROOTS, Node, Root};

/// Wide nodes keep trees shallow, and each level costs a dispatch.
const BRANCHES: usize = 32;
/// The roots or copies that one node of a progressive tree holds itself.
const OWN_PER_NODE: usize = 32;

/// An item's position, and its place in the order in which items are shown.
type Ranked = (Vec3, u32);

/// A node and everything below it.
#[derive(Clone)]
pub struct Tree {
    pub top: Node,
    /// Children lie together here, and are counted from the start of it.
    pub below: Vec<Node>,
    pub depth: u32,
}

impl Tree {
    pub fn leaf(top: Node) -> Self {
        Self { top, below: Vec::new(), depth: 1 }
    }

    /// A node like `template` whose bounds hold its children.
    pub fn parent(template: Node, children: Vec<Self>) -> Self {
        let spheres = || children.iter().map(|child| (child.top.center, child.top.radius));
        let (center, radius) = enclose(spheres);
        // Only that of instances and their groups is a margin, which the parent needs too.
        let margins = children.iter().filter(|child| child.top.kind <= NODE_INSTANCE);
        let spread = margins.map(|child| child.top.spread).fold(template.spread, f32::max);
        Self::adopt(Node { center, radius, spread, ..template }, children)
    }

    /// `top` keeps its own bounds.
    pub fn adopt(top: Node, children: Vec<Self>) -> Self {
        let mut tree = Self::leaf(Node { first_child: 0, child_count: children.len() as u32, ..top });
        tree.below.resize(children.len(), Node::default());
        for (index, child) in children.iter().enumerate() {
            tree.depth = tree.depth.max(child.depth + 1);
            tree.below[index] = child.append_to(&mut tree.below, |_| {});
        }
        tree
    }

    /// Gathers trees, neighbours in the list together, under nodes like `template`.
    pub fn gather(template: Node, mut trees: Vec<Self>) -> Option<Self> {
        while trees.len() > 1 {
            let mut rest = trees.into_iter().peekable();
            let next_parent = || {
                rest.peek().is_some().then(|| Self::parent(template, rest.by_ref().take(BRANCHES).collect()))
            };
            trees = std::iter::from_fn(next_parent).collect();
        }
        trees.pop()
    }

    /// Adds the nodes below the top to a table, and returns the top, which points there.
    pub fn append_to(&self, table: &mut Vec<Node>, adjust: impl Fn(&mut Node)) -> Node {
        let start = table.len() as u32;
        let moved = |node: &Node| {
            let mut node = *node;
            // An instance's children are shared by all instances of its object, and are in place already.
            if ![NODE_INSTANCE, NODE_COPY].contains(&node.kind) {
                node.first_child += start;
            }
            adjust(&mut node);
            node
        };
        table.extend(self.below.iter().map(moved));
        moved(&self.top)
    }

    /// Reorders roots, which come widest spacing first, into a progressive tree.
    pub fn of_roots(roots: &mut [Root]) -> Option<Self> {
        let mut order: Vec<Ranked> =
            roots.iter().zip(0..).map(|(root, index)| (root.position, index)).collect();
        let join = |top: Node, own: &[Ranked], children| {
            Self::adopt(Node { kind: NODE_ROOTS, spread: roots[own[0].1 as usize].spacing, ..top }, children)
        };
        let tree = (!roots.is_empty()).then(|| Self::progressive(&mut order, 0, &join));
        let reordered: Vec<Root> = order.iter().map(|&(_, index)| roots[index as usize]).collect();
        roots.copy_from_slice(&reordered);
        tree
    }

    /// A progressive tree over the copies of a crowd, which come widest spacing first.
    pub fn of_copies(copies: &[Node]) -> Self {
        let mut order: Vec<Ranked> =
            copies.iter().zip(0..).map(|(copy, index)| (copy.center, index)).collect();
        let largest = copies.iter().map(|copy| copy.radius).fold(0.0, f32::max);
        let join = |top: Node, own: &[Ranked], mut children: Vec<Self>| {
            children.extend(own.iter().map(|&(_, index)| Self::leaf(copies[index as usize])));
            children.sort_by(|a, b| b.top.spread.total_cmp(&a.top.spread));
            let Node { spread, first, .. } = children[0].top;
            Self::adopt(
                Node { kind: NODE_CROWD, radius: top.radius + largest, spread, first, count: 0, ..top },
                children,
            )
        };
        Self::progressive(&mut order, 0, &join)
    }

    /// Each node keeps the first few items of its region and hands the rest down, so a walk that wants only a sparse
    /// sample is done after a node or two. `join` completes a node from its bounds, its items and its children.
    fn progressive(
        region: &mut [Ranked],
        first: usize,
        join: &(impl Fn(Node, &[Ranked], Vec<Self>) -> Self + Sync),
    ) -> Self {
        let (center, radius) = enclose(|| region.iter().map(|&(position, _)| (position, 0.0)));
        let count = region.len().min(OWN_PER_NODE);
        region.select_nth_unstable_by_key(count - 1, |&(_, index)| index);
        let (own, rest) = region.split_at_mut(count);
        own.sort_unstable_by_key(|&(_, index)| index);

        // Eight children at most, and no more than it takes to fill them.
        let share = rest.len().div_ceil(8).next_multiple_of(OWN_PER_NODE).max(1);
        split_spatially(rest, share, &|&(position, _)| position);
        let mut children = Vec::new();
        let child = |(number, part): (usize, &mut [Ranked])| {
            Self::progressive(part, first + count + number * share, join)
        };
        if rest.len() > 10_000 {
            use rayon::prelude::*;
            children.par_extend(rest.par_chunks_mut(share).enumerate().map(child));
        } else {
            children.extend(rest.chunks_mut(share).enumerate().map(child));
        }
        join(
            Node { center, radius, first: first as u32, count: count as u32, ..Node::default() },
            own,
            children,
        )
    }

    /// Gathers trees that lie together.
    pub fn gather_nearby(template: Node, mut trees: Vec<Self>) -> Option<Self> {
        let mut run = BRANCHES.pow(trees.len().max(1).ilog(BRANCHES));
        while run >= BRANCHES {
            trees
                .chunks_mut(run * BRANCHES)
                .for_each(|part| split_spatially(part, run, &|tree| tree.top.center));
            run /= BRANCHES;
        }
        Self::gather(template, trees)
    }
}

/// Reorders items so that each run of `run` of them is compact, by halving along the longest side.
pub fn split_spatially<T>(items: &mut [T], run: usize, position: &impl Fn(&T) -> Vec3) {
    if items.len() <= run {
        return;
    }
    let [low, high] = bounds(items.iter().map(|item| (position(item), 0.0)));
    let (axis, middle) = ((high - low).max_position(), items.len().div_ceil(run) / 2 * run);
    items.select_nth_unstable_by(middle, |a, b| position(a)[axis].total_cmp(&position(b)[axis]));
    let (before, after) = items.split_at_mut(middle);
    split_spatially(before, run, position);
    split_spatially(after, run, position);
}

pub fn bounds(spheres: impl Iterator<Item = (Vec3, f32)>) -> [Vec3; 2] {
    spheres.fold([Vec3::MAX, Vec3::MIN], |[low, high], (center, radius)| {
        [low.min(center - radius), high.max(center + radius)]
    })
}

/// A sphere around spheres, centred on their box.
pub fn enclose<I: Iterator<Item = (Vec3, f32)>>(spheres: impl Fn() -> I) -> (Vec3, f32) {
    let [low, high] = bounds(spheres());
    let middle = 0.5 * (low + high);
    (middle, spheres().map(|(center, radius)| center.distance(middle) + radius).fold(0.0, f32::max))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    use super::*;

    fn check(node: &Node, tree: &Tree, roots: &[Root], seen: &mut Vec<u32>) {
        let start = seen.len();
        seen.extend(node.first..node.first + node.count);
        assert!(
            roots[node.first as usize..][..node.count as usize].is_sorted_by(|a, b| a.spacing >= b.spacing)
        );
        for child in &tree.below[node.first_child as usize..][..node.child_count as usize] {
            check(child, tree, roots, seen);
        }
        for root in seen[start..].iter().map(|&index| roots[index as usize]) {
            assert!(
                root.position.distance(node.center) <= node.radius * 1.0001 && root.spacing <= node.spread
            );
        }
    }

    #[test]
    fn every_root_is_in_one_node_and_within_the_bounds_of_all_above_it() {
        let mut random = StdRng::seed_from_u64(4);
        for count in [1, 32, 33, 1000, 25_000] {
            let root = |number| Root {
                position: Vec3::from(random.random::<[f32; 3]>()),
                number,
                spacing: 1.0 / (1.0 + number as f32),
                ..Root::default()
            };
            let mut roots: Vec<Root> = (0..count).map(root).collect();
            let tree = Tree::of_roots(&mut roots).unwrap();
            let mut seen = Vec::new();
            check(&tree.top, &tree, &roots, &mut seen);
            let mut numbers: Vec<u32> = seen.iter().map(|&index| roots[index as usize].number).collect();
            numbers.sort_unstable();
            assert_eq!(numbers, (0..count).collect::<Vec<_>>());
            assert!(tree.depth <= 5);
        }
    }
}
