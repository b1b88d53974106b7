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

#[derive(Default)]
struct Slot {
    block: Block,
    row: usize,
    x: f64,
    /// The slots that it is linked to in the row above, and in the row below.
    neighbours: [Vec<usize>; 2],
}

/// Gives `None` if there is too much to arrange.
pub(super) fn arrange(blocks: &[Block], links: &[(usize, usize)]) -> Option<Layout> {
    let downward = |&(from, to): &(usize, usize)| {
        if (blocks[from].order, from) < (blocks[to].order, to) {
            (from, to)
        } else {
            (to, from)
        }
    };
    let mut sorted: Vec<_> = links.iter().map(downward).collect();
    sorted.sort_by_key(|&(upper, _)| (blocks[upper].order, upper));
    let mut slots: Vec<_> = blocks
        .iter()
        .map(|&block| Slot {
            block,
            ..Slot::default()
        })
        .collect();
    for &(upper, lower) in &sorted {
        slots[lower].row = slots[lower].row.max(slots[upper].row + 1);
    }
    for group in sorted
        .chunk_by(|one, next| one.0 == next.0)
        .rev()
        .filter(|group| blocks[group[0].0].sinks)
    {
        slots[group[0].0].row = group.iter().map(|&(_, lower)| slots[lower].row - 1).min()?;
    }
    let mut chains = Vec::new();
    for (upper, lower) in links.iter().map(downward) {
        let mut chain = vec![upper];
        for row in slots[upper].row + 1..slots[lower].row {
            chain.push(slots.len());
            slots.push(Slot {
                row,
                ..Slot::default()
            });
        }
        chain.push(lower);
        for pair in chain.windows(2) {
            slots[pair[0]].neighbours[1].push(pair[1]);
            slots[pair[1]].neighbours[0].push(pair[0]);
        }
        chains.push(chain);
        if slots.len() > MOST_SLOTS {
            return None;
        }
    }
    let mut rows = vec![Vec::new(); slots.iter().map(|slot| slot.row + 1).max()?];
    slots
        .iter()
        .enumerate()
        .for_each(|(index, slot)| rows[slot.row].push(index));
    untangle(&mut slots, &mut rows);
    for sweep in 0..4 * SWEEPS {
        let order: Vec<_> = if sweep % 2 == 0 {
            rows.iter().collect()
        } else {
            rows.iter().rev().collect()
        };
        order
            .into_iter()
            .for_each(|row| straighten(&mut slots, row));
    }
    let left = slots
        .iter()
        .map(|slot| slot.x - slot.block.width / 2.0)
        .fold(f64::INFINITY, f64::min);
    slots.iter_mut().for_each(|slot| slot.x += MARGIN - left);
    let width = MARGIN
        + slots
            .iter()
            .map(|slot| slot.x + slot.block.width / 2.0 + slot.block.overhang)
            .fold(0.0, f64::max);

    let (mut bands, mut bottom) = (Vec::new(), MARGIN);
    for row in &rows {
        // Lines that run far sideways get more room to bend in.
        let above = row.iter().flat_map(|&slot| {
            slots[slot].neighbours[0]
                .iter()
                .map(move |&other| (slot, other))
        });
        let gap = above
            .map(|(slot, other)| {
                ROW_GAP + ((slots[slot].x - slots[other].x).abs() / 12.0).min(40.0)
            })
            .fold(0.0, f64::max);
        let height = row
            .iter()
            .map(|&slot| slots[slot].block.clearance)
            .fold(0.0, f64::max);
        bands.push((bottom + gap, bottom + gap + height));
        bottom += gap + height;
    }
    let centre = |slot: &Slot| (slot.x, f64::midpoint(bands[slot.row].0, bands[slot.row].1));
    let route = |(chain, &(from, _)): (&Vec<usize>, &(usize, usize))| {
        let mut points = Vec::new();
        for (place, slot) in chain.iter().map(|&index| &slots[index]).enumerate() {
            let ((x, y), (top, bottom)) = (centre(slot), bands[slot.row]);
            if place == 0 {
                let x = port(&slots, slot, 1, chain[1]);
                points.extend([(x, y + slot.block.height / 2.0), (x, bottom)]);
            } else if place + 1 == chain.len() {
                let x = port(&slots, slot, 0, chain[place - 1]);
                points.extend([(x, top), (x, y - slot.block.height / 2.0)]);
            } else {
                points.extend([(x, top), (x, bottom)]);
            }
        }
        if chain[0] != from {
            points.reverse();
        }
        points
    };
    let routes = chains.iter().zip(links).map(route).collect();
    Some(Layout {
        centres: slots[..blocks.len()].iter().map(centre).collect(),
        routes,
        size: (width, bottom + MARGIN),
    })
}

/// Where on one `side` of `slot` the link to `other` attaches: they are spread out in order.
fn port(slots: &[Slot], slot: &Slot, side: usize, other: usize) -> f64 {
    let all = &slot.neighbours[side];
    let before = all
        .iter()
        .filter(|&&neighbour| slots[neighbour].x < slots[other].x)
        .count() as f64;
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
        let ends = || {
            slots[slot].neighbours[1]
                .iter()
                .map(|&other| slots[other].x)
        };
        crossings += ends()
            .map(|end| earlier_ends.len() - earlier_ends.partition_point(|&other| other <= end))
            .sum::<usize>();
        ends().for_each(|end| {
            earlier_ends.insert(earlier_ends.partition_point(|&other| other <= end), end)
        });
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
        let mut pool = (
            mean(slots, &slot.neighbours.concat()).unwrap_or(slot.x) - offset,
            1,
        );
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
