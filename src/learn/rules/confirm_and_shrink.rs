//! From runs that broke a rule to findings: each is run again, and then shrunk.

use crate::learn::observation_tree::Node;
use crate::learn::query_cache::QueryCache;
use crate::learn::reset_check::blame_reset;
use crate::learn::rules::violations::Violation;
use crate::learn::stop_reason::Stop;
use crate::run::shrink::{Shrinker, without};

/// How often a run that was seen once is tried again.
const RETRIES: usize = 2;
/// How many inputs in a row each pass of shrinking leaves out.
const CUT_SIZES: [usize; 7] = [16, 1, 8, 4, 2, 3, 1];

/// Tries again each run that broke a rule and has been seen only once.
pub(crate) fn confirm_violations(cache: &mut QueryCache<'_>) -> Result<(), Stop> {
    for rule in 0..cache.monitors.rule_count() {
        let violations = &cache.monitors.violations[rule];
        if let Some(violation) = &violations.unconfirmed
            && !violations.was_retried
        {
            confirm(cache, rule, violation.clone())?;
        }
    }
    Ok(())
}

fn confirm(cache: &mut QueryCache<'_>, rule: usize, violation: Violation) -> Result<(), Stop> {
    let is_first = cache.monitors.violations[rule].confirmed.is_none();
    let is_unconfirmed = |cache: &QueryCache<'_>| {
        let unconfirmed = cache.monitors.violations[rule].unconfirmed.as_ref();
        unconfirmed.is_some_and(|once| once.run == violation.run)
    };
    for _ in 0..RETRIES {
        if is_unconfirmed(cache) {
            cache.rerun(&violation.run, is_first)?;
            if let Some(reason) = cache.sul.no_output_warning() {
                return Err(Stop::Unreliable(reason));
            }
        }
    }
    let has_recurred = !is_unconfirmed(cache);
    if has_recurred && is_first && !cache.monitors.run.ends_in_refusal() {
        cache.sul.ensure_in_step()?;
    }
    cache.monitors.violations[rule].was_retried = !has_recurred;
    if has_recurred {
        return Ok(());
    }
    cache.monitors.violations[rule].drop_if_only_late();
    match violation.earlier {
        Some(earlier) if cache.sul.may_start_anew => blame_reset(cache, &violation.run, &earlier),
        _ => Ok(()),
    }
}

/// Leaves inputs out of each confirmed violation, as long as the system still breaks its rule. The
/// budget may end it, so all rules get their turn at each size of cut.
pub(crate) fn shrink_violations(cache: &mut QueryCache<'_>) -> Result<(), Stop> {
    let inputs = |cache: &QueryCache<'_>, rule: usize| {
        let confirmed = cache.monitors.violations[rule].confirmed.as_ref();
        confirmed.map(|violation| violation.run.inputs.clone())
    };
    for size in CUT_SIZES {
        for rule in 0..cache.monitors.rule_count() {
            let mut shrinker = Shrinker::for_finding(size);
            while let Some(best) = inputs(cache, rule)
                && let Some(cut) = shrinker.next_cut(best.len())
            {
                cache.query(Node::ROOT, &without(&best, cut))?;
                confirm_violations(cache)?;
                shrinker.record(inputs(cache, rule).is_none_or(|now| now.len() != best.len()));
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::tests::{COUNTER, Simulated, load, word};

    #[test]
    fn a_violation_is_seen_twice_and_then_shrunk() {
        let rule = load("inputs: [a, b]\noutputs: [ok, ring]\nformula: always not ring!");
        Simulated::new(COUNTER).with_cache(&rule, |cache| {
            let confirmed = |cache: &QueryCache<'_>| {
                let violation = cache.monitors.violations[0].confirmed.clone();
                violation.map(|violation| violation.run.inputs)
            };
            cache.query(Node::ROOT, &word("babaaab")).unwrap();
            assert_eq!(confirmed(cache), None);
            confirm_violations(cache).unwrap();
            assert_eq!(confirmed(cache), Some(word("babaaa")));
            shrink_violations(cache).unwrap();
            assert_eq!(confirmed(cache), Some(word("aaa")));
        });
    }
}
