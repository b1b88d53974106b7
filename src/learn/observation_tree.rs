//! The observation tree: every answer that the system gave, under the inputs that led to it.

use std::collections::VecDeque;

use crate::learn::alphabet::{Answer, Input, Run};

/// A sequence of inputs that has been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(u32);

impl Node {
    /// The empty sequence. Its answer is the greeting.
    pub(crate) const ROOT: Self = Self(0);
}

/// The root is nobody's child or sibling, so in those places it stands for none.
#[derive(Clone, Copy)]
struct Entry {
    parent: Node,
    input: Input,
    answer: Answer,
    /// Children are ascending by input.
    first_child: Node,
    next_sibling: Node,
    /// How often the system gave this answer here.
    seen: u32,
}

pub(crate) struct ObservationTree {
    entries: Vec<Entry>,
}

impl ObservationTree {
    /// Its greeting is yet to be seen.
    pub(crate) fn new() -> Self {
        let root = Node::ROOT;
        Self {
            entries: vec![Entry {
                parent: root,
                input: Input::new(0),
                answer: Answer::NOTHING,
                first_child: root,
                next_sibling: root,
                seen: 0,
            }],
        }
    }

    fn entry(&self, node: Node) -> &Entry {
        &self.entries[node.0 as usize]
    }

    fn entry_mut(&mut self, node: Node) -> &mut Entry {
        &mut self.entries[node.0 as usize]
    }

    pub(crate) fn answer(&self, node: Node) -> Answer {
        self.entry(node).answer
    }

    /// The last input of `node`, which is not the root.
    pub(crate) fn input(&self, node: Node) -> Input {
        self.entry(node).input
    }

    pub(crate) fn seen(&self, node: Node) -> u32 {
        self.entry(node).seen
    }

    pub(crate) fn count_observation(&mut self, node: Node) {
        self.entry_mut(node).seen += 1;
    }

    /// Replaces an answer, and forgets all that followed it.
    pub(crate) fn revise(&mut self, node: Node, answer: Answer, seen: u32) {
        *self.entry_mut(node) = Entry {
            answer,
            seen,
            first_child: Node::ROOT,
            ..*self.entry(node)
        };
    }

    pub(crate) fn children(&self, node: Node) -> impl Iterator<Item = Node> {
        let real = |node: Node| (node != Node::ROOT).then_some(node);
        std::iter::successors(real(self.entry(node).first_child), move |&child| {
            real(self.entry(child).next_sibling)
        })
    }

    pub(crate) fn child(&self, node: Node, input: Input) -> Option<Node> {
        self.children(node)
            .find(|&child| self.input(child) >= input)
            .filter(|&child| self.input(child) == input)
    }

    /// Adds a child that `parent` does not have yet.
    pub(crate) fn add(&mut self, parent: Node, input: Input, answer: Answer) -> Node {
        let node = Node(self.entries.len() as u32);
        let before = self
            .children(parent)
            .take_while(|&child| self.input(child) < input)
            .last();
        let link = match before {
            Some(before) => &mut self.entry_mut(before).next_sibling,
            None => &mut self.entry_mut(parent).first_child,
        };
        let next_sibling = std::mem::replace(link, node);
        self.entries.push(Entry {
            parent,
            input,
            answer,
            first_child: Node::ROOT,
            next_sibling,
            seen: 1,
        });
        node
    }

    /// The nodes below the root on the way to `node`, from the top.
    pub(crate) fn path(&self, mut node: Node) -> Vec<Node> {
        let mut path = Vec::new();
        while node != Node::ROOT {
            path.push(node);
            node = self.entry(node).parent;
        }
        path.reverse();
        path
    }

    /// The access sequence of `node`.
    pub(crate) fn inputs(&self, node: Node) -> Vec<Input> {
        let path = self.path(node);
        path.into_iter().map(|step| self.input(step)).collect()
    }

    pub(crate) fn run(&self, node: Node) -> Run {
        let path = [Node::ROOT].into_iter().chain(self.path(node));
        Run {
            inputs: self.inputs(node),
            answers: path.map(|step| self.answer(step)).collect(),
        }
    }

    /// The children of two nodes that have the same input.
    fn matching_children(&self, one: Node, other: Node) -> impl Iterator<Item = (Node, Node)> {
        let mut others = self.children(other).peekable();
        self.children(one).filter_map(move |child| {
            let input = self.input(child);
            while others.next_if(|&next| self.input(next) < input).is_some() {}
            let matching = others.next_if(|&next| self.input(next) == input)?;
            Some((child, matching))
        })
    }

    /// The end, below `one`, of the shortest inputs that the two nodes are known to answer differently.
    fn difference(&self, one: Node, other: Node) -> Option<Node> {
        let mut pending = VecDeque::new();
        let mut pair = (one, other);
        loop {
            for (child, matching) in self.matching_children(pair.0, pair.1) {
                if self.answer(child) != self.answer(matching) {
                    return Some(child);
                }
                pending.push_back((child, matching));
            }
            pair = pending.pop_front()?;
        }
    }

    /// Apartness: whether the two nodes are known to be different states.
    pub(crate) fn are_apart(&self, one: Node, other: Node) -> bool {
        self.difference(one, other).is_some()
    }

    /// The shortest inputs that show two nodes to be apart.
    pub(crate) fn witness(&self, one: Node, other: Node) -> Option<Vec<Input>> {
        let end = self.difference(one, other)?;
        Some(self.inputs(end).split_off(self.path(one).len()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::tests::word;

    /// Adds `inputs` below `node`. All are answered by nothing, but the last by `answer`.
    fn add(tree: &mut ObservationTree, mut node: Node, inputs: &str, answer: Answer) -> Node {
        for (index, input) in word(inputs).into_iter().enumerate() {
            let is_last = index + 1 == inputs.len();
            node = tree.add(node, input, if is_last { answer } else { Answer::NOTHING });
        }
        node
    }

    #[test]
    fn nodes_are_apart_once_the_same_inputs_get_different_answers() {
        let mut tree = ObservationTree::new();
        let node = add(&mut tree, Node::ROOT, "c", Answer::NOTHING);
        add(&mut tree, Node::ROOT, "ab", Answer::NOTHING);
        add(&mut tree, node, "b", Answer::REFUSAL);
        assert!(!tree.are_apart(Node::ROOT, node));

        add(&mut tree, node, "ab", Answer::REFUSAL);
        assert_eq!(tree.witness(node, Node::ROOT), Some(word("ab")));
    }

    #[test]
    fn a_revised_answer_loses_what_followed_it() {
        let mut tree = ObservationTree::new();
        let node = add(&mut tree, Node::ROOT, "a", Answer::NOTHING);
        add(&mut tree, node, "b", Answer::NOTHING);
        tree.revise(node, Answer::REFUSAL, 3);
        assert_eq!(tree.run(node).answers, [Answer::NOTHING, Answer::REFUSAL]);
        assert_eq!(tree.children(node).count(), 0);
    }
}
