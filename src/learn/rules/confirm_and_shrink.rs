//! From runs that broke a rule to findings: each is tried again, and shortened.

use crate::learn::alphabet::Answer;
use crate::learn::observation_tree::Node;
use crate::learn::query_cache::QueryCache;
use crate::learn::reset_check;
use crate::learn::rules::monitor::Violation;
use crate::learn::system_under_learning::Stop;
use crate::run::shrink::{Shrinker, without};

/// How often a run that was seen once is tried again.
const RETRIES: usize = 2;

/// Tries again each run that broke a rule and has been seen only once.
pub(crate) fn retry(cache: &mut QueryCache<'_>) -> Result<(), Stop> {
    for rule in 0..cache.monitors.rule_count() {
        let violations = &cache.monitors.violations[rule];
        let Some(single) = violations
            .single
            .as_ref()
            .filter(|_| !violations.was_retried)
        else {
            continue;
        };
        let Violation { run, earlier, .. } = single.clone();
        let is_first = violations.confirmed.is_none();
        let is_open = |cache: &QueryCache<'_>| {
            cache.monitors.violations[rule]
                .single
                .as_ref()
                .is_some_and(|single| single.run == run)
        };
        for _ in 0..RETRIES {
            if is_open(cache) {
                cache.rerun(&run, is_first)?;
                if let Some(muteness) = cache.sul.muteness() {
                    return Err(Stop::Misheard(muteness));
                }
            }
        }
        let has_recurred = !is_open(cache);
        let is_at_rest = cache.monitors.run.answers.last() != Some(&Answer::REFUSAL);
        if has_recurred && is_first && is_at_rest {
            cache.sul.ensure_in_step()?;
        }
        let violations = &mut cache.monitors.violations[rule];
        violations.was_retried = !has_recurred;
        if !has_recurred {
            violations.drop_if_only_late();
        }
        if let Some(earlier) = earlier.filter(|_| !has_recurred && cache.sul.may_start_anew) {
            reset_check::explain(cache, &run, &earlier)?;
        }
    }
    Ok(())
}

/// Leaves inputs out of each finding, as long as the system still breaks its rule. The budget may
/// end it, so all rules get their turn at each size of cut.
pub(crate) fn shorten(cache: &mut QueryCache<'_>) -> Result<(), Stop> {
    let inputs = |cache: &QueryCache<'_>, rule: usize| {
        cache.monitors.violations[rule]
            .confirmed
            .as_ref()
            .map(|violation| violation.run.inputs.clone())
    };
    for size in [16, 1, 8, 4, 2, 3, 1] {
        for rule in 0..cache.monitors.rule_count() {
            let mut shrinker = Shrinker::for_finding(size);
            while let Some(best) = inputs(cache, rule)
                && let Some(cut) = shrinker.next_cut(best.len())
            {
                cache.walk(Node::ROOT, &without(&best, cut))?;
                retry(cache)?;
                shrinker.record(inputs(cache, rule).is_none_or(|now| now.len() != best.len()));
            }
        }
    }
    Ok(())
}
