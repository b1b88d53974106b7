//! From runs that broke a rule to findings: each is tried again, and shortened.

use crate::learn::alphabet::Answer;
use crate::learn::observation_tree::Node;
use crate::learn::query_cache::Lab;
use crate::learn::reset_check;
use crate::learn::rules::monitor::Sighting;
use crate::learn::system_under_learning::Stop;

/// How often a run that was seen once is tried again.
const RETRIES: usize = 2;

/// Tries again each run that broke a rule and has been seen only once.
pub(crate) fn retry(lab: &mut Lab<'_>) -> Result<(), Stop> {
    for rule in 0..lab.watch.rule_count() {
        let sightings = &lab.watch.sightings[rule];
        let Some(single) = sightings.single.as_ref().filter(|_| !sightings.was_retried) else {
            continue;
        };
        let Sighting { run, earlier, .. } = single.clone();
        let is_first = sightings.confirmed.is_none();
        let is_open = |lab: &Lab<'_>| {
            lab.watch.sightings[rule]
                .single
                .as_ref()
                .is_some_and(|single| single.run == run)
        };
        for _ in 0..RETRIES {
            if is_open(lab) {
                lab.rerun(&run, is_first)?;
                if let Some(muteness) = lab.oracle.muteness() {
                    return Err(Stop::Misheard(muteness));
                }
            }
        }
        let has_recurred = !is_open(lab);
        let is_at_rest = lab.watch.run.answers.last() != Some(&Answer::REFUSAL);
        if has_recurred && is_first && is_at_rest {
            lab.oracle.ensure_in_step()?;
        }
        let sightings = &mut lab.watch.sightings[rule];
        sightings.was_retried = !has_recurred;
        if !has_recurred {
            sightings.drop_if_only_late();
        }
        if let Some(earlier) = earlier.filter(|_| !has_recurred && lab.oracle.may_start_anew) {
            reset_check::explain(lab, &run, &earlier)?;
        }
    }
    Ok(())
}

/// Leaves inputs out of each finding, as long as the system still breaks its rule. The budget may
/// end it, so all rules get their turn at each size of cut.
pub(crate) fn shorten(lab: &mut Lab<'_>) -> Result<(), Stop> {
    let inputs = |lab: &Lab<'_>, rule: usize| {
        lab.watch.sightings[rule]
            .confirmed
            .as_ref()
            .map(|sighting| sighting.run.inputs.clone())
    };
    for size in [16, 1, 8, 4, 2, 3, 1] {
        for rule in 0..lab.watch.rule_count() {
            let mut from = 0;
            while let Some(best) = inputs(lab, rule).filter(|best| from + size < best.len()) {
                lab.walk(Node::ROOT, &[&best[..from], &best[from + size..]].concat())?;
                retry(lab)?;
                if inputs(lab, rule).is_some_and(|now| now.len() == best.len()) {
                    from += size.div_ceil(2);
                }
            }
        }
    }
    Ok(())
}
