//! The attributes of nodes and edges that carry meaning; the others are about looks.

use std::rc::Rc;

use crate::format::dot::lexer::Token;

/// `name=value`.
pub(crate) type Assignment<'a> = (Token<'a>, Rc<Token<'a>>);

#[derive(Clone, Default)]
pub(crate) struct Attributes<'a> {
    pub(crate) label: Option<Rc<Token<'a>>>,
    pub(crate) role: Option<Rc<Token<'a>>>,
    shape: Option<Rc<Token<'a>>>,
    colour: Option<Rc<Token<'a>>>,
    style: Option<Rc<Token<'a>>>,
    peripheries: Option<Rc<Token<'a>>>,
}

fn is(value: &Option<Rc<Token<'_>>>, text: &str) -> bool {
    matches!(value, Some(value) if value.text.eq_ignore_ascii_case(text))
}

impl<'a> Attributes<'a> {
    /// These attributes, and those of `outer` where they say nothing.
    pub(crate) fn over(&self, outer: &Self) -> Self {
        let (own, outer) = (self.clone(), outer.clone());
        Self {
            label: own.label.or(outer.label),
            role: own.role.or(outer.role),
            shape: own.shape.or(outer.shape),
            colour: own.colour.or(outer.colour),
            style: own.style.or(outer.style),
            peripheries: own.peripheries.or(outer.peripheries),
        }
    }

    pub(crate) fn set(&mut self, list: &[Assignment<'a>]) {
        for (name, value) in list {
            let slot = match &*name.text {
                "label" => &mut self.label,
                "aia" => &mut self.role,
                "shape" => &mut self.shape,
                "color" => &mut self.colour,
                "style" => &mut self.style,
                "peripheries" => &mut self.peripheries,
                _ => continue,
            };
            *slot = Some(value.clone());
        }
    }

    /// Whether the node is drawn as an accepting state of a DFA.
    pub(crate) fn is_accepting(&self) -> bool {
        is(&self.shape, "doublecircle")
    }

    /// Whether the node is drawn as the mere tail of an arrow.
    pub(crate) fn is_inconspicuous(&self) -> bool {
        let is_invisible = self.style.iter().any(|style| style.text.contains("invis"));
        let shapes = ["point", "none", "plaintext", "plain"];
        is_invisible || shapes.iter().any(|shape| is(&self.shape, shape))
    }

    /// How the node is drawn, if old LearnLib, pylstar or mCRL2 draws an initial state so.
    pub(crate) fn start_mark(&self) -> Option<&'static str> {
        let marks = [
            (is(&self.colour, "red"), "is red"),
            (is(&self.shape, "doubleoctagon"), "is a double octagon"),
            (is(&self.peripheries, "2"), "has a double border"),
        ];
        marks.iter().find(|mark| mark.0).map(|mark| mark.1)
    }
}
