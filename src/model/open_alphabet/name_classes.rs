//! Regular expressions cut all names into classes, by which of them match. This finds a name in each.
//!
//! It is a breadth-first search through one DFA for all the expressions, so the names are shortest.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use foldhash::HashSet;
use regex_automata::hybrid::dfa::DFA;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};

use crate::model::alphabet::{Direction, Pattern};
use crate::model::name_regex::whole_names_nfa;
use crate::model::pattern::whole_name;

/// In names tried, and in bytes of the DFA.
const MOST_NAMES: usize = 200_000;
const LARGEST_DFA: usize = 64 << 20;

/// The places of the expressions that a name matches.
type Matches = BTreeSet<usize>;

/// Names that no expression tells apart.
#[derive(Debug)]
pub(super) struct Class {
    pub(super) example: String,
    pub(super) pattern: Pattern,
}

/// The classes that hold a name which is not `known`. The names that match nothing are one, with an
/// empty pattern; it is called `other` if that is one of them. None if the search is too large.
pub(super) fn classes(
    direction: Direction,
    expressions: &[&str],
    known: &HashSet<&str>,
    other: &str,
) -> Option<Vec<Class>> {
    let regexes = expressions.iter().map(|text| whole_name(text).ok());
    let regexes = regexes.collect::<Option<Vec<_>>>()?;
    let matches = |name: &str| -> Matches {
        (0..regexes.len())
            .filter(|&place| regexes[place].is_match(name))
            .collect()
    };
    let mut examples = BTreeMap::new();
    if !known.contains(other) && matches(other).is_empty() {
        examples.insert(Matches::new(), other.to_owned());
    }
    if !expressions.is_empty() || examples.is_empty() {
        let is_matched = |name: &&str| regexes.iter().any(|regex| regex.is_match(name));
        let avoided = known.iter().copied().filter(is_matched);
        for name in search(expressions, avoided, known)? {
            examples.entry(matches(&name)).or_insert(name);
        }
    }
    let texts = |places: &Matches| {
        places
            .iter()
            .map(|&place| expressions[place].to_owned())
            .collect()
    };
    let class = |(own, example): (&Matches, &String)| {
        // Only an expression that some name matches as well has to be ruled out.
        let wider = examples.keys().filter(|other| other.is_superset(own));
        let except = wider.flat_map(|other| other - own).collect();
        Class {
            example: example.clone(),
            pattern: Pattern {
                direction,
                all: texts(own),
                except: texts(&except),
            },
        }
    };
    Some(examples.iter().map(class).collect())
}

/// A name that is not `known` for each set of `expressions` that one matches. Each start of an
/// `avoided` name counts as a state of its own, so that the search goes on beside those.
fn search<'a>(
    expressions: &[&str],
    avoided: impl Iterator<Item = &'a str>,
    known: &HashSet<&str>,
) -> Option<Vec<String>> {
    let starts: HashSet<_> = avoided
        .flat_map(|name| (1..=name.len()).map(|end| &name.as_bytes()[..end]))
        .collect();
    let settings = DFA::config()
        .match_kind(MatchKind::All)
        .cache_capacity(LARGEST_DFA);
    let dfa = DFA::builder()
        .configure(settings)
        .build_from_nfa(whole_names_nfa(expressions).ok()?)
        .ok()?;
    let mut cache = dfa.create_cache();
    let first = dfa.start_state(&mut cache, &start::Config::new().anchored(Anchored::Yes));
    let mut pending = VecDeque::from([(first.ok()?, Vec::new())]);
    let (mut seen, mut met, mut names) = (HashSet::default(), HashSet::default(), Vec::new());
    while let Some((state, name)) = pending.pop_front() {
        for byte in bytes_by_preference() {
            let next = dfa.next_state(&mut cache, state, byte).ok()?;
            let longer = [&name[..], &[byte]].concat();
            let text = std::str::from_utf8(&longer).ok();
            let is_known = text.is_some_and(|text| known.contains(text));
            if !is_known && !starts.contains(&longer[..]) && !seen.insert(next) {
                continue;
            }
            let end = dfa.next_eoi_state(&mut cache, next).ok()?;
            // Clearing the cache takes the meaning from every state so far.
            if cache.clear_count() > 0 || seen.len() + starts.len() > MOST_NAMES {
                return None;
            }
            let count = if end.is_match() {
                dfa.match_len(&cache, end)
            } else {
                0
            };
            let matched = (0..count).map(|index| dfa.match_pattern(&cache, end, index));
            if let Some(text) = text.filter(|_| !is_known)
                && met.insert(BTreeSet::from_iter(matched))
            {
                names.push(text.to_owned());
            }
            pending.push_back((next, longer));
        }
    }
    Some(names)
}

/// The bytes of names without control characters, those that read best first.
fn bytes_by_preference() -> impl Iterator<Item = u8> {
    let marks = (b'!'..=b'~').filter(|byte| !byte.is_ascii_alphanumeric());
    let plain = (b'0'..=b'9').chain(b'a'..=b'z').chain(b'A'..=b'Z');
    plain.chain(marks).chain([b' ']).chain((0x80..=0xf4).rev())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(expressions: &[&str], known: &[&str]) -> Vec<(String, Vec<String>)> {
        let known = known.iter().copied().collect();
        let classes = classes(Direction::Output, expressions, &known, "other").unwrap();
        classes
            .into_iter()
            .map(|class| (class.example, class.pattern.except))
            .collect()
    }

    #[test]
    fn overlapping_expressions_give_a_class_for_each_combination() {
        let classes = found(&["[45]..", "4.*"], &["400"]);
        let examples: Vec<_> = classes.iter().map(|(example, _)| example).collect();
        assert_eq!(examples, ["other", "500", "401", "4"]);
        assert_eq!(classes[1].1, ["4.*"]);
    }

    #[test]
    fn names_are_sought_as_they_are_matched() {
        let classes = found(&[r"\w+", r"[\wé]+"], &[]);
        assert!(
            classes.contains(&("é".into(), vec![r"\w+".into()])),
            "{classes:?}"
        );
    }

    #[test]
    fn a_class_of_known_names_is_left_out() {
        assert_eq!(found(&["x|y"], &["x", "y"]).len(), 1);
        assert_eq!(found(&["x|y"], &["x"])[1].0, "y");
        assert_eq!(found(&[".*"], &["0"]), [("1".into(), Vec::new())]);
    }
}
