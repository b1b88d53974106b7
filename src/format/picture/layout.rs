//! Places blocks in rows, and routes links between them.
//!
//! Invariant: a link has a slot of its own in every row that it passes, and bends only between
//! rows. Labels are blocks too. So no line runs through a block, and no two blocks overlap.

const MARGIN: f64 = 14.0;
const ROW_GAP: f64 = 24.0;
const BLOCK_GAP: f64 = 16.0;
const SWEEPS: usize = 12;
const MOST_SLOTS: usize = 200_000;

/// Something to place. Links attach to its middle part, of `width`.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    pub(super) width: f64,
    pub(super) height: f64,
    /// Room kept free to the right of the middle part.
    pub(super) overhang: f64,
    /// The height of the whole, overhang included.
    pub(super) clearance: f64,
    /// Of two linked blocks, the one with the lower order is in a higher row.
    pub(super) order: usize,
    /// Whether it sits just above the blocks below it, rather than just below those above.
    pub(super) sinks: bool,
}

pub(super) struct Layout {
    pub(super) centres: Vec<(f64, f64)>,
    /// For each link, from its source to its target: straight pieces and bends in turn.
    pub(super) routes: Vec<Vec<(f64, f64)>>,
    pub(super) size: (f64, f64),
}

/// A place in a row: for a block, or for a link that passes.
#[derive(Default)]
struct Slot {
    block: Block,
    row: usize,
    x: f64,
    /// The slots that it is linked to in the row above, and in the row below.
    neighbours: [Vec<usize>; 2],
}

impl Slot {
    fn new(block: Block, row: usize) -> Self {
        Self {
            block,
            row,
            ..Self::default()
        }
    }
}

/// Gives `None` if there is too much to arrange.
pub(super) fn arrange(blocks: &[Block], links: &[(usize, usize)]) -> Option<Layout> {
    let rank = |block: usize| (blocks[block].order, block);
    let downward = |&(from, to): &(usize, usize)| {
        if rank(from) < rank(to) {
            (from, to)
        } else {
            (to, from)
        }
    };
    let mut slots = Vec::from_iter(blocks.iter().map(|&block| Slot::new(block, 0)));
    let mut sorted: Vec<_> = links.iter().map(downward).collect();
    sorted.sort_by_key(|&(upper, _)| rank(upper));
    assign_rows(&mut slots, &sorted);
    let chains = links.iter().map(|link| chain(&mut slots, downward(link)));
    let chains: Vec<_> = chains.collect::<Option<_>>()?;
    let mut rows = vec![Vec::new(); slots.iter().map(|slot| slot.row + 1).max()?];
    for (index, slot) in slots.iter().enumerate() {
        rows[slot.row].push(index);
    }
    untangle(&mut slots, &mut rows);
    let width = assign_columns(&mut slots, &rows);
    let bands = bands(&slots, &rows);
    let route = |(chain, &(from, _)): (&Vec<usize>, _)| {
        let mut points = route(&slots, &bands, chain);
        if chain[0] != from {
            points.reverse();
        }
        points
    };
    let centre = |slot: &Slot| (slot.x, f64::midpoint(bands[slot.row].0, bands[slot.row].1));
    Some(Layout {
        centres: slots[..blocks.len()].iter().map(centre).collect(),
        routes: chains.iter().zip(links).map(route).collect(),
        size: (width, bands.last()?.1 + MARGIN),
    })
}

/// Puts the lower end of each link below its upper end, by which the links are `sorted`.
fn assign_rows(slots: &mut [Slot], sorted: &[(usize, usize)]) {
    for &(upper, lower) in sorted {
        slots[lower].row = slots[lower].row.max(slots[upper].row + 1);
    }
    for group in sorted.chunk_by(|one, next| one.0 == next.0).rev() {
        let (upper, _) = group[0];
        let lowest = group.iter().map(|&(_, lower)| slots[lower].row - 1).min();
        if let Some(row) = lowest.filter(|_| slots[upper].block.sinks) {
            slots[upper].row = row;
        }
    }
}

/// The slots that a link runs through. Those between its ends are added, unless there are too many.
fn chain(slots: &mut Vec<Slot>, (upper, lower): (usize, usize)) -> Option<Vec<usize>> {
    let mut chain = vec![upper];
    for row in slots[upper].row + 1..slots[lower].row {
        chain.push(slots.len());
        slots.push(Slot::new(Block::default(), row));
    }
    chain.push(lower);
    for pair in chain.windows(2) {
        slots[pair[0]].neighbours[1].push(pair[1]);
        slots[pair[1]].neighbours[0].push(pair[0]);
    }
    (slots.len() <= MOST_SLOTS).then_some(chain)
}

/// Gives each slot its `x`, and gives the width of the picture.
fn assign_columns(slots: &mut [Slot], rows: &[Vec<usize>]) -> f64 {
    for _ in 0..2 * SWEEPS {
        for row in rows.iter().chain(rows.iter().rev()) {
            straighten(slots, row);
        }
    }
    let lefts = slots.iter().map(|slot| slot.x - slot.block.width / 2.0);
    let left = lefts.fold(f64::INFINITY, f64::min);
    slots.iter_mut().for_each(|slot| slot.x += MARGIN - left);
    let right = |slot: &Slot| slot.x + slot.block.width / 2.0 + slot.block.overhang;
    MARGIN + slots.iter().map(right).fold(0.0, f64::max)
}

/// The top and the bottom of each row.
fn bands(slots: &[Slot], rows: &[Vec<usize>]) -> Vec<(f64, f64)> {
    let (mut bands, mut bottom) = (Vec::new(), MARGIN);
    for row in rows {
        let (mut gap, mut height) = (0.0_f64, 0.0_f64);
        for slot in row.iter().map(|&slot| &slots[slot]) {
            height = height.max(slot.block.clearance);
            // Lines that run far sideways get more room to bend in.
            for &above in &slot.neighbours[0] {
                gap = gap.max(ROW_GAP + ((slot.x - slots[above].x).abs() / 12.0).min(40.0));
            }
        }
        bands.push((bottom + gap, bottom + gap + height));
        bottom += gap + height;
    }
    bands
}

/// The points of the link through `chain`, from top to bottom.
fn route(slots: &[Slot], bands: &[(f64, f64)], chain: &[usize]) -> Vec<(f64, f64)> {
    let mut points = Vec::new();
    for (place, slot) in chain.iter().map(|&index| &slots[index]).enumerate() {
        let (top, bottom) = bands[slot.row];
        let (middle, half) = (f64::midpoint(top, bottom), slot.block.height / 2.0);
        let (x, top, bottom) = if place == 0 {
            (port(slots, slot, 1, chain[1]), middle + half, bottom)
        } else if place + 1 == chain.len() {
            (port(slots, slot, 0, chain[place - 1]), top, middle - half)
        } else {
            (slot.x, top, bottom)
        };
        points.extend([(x, top), (x, bottom)]);
    }
    points
}

/// Where on one `side` of `slot` the link to `other` attaches: they are spread out in order.
fn port(slots: &[Slot], slot: &Slot, side: usize, other: usize) -> f64 {
    let all = &slot.neighbours[side];
    let is_before = |&&neighbour: &&usize| slots[neighbour].x < slots[other].x;
    let before = all.iter().filter(is_before).count() as f64;
    let step = ((slot.block.width - 8.0) / all.len() as f64).min(18.0);
    slot.x + step * (before - (all.len() - 1) as f64 / 2.0)
}

fn mean(slots: &[Slot], others: &[usize]) -> Option<f64> {
    (!others.is_empty())
        .then(|| others.iter().map(|&other| slots[other].x).sum::<f64>() / others.len() as f64)
}

/// Orders each row by the places of its neighbours, sweeping down and up, and keeps the best order.
fn untangle(slots: &mut [Slot], rows: &mut Vec<Vec<usize>>) {
    let number = |slots: &mut [Slot], row: &[usize]| {
        row.iter()
            .enumerate()
            .for_each(|(place, &slot)| slots[slot].x = (place as f64 + 0.5) / row.len() as f64)
    };
    rows.iter().for_each(|row| number(slots, row));
    let mut best = (usize::MAX, rows.clone());
    for sweep in 0..SWEEPS {
        let order: Vec<_> = if sweep % 2 == 0 {
            rows.iter_mut().collect()
        } else {
            rows.iter_mut().rev().collect()
        };
        for row in order {
            let key = |&slot: &usize| {
                mean(slots, &slots[slot].neighbours[sweep % 2]).unwrap_or(slots[slot].x)
            };
            row.sort_by(|one, other| key(one).total_cmp(&key(other)));
            number(slots, row);
        }
        let crossings = rows.iter().map(|row| crossings_below(slots, row)).sum();
        if crossings < best.0 {
            best = (crossings, rows.clone());
        }
    }
    *rows = best.1;
}

fn crossings_below(slots: &[Slot], row: &[usize]) -> usize {
    let (mut earlier_ends, mut crossings) = (Vec::new(), 0);
    for &slot in row {
        let ends = &slots[slot].neighbours[1];
        let place = |ends: &[f64], end: usize| ends.partition_point(|&x| x <= slots[end].x);
        for &end in ends {
            crossings += earlier_ends.len() - place(&earlier_ends, end);
        }
        for &end in ends {
            earlier_ends.insert(place(&earlier_ends, end), slots[end].x);
        }
    }
    crossings
}

/// Moves the slots of `row` as near to their neighbours as their order and widths allow.
fn straighten(slots: &mut [Slot], row: &[usize]) {
    // Slots that push against each other move as one pool, to the mean of what they want.
    let (mut pools, mut offsets, mut edge) = (Vec::<(f64, usize)>::new(), Vec::new(), 0.0);
    for slot in row.iter().map(|&slot| &slots[slot]) {
        let offset = edge + slot.block.width / 2.0;
        edge += slot.block.width + slot.block.overhang + BLOCK_GAP;
        offsets.push(offset);
        let wanted = mean(slots, &slot.neighbours.concat()).unwrap_or(slot.x);
        let mut pool = (wanted - offset, 1);
        while let Some(before) =
            pools.pop_if(|before| before.0 / before.1 as f64 > pool.0 / pool.1 as f64)
        {
            pool = (before.0 + pool.0, before.1 + pool.1);
        }
        pools.push(pool);
    }
    let shifts = pools
        .into_iter()
        .flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    for ((&slot, offset), shift) in row.iter().zip(offsets).zip(shifts) {
        slots[slot].x = offset + shift;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_overlaps_or_leaves_the_picture() {
        for seed in 0..100 {
            let mut random = fastrand::Rng::with_seed(seed);
            let block = |order| Block {
                width: 20.0 + 90.0 * random.f64(),
                height: 20.0,
                overhang: 40.0 * random.f64(),
                clearance: 30.0,
                order,
                sinks: random.bool(),
            };
            let blocks: Vec<_> = (0..20).map(block).collect();
            let links: Vec<_> = (0..30)
                .map(|_| (random.usize(..20), random.usize(..20)))
                .filter(|(from, to)| from != to)
                .collect();
            let layout = arrange(&blocks, &links).unwrap();
            let extent = |index: usize| {
                let ((x, y), block) = (layout.centres[index], blocks[index]);
                (
                    x - block.width / 2.0,
                    x + block.width / 2.0 + block.overhang,
                    y - 15.0,
                    y + 15.0,
                )
            };
            for index in 0..blocks.len() {
                let (left, right, top, bottom) = extent(index);
                assert!(
                    left >= 0.0 && top >= 0.0 && right <= layout.size.0 && bottom <= layout.size.1
                );
                assert!((0..index).map(extent).all(|other| other.1 <= left
                    || right <= other.0
                    || other.3 <= top
                    || bottom <= other.2));
                let others = layout
                    .routes
                    .iter()
                    .zip(&links)
                    .filter(|(_, link)| link.0 != index && link.1 != index);
                assert!(
                    others
                        .flat_map(|(route, _)| route)
                        .all(|&(x, y)| x < left || x > right || y < top || y > bottom)
                );
            }
        }
    }
}
