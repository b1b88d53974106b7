//! What a picture consists of, and how it is painted: states, labels, junctions, ⊤ and ⊥.

use crate::format::picture::layout::{self, Block};
use crate::format::picture::svg::{Canvas, LINE_HEIGHT, Tone, text_width};

/// Labels share a line up to this many characters, and long state names are broken there.
const WRAP: usize = 26;
const LOOP_WIDTH: f64 = 26.0;
const JUNCTION_SIZE: f64 = 24.0;
const PADDING: f64 = 10.0;

/// Orders between two states, for the labels and junctions around each.
const ORDER_STRIDE: usize = 1 << 12;

pub(super) type Lines = Vec<(String, Tone)>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Start,
    State,
    Label,
    Junction,
    Constant,
}

pub(super) struct Item {
    pub(super) kind: Kind,
    pub(super) lines: Lines,
    /// The labels on which a state goes to itself.
    pub(super) loops: Lines,
    /// What a state's box says below its name.
    pub(super) notes: Lines,
    pub(super) tone: Tone,
    /// As for a [`Block`].
    pub(super) order: usize,
    pub(super) sinks: bool,
}

impl Item {
    pub(super) fn new(kind: Kind, lines: Lines, order: usize) -> Self {
        Self {
            kind,
            tone: strongest(&lines),
            lines,
            loops: Lines::new(),
            notes: Lines::new(),
            order,
            sinks: false,
        }
    }
}

/// From one item to another, by their places.
struct Link {
    from: usize,
    to: usize,
    tone: Tone,
}

#[derive(Default)]
pub(super) struct Drawing {
    pub(super) items: Vec<Item>,
    links: Vec<Link>,
    /// Lines below the picture.
    pub(super) legend: Vec<String>,
}

fn size(lines: &Lines) -> (f64, f64) {
    let widths = lines.iter().map(|(line, _)| text_width(line));
    (widths.fold(0.0, f64::max), LINE_HEIGHT * lines.len() as f64)
}

pub(super) fn strongest(lines: &Lines) -> Tone {
    let tones = lines.iter().map(|&(_, tone)| tone);
    tones.max().unwrap_or_default()
}

/// Puts pieces of one tone on a line while they fit.
pub(super) fn wrap(pieces: impl IntoIterator<Item = (String, Tone)>, separator: &str) -> Lines {
    let mut lines = Lines::new();
    for (piece, tone) in pieces {
        match lines.last_mut() {
            Some((line, own))
                if *own == tone && line.len() + separator.len() + piece.len() <= WRAP =>
            {
                line.extend([separator, &piece])
            }
            _ => lines.push((piece, tone)),
        }
    }
    lines
}

impl Drawing {
    pub(super) fn add(&mut self, item: Item) -> usize {
        self.items.push(item);
        self.items.len() - 1
    }

    /// Adds a state that lies below those before it. The states must be the first items.
    pub(super) fn add_state(&mut self, name: Lines, tone: Tone) -> usize {
        let state = Item::new(Kind::State, name, (self.items.len() + 1) * ORDER_STRIDE);
        self.add(Item { tone, ..state })
    }

    pub(super) fn link(&mut self, from: usize, to: usize, tone: Tone) {
        self.links.push(Link { from, to, tone });
    }

    /// Adds a label that `source` leads to. One that `leads_back` sits above its state, on the way there.
    pub(super) fn add_label(&mut self, source: usize, lines: Lines, leads_back: bool) -> usize {
        let order = self.items[source].order;
        let order = if leads_back { order - 1 } else { order + 1 };
        let label = self.add(Item {
            sinks: leads_back,
            ..Item::new(Kind::Label, lines, order)
        });
        self.link(source, label, self.items[label].tone);
        label
    }

    /// The SVG; none if there is too much to arrange.
    pub(super) fn paint(&self, title: &str) -> Option<String> {
        let blocks: Vec<_> = self.items.iter().map(block).collect();
        let ends: Vec<_> = self.links.iter().map(|link| (link.from, link.to)).collect();
        let layout = layout::arrange(&blocks, &ends)?;

        let mut canvas = Canvas::default();
        let mut links: Vec<_> = self.links.iter().zip(&layout.routes).collect();
        links.sort_by_key(|(link, _)| link.tone);
        for (link, points) in links {
            canvas.stroke(&route(points), link.tone, false);
            let tip = points[points.len() - 1];
            if self.items[link.to].kind != Kind::Label {
                canvas.arrowhead(tip, (0.0, (tip.1 - points[0].1).signum()), link.tone);
            }
        }
        for ((item, block), &centre) in self.items.iter().zip(blocks).zip(&layout.centres) {
            paint_item(&mut canvas, item, block, centre);
        }
        let (mut width, mut height) = layout.size;
        for line in &self.legend {
            canvas.text((PADDING, height), "start", Tone::Faint, line);
            width = width.max(text_width(line) + 2.0 * PADDING);
            height += LINE_HEIGHT;
        }
        Some(canvas.finish(title, (width, height)))
    }
}

fn block(item: &Item) -> Block {
    let [text, loops, notes] = [&item.lines, &item.loops, &item.notes].map(size);
    let (width, height) = match item.kind {
        Kind::Start => (8.0, 8.0),
        Kind::State => (
            (text.0.max(notes.0) + 2.0 * PADDING).max(36.0),
            text.1 + notes.1 + 14.0,
        ),
        Kind::Label => (text.0.max(16.0), text.1 + 2.0),
        Kind::Junction | Kind::Constant => (JUNCTION_SIZE, JUNCTION_SIZE),
    };
    let has_loops = !item.loops.is_empty();
    let overhang = if has_loops { LOOP_WIDTH + loops.0 } else { 0.0 };
    let room_for_arrows = if item.kind == Kind::Label { 0.0 } else { 14.0 };
    Block {
        width,
        height,
        overhang,
        clearance: height.max(loops.1) + room_for_arrows,
        order: item.order,
        sinks: item.sinks,
    }
}

/// An SVG path through `points`: straight pieces and bends in turn.
fn route(points: &[(f64, f64)]) -> String {
    let mut route = format!("M{:.1} {:.1}", points[0].0, points[0].1);
    for (index, (&(x0, y0), &(x, y))) in points.iter().zip(&points[1..]).enumerate() {
        let middle = f64::midpoint(y0, y);
        route += &match index % 2 {
            0 => format!("V{y:.1}"),
            _ => format!("C{x0:.1} {middle:.1} {x:.1} {middle:.1} {x:.1} {y:.1}"),
        };
    }
    route
}

fn paint_item(canvas: &mut Canvas, item: &Item, block: Block, (x, y): (f64, f64)) {
    let mut frame =
        |radius, tone| canvas.rounded_box((x, y), (block.width, block.height), radius, tone);
    match item.kind {
        Kind::State => frame(9.0, item.tone),
        Kind::Start | Kind::Junction => frame(block.width / 2.0, item.tone),
        Kind::Constant if item.tone == Tone::Plain => frame(2.0, Tone::Faint),
        Kind::Constant => frame(2.0, item.tone),
        Kind::Label => {}
    }
    let right = x + block.width / 2.0;
    if !item.loops.is_empty() {
        let tone = strongest(&item.loops);
        let arc = format!("M{right:.1} {:.1}h12a7 7 0 0 1 0 14h-6", y - 7.0);
        canvas.stroke(&arc, tone, false);
        canvas.arrowhead((right, y + 7.0), (-1.0, 0.0), tone);
    }
    let mut write = |lines: &Lines, (x, middle): (f64, f64), anchor: &str| {
        let top = middle - (size(lines).1 - LINE_HEIGHT) / 2.0;
        for (index, (line, tone)) in lines.iter().enumerate() {
            canvas.text((x, top + LINE_HEIGHT * index as f64), anchor, *tone, line);
        }
    };
    write(&item.lines, (x, y - size(&item.notes).1 / 2.0), "middle");
    let below_name = (right - block.width + PADDING, y + size(&item.lines).1 / 2.0);
    write(&item.notes, below_name, "start");
    write(&item.loops, (right + LOOP_WIDTH, y), "start");
}
