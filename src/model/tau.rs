//! Removes internal steps.
//!
//! Afterwards a state stands for all that it reaches by `tau`. It gives the outputs of any of
//! those. It refuses an input if one of them cannot accept it after further internal steps, which
//! is to say: if some bottom component of the `tau` graph below it has no transition for it.

use bit_set::BitSet;

use crate::error::{Error, Result};
use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards, has_output};

/// Closing a long `tau` chain is quadratic; this many transitions and operands are the most.
const LARGEST_CLOSURE: usize = 200_000_000;

#[derive(Clone)]
struct Row {
    wildcards: Wildcards,
    listed: Vec<Transition>,
}

impl Row {
    fn target(&self, label: Label) -> Configuration {
        let found = self.listed.binary_search_by_key(&label, |entry| entry.label);
        found.map_or(self.wildcards.of(label.direction()), |index| self.listed[index].target)
    }
}

/// `silent` lists the states that were given a loop on `delta` for having no output of their own.
pub(super) fn eliminate(
    mut automaton: Automaton,
    internal: &[(State, Configuration)],
    silent: &[State],
    turn_based: bool,
    source: &str,
) -> Result<Automaton> {
    let mut lattice = std::mem::take(&mut automaton.lattice);
    let mut successors = vec![Vec::new(); automaton.state_count()];
    let mut chaotic = BitSet::new();
    for &(state, target) in internal {
        lattice.for_each_state(target, &mut |next| successors[state.index()].push(next));
        if target.is_top() {
            chaotic.insert(state.index());
        }
    }
    let silent: BitSet = silent.iter().map(|state| state.index()).collect();
    let mut component_of = vec![usize::MAX; automaton.state_count()];
    let mut rows: Vec<Row> = Vec::new();
    let mut resting = Vec::new();
    let mut size = 0;
    for members in components(&successors) {
        members.iter().for_each(|member| component_of[member.index()] = rows.len());
        let reached = members.iter().flat_map(|member| &successors[member.index()]);
        let mut below: Vec<_> =
            reached.map(|next| component_of[next.index()]).filter(|&other| other < rows.len()).collect();
        below.sort_unstable();
        below.dedup();
        let quiescent = below.is_empty() && members.iter().all(|&member| !automaton.has_output(member));
        let own = members.iter().map(|&member| {
            let mut listed = automaton.row(member).to_vec();
            if !quiescent && silent.contains(member.index()) {
                listed.retain(|entry| Some(entry.label) != automaton.alphabet.delta());
            }
            Row { wildcards: automaton.wildcards(member), listed }
        });
        let row = if members.iter().any(|member| chaotic.contains(member.index())) {
            Row { wildcards: Wildcards { input: Configuration::TOP, output: Configuration::TOP }, listed: Vec::new() }
        } else {
            let below: Vec<_> = below.iter().map(|&other| &rows[other]).collect();
            merge(&mut lattice, &own.collect::<Vec<_>>(), &below)
        };
        size += row.listed.len() * (1 + members.len());
        if size + lattice.size() > LARGEST_CLOSURE {
            return Err(Error::TooLarge(format!(
                "{source}: without its internal steps this model has over {LARGEST_CLOSURE} transitions; \
                 reduce it first, for one by branching bisimulation"
            )));
        }
        if turn_based {
            let rests = !has_output(&automaton.alphabet, row.wildcards, &row.listed);
            let lower = lattice.join(Operator::Or, below.iter().map(|&other| resting[other]));
            resting.push(if rests { members[0].into() } else { lower });
        }
        rows.push(row);
    }
    let mut closed = Automaton::new(automaton.alphabet, lattice, automaton.initial);
    // A state with an output is offered no input, but one that it reaches by `tau` may be. So with
    // turns, a target names those states as well; they add no trace of their own.
    let widen = |lattice: &mut Lattice, target| {
        if !turn_based {
            return target;
        }
        let rests: Vec<_> =
            lattice.states_in(target).iter().map(|state| resting[component_of[state.index()]]).collect();
        lattice.join(Operator::Or, rests.into_iter().chain([target]))
    };
    closed.initial = widen(&mut closed.lattice, automaton.initial);
    for Row { wildcards, listed } in component_of.iter().map(|&component| &rows[component]) {
        let [input, output] = Direction::BOTH.map(|direction| widen(&mut closed.lattice, wildcards.of(direction)));
        let row: Vec<_> = listed
            .iter()
            .map(|entry| Transition { target: widen(&mut closed.lattice, entry.target), ..*entry })
            .collect();
        closed.push_state(Wildcards { input, output }, row);
    }
    Ok(closed)
}

/// The row of a component, from its members' `own` rows and the closed rows `below` it.
fn merge(lattice: &mut Lattice, own: &[Row], below: &[&Row]) -> Row {
    let mut target = |label: Label| {
        // A member's own ⊤ on an input is no refusal while something else may accept it.
        let moves = own.iter().map(|row| row.target(label)).filter(|target| !(label.is_input() && target.is_top()));
        let joined = lattice.join(Operator::Or, moves.chain(below.iter().map(|row| row.target(label))));
        if label.is_input() && joined.is_bottom() { Configuration::TOP } else { joined }
    };
    let rows = own.iter().chain(below.iter().copied());
    let mut labels: Vec<_> = rows.flat_map(|row| &row.listed).map(|entry| entry.label).collect();
    labels.sort_unstable();
    labels.dedup();
    let [input, output] = Direction::BOTH.map(|direction| target(Label::other(direction)));
    let listed = labels.into_iter().map(|label| Transition { label, target: target(label) }).collect();
    Row { wildcards: Wildcards { input, output }, listed }
}

/// The strongly connected components, each after all that it reaches. This is the path-based
/// algorithm with explicit stacks, since a chain may be a million states long.
fn components(successors: &[Vec<State>]) -> Vec<Vec<State>> {
    const UNSEEN: usize = usize::MAX;
    const DONE: usize = usize::MAX - 1;
    let mut place = vec![UNSEEN; successors.len()];
    let (mut open, mut boundaries, mut found) = (Vec::new(), Vec::new(), Vec::new());
    for root in (0..successors.len()).map(State::new) {
        let mut path = Vec::from_iter((place[root.index()] == UNSEEN).then_some((root, 0)));
        while let Some((state, tried)) = path.pop() {
            if tried == 0 {
                place[state.index()] = open.len();
                boundaries.push(open.len());
                open.push(state);
            }
            if let Some(&next) = successors[state.index()].get(tried) {
                path.push((state, tried + 1));
                match place[next.index()] {
                    UNSEEN => path.push((next, 0)),
                    DONE => {}
                    back => while boundaries.pop_if(|boundary| *boundary > back).is_some() {},
                }
            } else if let Some(boundary) = boundaries.pop_if(|boundary| *boundary == place[state.index()]) {
                let members = open.split_off(boundary);
                members.iter().for_each(|member| place[member.index()] = DONE);
                found.push(members);
            }
        }
    }
    found
}
